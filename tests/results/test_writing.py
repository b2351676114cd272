import csv
import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import ExifTags, Image
from pypdf import PdfReader

from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.datasets.cells import Address, Write
from apps.datasets.services import open_sheet, save_cells
from apps.experiments.library import library_source
from apps.results.selectors import class_analysis
from apps.results.services import submit_report
from labsite.demo.simulation import set_square_table, simulated_pairs
from tests import factories
from tests.factories import JULY, pdf_text, picture, text_of


def upload(client, sheet, content):
    fields = {"section": "method", "file": SimpleUploadedFile("photo.jpg", content)}
    return client.post(reverse("add-photograph", args=[sheet.pk]), fields, follow=True)


def findings(client, sheet):
    return [finding.text for finding in client.get(reverse("submit", args=[sheet.pk])).context["findings"]]


def test_results_and_references_in_the_text_stay_current(lab, client_of):
    client, url = client_of(lab.owner), reverse("preview", args=[lab.sheet.pk])
    factories.enter(lab.sheet, **JULY)
    factories.enter(
        lab.sheet, part="text", discussion="**{{H}}**, see {{tab:people}} and {{fig:budget-H}}; {{nope}} `{{H}}`"
    )
    expected = (
        "<p><strong>27.78 ± 0.67 m</strong>, see Table 2 and Figure 1; <mark>{{nope}}</mark> <code>{{H}}</code></p>"
    )
    assert client.get(url).json()["sections"]["discussion"].replace("\u00a0", " ") == expected
    factories.enter(lab.sheet, s="12,3")
    upload(client, lab.sheet, picture())
    assert "29.97 ± 0.71 m</strong>, see Table 2 and Figure 2" in client.get(url).json()["sections"][
        "discussion"
    ].replace("\u00a0", " ")


def test_a_photograph_is_resized_turned_upright_and_loses_its_location(lab, client_of):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (41.0, 30.0, 0.0)}
    client = client_of(lab.owner)
    upload(client, lab.sheet, picture((4000, 3000), exif=exif, comment=b"my street"))
    photograph = lab.sheet.photographs.get()
    stored = client.get(reverse("photograph", args=[lab.sheet.pk, photograph.pk])).content
    image = Image.open(io.BytesIO(stored))
    assert (image.size, dict(image.getexif()), b"my street" in stored) == ((1200, 1600), {}, False)

    save_cells(
        lab.sheet, lab.owner, [Write(Address("photograph", photograph.pk, "caption"), "", "The column at *noon*")]
    )
    pdf = client.get(reverse("submission-pdf", args=[submit_report(lab.sheet, lab.owner).pk])).content
    assert "Figure 1. The column at noon" in pdf_text(pdf)
    assert PdfReader(io.BytesIO(pdf)).pages[0].images
    client.post(reverse("toggle-photograph", args=[lab.sheet.pk, photograph.pk]))
    assert lab.sheet.photographs.get().is_shown


def test_what_is_no_photograph_or_too_large_is_refused_with_the_reason(lab, client_of):
    huge = io.BytesIO()
    Image.new("1", (9000, 9000)).save(huge, "PNG")
    client = client_of(lab.owner)
    assert "more than 50 million pixels" in upload(client, lab.sheet, huge.getvalue()).text
    for content in (b"<svg/>", picture((600, 600))[:700]):
        assert "not a photograph that can be read" in upload(client, lab.sheet, content).text
    assert not lab.sheet.photographs.exists()


def test_the_checklist_shows_what_is_missing_or_doubtful(lab, client_of):
    client = client_of(lab.owner)
    factories.enter(lab.sheet, s="11,40", **{"people.a": ["1,73", "1,8", "1,7"], "people.o": ["0,71", "", "0,2"]})
    factories.enter(lab.sheet, part="excluded", **{"tables.people": ["", "", "x"]})
    factories.enter(lab.sheet, part="text", method="We measured.", discussion="See {{fig:none}}.")
    assert findings(client, lab.sheet) == [
        "The section “Conclusion” is empty.",
        "Shadow of the person: empty in row 2.",
        "One row for each partner: row 3 is excluded, but the reason does not say what went wrong.",
        "Height of the column does not agree with its reference, and your text does not discuss why.",
        "{{fig:none}} in your text refers to nothing.",
    ]
    factories.enter(lab.sheet, **{"people.o": ["0,71", "0,74"]})
    factories.enter(lab.sheet, part="excluded", **{"tables.people": ["", "", "The tape slipped"]})
    factories.enter(
        lab.sheet, part="text", discussion="The ground slopes, so our shadows came out long. " * 3, conclusion="{{H}}"
    )
    assert findings(client, lab.sheet) == []


