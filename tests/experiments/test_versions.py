import math
import uuid
from datetime import UTC, datetime

import pytest
from django.urls import reverse

from apps.courses.models import Course
from apps.datasets.classroom import class_dataset, freeze_class
from apps.datasets.models import Sheet
from apps.datasets.selectors import entries_of
from apps.datasets.services import add_photograph, undo_edits
from apps.experiments.models import Assignment
from apps.experiments.services import adopt_version, choose_reveals, start_own_analysis
from apps.experiments.signals import course_copied
from apps.results.models import Submission
from apps.results.selectors import evaluate_class, own_analysis
from apps.results.services import check_answer, submit_report
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import rubric_of
from tests import factories
from tests.experiments.editing import Page


@pytest.fixture
def editor(lab, client_of):
    factories.enter(lab.sheet, **factories.JULY)
    return lambda: Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk]))


def values(lab):
    return {name: list(entry.values) for name, entry in entries_of(lab.sheet).items() if entry.values}


def test_saving_without_a_change_makes_no_version(lab, editor):
    editor().save()
    assert lab.assignment.version.experiment.versions.count() == 1


def test_entries_history_text_photographs_and_attempts_follow_renames(lab, editor):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 3)})
    edit = factories.enter(lab.sheet, **{"people.a": ["1,80"]})
    factories.enter(lab.sheet, "text", method="It is {{H}}.")
    factories.enter(lab.sheet, "answer", H="5 ± 1")
    factories.enter(lab.sheet, "excluded", **{"tables.people": ["", "A cloud"]})
    attempt = check_answer(lab.sheet, lab.owner, "H")
    photograph = add_photograph(lab.sheet, lab.owner, "method", factories.picture())
    page = editor()
    for old, new in (("a", "spare"), ("o", "a"), ("spare", "o")):
        page.rename(f"tables.people.columns.{old}", new)
    for place, name in (("tables.people", "pair"), ("quantities.H", "Z"), ("sections.method", "how")):
        page.rename(place, name)
    page.save()
    assert values(lab) == {"s": ["11,40"], "pair.o": ["1,80"], "pair.a": ["0,71"]}
    assert entries_of(lab.sheet)["tables.pair"].excluded == {1: "A cloud"}
    assert lab.sheet.cells.get(name="how").text == "It is {{Z}}."
    attempt.refresh_from_db()
    photograph.refresh_from_db()
    assert (attempt.name, photograph.section) == ("Z", "how")
    undo_edits(Sheet.objects.get(pk=lab.sheet.pk), lab.owner, edit.revision, edit.revision)
    assert values(lab)["pair.o"] == ["1,73"]


def test_a_name_can_be_taken_from_a_removed_definition(lab, editor):
    page = editor()
    columns = page.state["keys"]["tables"]["people"]["columns"]
    del columns["o"], page.state["places"]["tables.people.columns.o"]
    columns["h"]["formula"] = "a"
    page.rename("tables.people.columns.a", "o")
    page.save()
    assert values(lab) == {"s": ["11,40"], "people.o": ["1,73"]}
    assert lab.sheet.cells.get(name="people.o~v1").text == "0,71 m"


def test_a_later_definition_does_not_inherit_a_removed_ones_readings(lab, editor):
    whole = lab.assignment.version.source
    adopt_version(lab.assignment, whole + "[quantities.x]\n", lab.instructor)
    factories.enter(Sheet.objects.get(pk=lab.sheet.pk), x="250")
    for source in (whole, whole + '[quantities.x]\nunit = "s"\n'):
        adopt_version(lab.assignment, source, lab.instructor)
    assert values(lab).keys() == factories.JULY.keys()


def test_a_new_unit_leaves_typed_and_unsent_numbers_their_meaning(lab, editor, client_of):
    page = editor()
    page.state["keys"]["quantities"]["s"]["unit"] = "cm"
    assert [p["where"] for p in page.ask("preview").json()["problems"]] == ["quantities.s.unit"]
    page.rename("quantities.s", "shadow")
    page.save()
    assert values(lab)["shadow"] == ["11,40 m"]
    late = {"key": str(uuid.uuid4()), "user": lab.owner.pk, "layout": 0, "writes": [["s", 0, "value", "11,40", "12"]]}
    client_of(lab.owner).post(reverse("sheet-edits", args=[lab.sheet.pk]), late, content_type="application/json")
    assert values(lab)["shadow"] == ["12 m"]


