"""Rows as the first release stored them, in the states that its fixture does not have."""

from datetime import UTC, datetime

import pytest
from django.db.migrations.loader import MigrationLoader

from apps.accounts.models import User
from apps.courses import services as courses
from apps.courses.models import Course
from apps.datasets.models import Sheet
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import OwnMark
from labsite.database import schema
from tests import factories
from tests.site.databases import KINDS, empty_database

RELEASED = {(app, "0001_initial") for app in ("accounts", "courses", "experiments", "datasets", "results", "reviews")}
DUE, HANDED_IN, EXTENDED = (datetime(2030, 1, day, tzinfo=UTC) for day in (10, 12, 20))


def store_old_course(models):
    """Ann and Bob submitted late with an extension; Bob, who got 0, was then swapped with Dee, of Cy's team."""

    def new(label, **fields):
        return models[label].objects.create(**fields)

    course = new("courses.course", title="Old")
    first = new("courses.team", course=course, number=1, group="Monday", listed_as="Monday/1")
    second, abandoned = (new("courses.team", course=course, number=number) for number in (2, 3))
    users = {
        name: new("accounts.user", email=f"{name}@test.example", name=name)
        for name in ("ann", "bob", "cy", "dee", "helper")
    }
    for name, team in {"ann": first, "dee": first, "bob": second, "cy": second, "helper": None}.items():
        new("courses.membership", course=course, user=users[name], team=team, role="student" if team else "assistant")
    for name, team, group in (("eve", "1", "Monday"), ("fay", "9", "Friday"), ("gus", "", "Friday")):
        new("courses.expected", course=course, email=f"{name}@test.example", team=team, group=group, student_id=name)
    experiment = new("experiments.experiment", course=course)
    version = new("experiments.version", experiment=experiment, number=1, title="Old", source="format = 1")
    assignment = new("experiments.assignment", course=course, version=version, due_at=DUE)
    sheet = new("datasets.sheet", assignment=assignment, team=first, revision=3, is_frozen=True, extended_to=EXTENDED)
    for team in (second, abandoned):
        new("datasets.sheet", assignment=assignment, team=team, revision=1)
    contents = {name: {} for name in ("cells", "shared_cells", "results", "report")}
    submission = new("results.submission", sheet=sheet, version=version, submitted_at=HANDED_IN, **contents)
    submission.authors.set([users["ann"], users["bob"]])
    review = new(
        "reviews.review", submission=submission, shares={"overall": 0.8}, mark=8, out_of=10, released_at=EXTENDED
    )
    new("reviews.markchange", review=review, kind="mark", after=8)
    new("reviews.ownmark", review=review, user=users["bob"], difference=-8, reason="Absent")


@pytest.fixture(params=KINDS)
def course(request, tmp_path, django_db_blocker):
    with django_db_blocker.unblock(), empty_database(request.param, tmp_path) as database, database.in_use():
        djangos = {key for key in MigrationLoader(None).disk_migrations if key[0] in ("auth", "contenttypes")}
        schema.migrate_empty_database_to(RELEASED | djangos)
        store_old_course(schema.models_at(RELEASED | djangos))
        schema.migrate()
        yield Course.objects.get()


def test_members_sections_extensions_and_zeros_are_carried_over(course):
    assert [sheet.names for sheet in Sheet.objects.order_by("pk")] == [["ann", "bob"], ["cy"], []]
    listed = {f"{name}@test.example": [None] for name in ("eve", "fay", "gus")}
    assert factories.marks(course) == {"ann": [8], "bob": [0], "cy": [None], "dee": [None], **listed}
    own = gradebook_of(course).lines[0].standings[0]
    assert (own.dates.due_at, own.lateness.days, OwnMark.objects.get().fixed) == (EXTENDED, 0, 0)
    sections = {m.name: str(m.section) for m in course.memberships.filter(role="student")}
    assert sections == {"ann": "Monday", "dee": "Monday", "bob": "None", "cy": "None"}
    assert all(course.memberships.get(role="assistant").looks_after(section.pk) for section in course.sections.all())

    def joining(name):
        member = courses.enrol(User.objects.create_user(f"{name}@test.example", name, is_email_confirmed=True), course)
        return member.student_id, member.section.name, member.team and member.team.number

    assert [joining(name) for name in ("eve", "fay", "gus")] == [
        ("eve", "Monday", 1),
        ("fay", "Friday", 4),
        ("gus", "Friday", None),
    ]