def test_a_poor_fit_is_on_the_checklist(lab, client_of):
    source = 'format = 1\ntables.d.columns = { x = {}, y = { u = 0.01 } }\nfits.f = { x = "d.x", y = "d.y" }'
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    factories.enter(sheet, **{"d.x": [1, 2, 3], "d.y": [1, 4, 9]})
    assert any("error bars are too small" in text for text in findings(client_of(lab.owner), sheet))


def test_submitting_gives_a_receipt_but_not_for_a_report_that_changed_unseen(lab, client_of):
    client, url = client_of(lab.owner), reverse("submit", args=[lab.sheet.pk])
    factories.enter(lab.sheet, **JULY)
    assert "changed while you were reading" in client.post(url, {"revision": 0}, follow=True).text
    page = client.post(url, {"revision": 1}, follow=True)
    receipt = lab.sheet.submissions.get().receipt
    assert receipt in text_of(page)
    assert receipt in pdf_text(client.get(reverse("draft-pdf", args=[lab.sheet.pk]), follow=True).content)


@pytest.mark.parametrize("preset", ["gum", "worst-case"])
@pytest.mark.parametrize(("name", "which"), [("column-person", 0), ("column-set-square", 1)])
def test_the_exported_worksheet_gives_the_same_numbers_also_after_submitting(lab, client_of, name, which, preset):
    lab.course.convention_choices = {"preset": preset}
    lab.course.save()
    assignment = factories.assignment(lab.course, library_source(name))
    teams = [lab.sheet.team, *(factories.team(lab.course, "Someone Else")[0].team for _team in range(4))]
    filled = [(team, readings[which]) for team, readings in zip(teams, simulated_pairs(5), strict=True)]
    for team, readings in filled + [(None, set_square_table())] * which:
        save_cells(
            open_sheet(assignment, team), lab.owner, [Write(address, "", text) for address, text in readings.items()]
        )
    sheet = open_sheet(assignment, lab.sheet.team)

    def figures(analysis):
        return [figure for result in analysis.quantities.values() for figure in (result.value, result.u, result.k)]

    expected = figures(class_analysis(assignment, sheet, hidden=())[0])
    for _state in ("draft", "submitted"):
        exported = client_of(lab.owner).get(reverse("download", args=[sheet.pk, "worksheet.toml"])).content
        assert figures(evaluate(compile_worksheet(exported))) == pytest.approx(expected, rel=1e-9)
        assert b"Someone Else" not in exported
        submit_report(sheet, lab.owner)
        factories.enter(open_sheet(assignment, teams[1]), s="20")


def test_in_a_spreadsheet_numbers_are_numbers_and_text_is_never_a_formula(lab, client_of):
    factories.enter(lab.sheet, s="11,40", **{"people.a": ["173 cm", "=1+1"], "people.o": ["0,71", "-0,5"]})
    factories.enter(lab.sheet, part="excluded", **{"tables.people": ["", "@SUM(A1)"]})
    client = client_of(lab.owner)
    text = client.get(reverse("download", args=[lab.sheet.pk, "people.csv"])).content.decode("utf-8-sig")
    header, first, second = csv.reader(io.StringIO(text))
    assert (header[:2], first[:3]) == (["a (m)", "u(a) (m)"], ["1.73", "0.005", "0.71"])
    assert (second[0], second[2], second[-1]) == ("'=1+1", "-0.5", "'@SUM(A1)")
    workbook = openpyxl.load_workbook(
        io.BytesIO(client.get(reverse("download", args=[lab.sheet.pk, "data.xlsx"])).content)
    )
    sheet = workbook.worksheets[1]
    assert (sheet["E2"].value, sheet["A3"].value, sheet["A3"].data_type) == (
        pytest.approx(1.73 / 0.71 * 11.4),
        "=1+1",
        "s",
    )


@pytest.mark.parametrize("typed", [r"$\frac{a}$", r"$\fracc{a}{b}$", "$x^$", r"$\left(a$"])
def test_mathematics_that_cannot_be_typeset_is_named_while_writing_and_before_submitting(lab, client_of, typed):
    client = client_of(lab.owner)
    factories.enter(lab.sheet, part="text", method=f"So *{typed}*.", discussion=r"$\sin\theta \pm 5\,\%$, `$x^$`")
    slips = client.get(reverse("preview", args=[lab.sheet.pk])).json()["slips"]
    assert slips["method"].startswith(f"{typed} cannot be typeset. ")
    assert slips["discussion"] == ""
    assert slips["method"] in findings(client, lab.sheet)