def test_a_new_unit_changes_no_result_and_no_warning(lab, editor):
    page = editor()
    page.state["keys"]["quantities"]["s"]["unit"] = "cm"
    page.state["keys"]["quantities"]["H"]["unit"] = "mm"
    page.state["keys"]["tables"]["people"]["columns"]["a"]["unit"] = "mm"
    page.save()
    analysis = own_analysis(Sheet.objects.get(pk=lab.sheet.pk), ())
    height, expected = analysis.quantities["H"], 1730 / 0.71 * 11.40
    u = expected * math.hypot(0.005 / 1.73, 0.015 / 0.71, 0.125 / 11.40)
    assert (height.value, height.u, analysis.comparisons["H"].reference.value) == pytest.approx((expected, u, 30_000))
    assert "implausible" not in [problem.code for problem in analysis.problems]


def test_a_teams_old_reading_does_not_override_the_instructors(lab, editor):
    page = editor()
    page.state["keys"]["quantities"]["s"]["filled_by"] = "instructor"
    page.save()
    assert "s" not in values(lab)


def test_a_submission_keeps_its_version_and_its_secrets(lab, editor, client_of):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("withheld", 3)})
    submission = submit_report(lab.sheet, lab.owner)
    page = editor()
    page.rename("quantities.H", "Z")
    page.rename("quantities.s", "shadow")
    page.save()
    submission.refresh_from_db()
    assert (submission.version.number, values(lab)["shadow"]) == (2, ["11,40"])
    file = client_of(lab.owner).get(reverse("download", args=[lab.sheet.pk, "worksheet.toml"])).text
    assert "mean(people.h)" not in file


def test_a_frozen_class_follows_a_rename_and_a_new_unit(lab, editor, client_of):
    freeze_class(lab.assignment)
    factories.enter(lab.sheet, s="20")
    page = editor()
    page.state["keys"]["tables"]["people"]["columns"]["a"]["unit"] = "cm"
    page.rename("quantities.s", "shadow")
    page.save()
    analysis = evaluate_class(assignment := Assignment.objects.get(pk=lab.assignment.pk), class_dataset(assignment))
    assert analysis.columns["class.H"].value[0] == pytest.approx(1.73 / 0.71 * 11.40)


def test_a_submitted_report_is_still_checked_after_its_result_is_renamed(lab, editor):
    submission = submit_report(lab.sheet, lab.owner)
    before = proposals_for(submission, rubric_of(lab.assignment))
    page = editor()
    page.rename("quantities.H", "Z")
    page.save()
    submission = Submission.objects.get()
    assert before
    assert proposals_for(submission, rubric_of(submission.sheet.assignment)) == before


def test_the_second_editor_must_choose_and_entries_follow_either_way(lab, editor):
    first, second = editor(), editor()
    first.rename("quantities.s", "theirs")
    first.save()
    second.rename("quantities.s", "mine")
    refusal = second.ask("save")
    assert refusal.status_code == 409
    second.save(replacing=refusal.json()["state"])
    assert values(lab)["mine"] == ["11,40"]


@pytest.mark.parametrize("keys", [{"quantities": 3}, {"tables": {"t": {"columns": []}}}, {"title": {"#": "["}}, {}])
def test_a_broken_worksheet_is_not_saved(editor, keys):
    assert editor().ask("save", keys=keys).status_code == 400


def test_a_course_is_copied_without_its_students(lab, editor, client_of):
    Course.objects.update(time_zone="Europe/Warsaw", team_size=3, convention_choices={"preset": "taylor"})
    page = editor()
    page.rename("quantities.s", "shadow")
    page.save()
    later = factories.assignment(lab.course)
    for assignment, day in ((lab.assignment, 1), (later, 29)):
        due = datetime(2027, 1, day, 17, tzinfo=UTC)
        lab.course.assignments.filter(pk=assignment.pk).update(due_at=due, allows_additions=True)
    start_own_analysis(lab.sheet.team, "format = 1", lab.owner)
    heard = []

    def listen(original, copy, **_signal):
        heard.append((original, copy))

    course_copied.connect(listen)
    form = {"title": "Spring", "first_due": "2027-03-05"}
    client_of(lab.instructor).post(reverse("copy-course", args=[lab.course.pk]), form)
    copy = Course.objects.get(title="Spring")
    assert heard == [(lab.course, copy)]
    assert (copy.team_size, copy.conventions.digits, copy.teams.count()) == (3, "1-or-2", 0)
    assert [member.user for member in copy.memberships.all()] == [lab.instructor]
    first, second = copy.assignments.all()
    assert (first.due_at, second.due_at) == (datetime(2027, 3, 5, 17, tzinfo=UTC), datetime(2027, 4, 2, 16, tzinfo=UTC))
    assert (first.allows_additions, first.sheets.count(), "shadow" in first.worksheet.quantities) == (True, 0, True)
