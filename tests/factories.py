"""Test data, made through the services that the pages use."""

import io
import itertools
import uuid
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.datastructures import MultiValueDict
from PIL import Image
from pypdf import PdfReader

from apps.accounts.models import User
from apps.courses import services as courses
from apps.courses.models import Course, Membership, Role
from apps.datasets.cells import Address, Write
from apps.datasets.services import save_cells
from apps.experiments.library import library_source
from apps.experiments.services import assign_experiment
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import Review
from apps.reviews.rubric import points_for, rubric_of
from apps.reviews.services import Marking, release, save_marking

PASSWORD = "a long test password"
JULY = {"s": "11,40", "people.a": ["1,73"], "people.o": ["0,71"]}
_numbers = itertools.count(1)


def user(name="Test Person", **rights):
    return User.objects.create_user(f"person{next(_numbers)}@test.example", name, PASSWORD, **rights)


def course(title="Physics lab", **fields):
    return courses.create_course(user("Ines Instructor", can_teach=True), Course(title=title, **fields))


def instructor_of(course):
    return course.memberships.filter(role=Role.INSTRUCTOR).first().user


def member(course, name="Test Student", role=Role.STUDENT):
    return Membership.objects.create(course=course, user=user(name), role=role)


def team(course, *names):
    members = [member(course, name) for name in names]
    made = courses.create_team(members[0])
    for other in members[1:]:
        courses.join_team(other, made.code)
    return members


def assignment(course, source=None, days=7):
    due = timezone.now() + timedelta(days=days)
    return assign_experiment(course, source or library_source("column-person"), instructor_of(course), due)


def configure(row, **fields):
    """Saves these fields as a settings page does."""
    for name, value in fields.items():
        setattr(row, name, value)
    row.save()
    return row


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def enter(sheet, part="value", author=None, **texts):
    """Writes over whatever is there. A list fills a column."""
    current = {Address(cell.name, cell.row, cell.part): cell.text for cell in sheet.cells.all()}
    writes = [
        Write(address := Address(name, row, part), current.get(address, ""), str(text))
        for name, given in texts.items()
        for row, text in enumerate(given if isinstance(given, list) else [given])
    ]
    return save_cells(sheet, author or instructor_of(sheet.assignment.course), writes)


def post_edit(client, sheet, author, *writes, key=None):
    body = {"key": str(key or uuid.uuid4()), "user": author.pk, "layout": fresh(sheet).layout, "writes": writes}
    return client.post(reverse("sheet-edits", args=[sheet.pk]), body, content_type="application/json")


def mark(submission, marker, released=True, share=1):
    rubric = rubric_of(submission.sheet.assignment)
    review, _conflicts = save_marking(
        submission, marker, Marking({key: points_for(item, share) for key, item in rubric.items()})
    )
    if released:
        release(Review.objects.filter(pk=review.pk), marker)


def picture(size=(60, 40), file_format="JPEG", **options):
    output = io.BytesIO()
    Image.new("RGB", size, "teal").save(output, file_format, **options)
    return output.getvalue()


def pdf(pages=1, **options):
    first, *others = (Image.new("RGB", (210, 297), "white") for _page in range(pages))
    first.save(output := io.BytesIO(), "PDF", save_all=True, append_images=others, **options)
    return output.getvalue()


def confirm(client, page):
    """Presses the button of a page that asks first."""
    fields = MultiValueDict()
    for name, value in page.context["fields"]:
        fields.appendlist(name, value)
    return client.post(page.wsgi_request.get_full_path(), dict(fields.lists()), follow=True)


def changes_on(page):
    return [(mark.student, mark.before, mark.after) for mark in page.context["changed"]]


def marks(course):
    """The CSV's marks, by name."""
    return {row[0]: row[3:] for row in gradebook_of(fresh(course)).as_rows()[1:]}


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


def text_of(response):
    return response.content.decode().replace("\u00a0", " ")
