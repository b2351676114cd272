import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image
from pypdf import PdfWriter

from apps.results.services import submit_report
from apps.reviews.services import return_for_revision
from apps.web.http import RefusedError
from tests import factories
from tests.factories import fresh


def locked():
    writer = PdfWriter(clone_from=io.BytesIO(factories.pdf()))
    writer.encrypt("secret")
    writer.write(output := io.BytesIO())
    return output.getvalue()


@pytest.fixture
def upload(lab, client_of):
    factories.configure(lab.assignment, takes_pdf=True)
    factories.enter(lab.sheet, **factories.JULY)

    def send(content):
        file = SimpleUploadedFile("report.pdf", content)
        return client_of(lab.owner).post(reverse("upload-report", args=[lab.sheet.pk]), {"file": file}, follow=True)

    return send


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<script>alert(1)</script>", "not a PDF"),
        (factories.pdf()[:200], "cannot be opened"),
        (locked(), "have a password"),
        (factories.pdf(61), "may have 60 pages"),
    ],
    ids=["html", "cut short", "password", "long"],
)
def test_what_a_marker_could_not_read_is_refused(lab, upload, content, message):
    assert message in upload(content).text
    with pytest.raises(RefusedError, match="as a PDF first"):
        submit_report(fresh(lab.sheet), lab.owner)


def test_it_is_marked_as_pictures_beside_the_numbers_and_outlasts_a_revision(lab, upload, client_of):
    upload(factories.pdf(3))
    upload(handed_in := factories.pdf(2))
    submission = submit_report(fresh(lab.sheet), lab.owner)
    client, url = client_of(lab.assistant), reverse("submission", args=[submission.pk])
    page = factories.text_of(client.get(url))
    assert ("27.78 ± 0.67 m" in page, "pages/2.jpg" in page, "pages/3.jpg" in page) == (True, True, False)
    width, height = Image.open(io.BytesIO(client.get(url + "pages/2.jpg").content)).size
    assert (height, width) == pytest.approx((1700, 1700 * 210 / 297), abs=1.5)
    client.post(url + "comments/", {"anchor": "page-2", "text": "Label the axes."})
    return_for_revision(submission, lab.assistant)
    upload(factories.pdf(1))
    client = client_of(lab.partner)
    assert client.get(url).text.count("Label the axes.") == 1
    assert "Page 2. Asha Assistant: Label the axes." in factories.pdf_text(client.get(url + "report.pdf").content)
    own = client.get(url + "own.pdf")
    assert (own.content, own["Content-Disposition"].split(";")[0]) == (handed_in, "attachment")
    everything = client_of(lab.instructor).get(reverse("all-reports", args=[lab.assignment.pk])).streaming_content
    assert (
        zipfile.ZipFile(io.BytesIO(b"".join(everything))).read("team-001-olga-owner-pau-partner-own.pdf") == handed_in
    )
