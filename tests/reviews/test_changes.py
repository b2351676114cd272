"""Marks and proposals, when the experiment, the readings or the teams change around them."""

import re
from decimal import Decimal

import pytest
from django.urls import reverse

from apps.courses import services as courses
from apps.datasets.members import change_to_teams_sheet
from apps.datasets.services import add_photograph, open_sheet, show_photograph
from apps.experiments.services import change_points, choose_reveals
from apps.results.services import check_answer, submit_report
from apps.reviews import services
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import Review
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import rubric_of
from tests import factories
from tests.experiments.editing import Page
from tests.factories import fresh
from tests.reviews.pages import act_on_row


def submitted(lab, answer=None):
    factories.enter(fresh(lab.sheet), **factories.JULY)
    if answer:
        factories.enter(fresh(lab.sheet), "answer", H=answer)
    return submit_report(fresh(lab.sheet), lab.owner)


def proposed_for_value(submission):
    submission = fresh(submission)
    rubric = rubric_of(submission.sheet.assignment)
    (key,) = (key for key, item in rubric.items() if item.check == "value")
    return proposals_for(submission, rubric)[key]


def marks(lab):
    return {line.student.user: line.standings[0].mark for line in gradebook_of(lab.course).lines}


def test_a_result_unlocked_with_easy_readings_gets_no_proposal(lab):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 3)})
    factories.enter(fresh(lab.sheet), s="1", **{"people.a": "1000", "people.o": "1000"})
    factories.enter(fresh(lab.sheet), "answer", H="1.00 ± 0.13")
    assert check_answer(fresh(lab.sheet), lab.owner, "H").is_right
    proposal = proposed_for_value(submitted(lab, "27.78 ± 0.67"))
    assert (proposal.share, "other readings" in proposal.reason) == (None, True)


def test_tries_spent_in_another_team_are_pointed_out(lab):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 1)})
    member = lab.owner.memberships.get()
    courses.leave_team(member)
    spare = open_sheet(lab.assignment, courses.create_team(member))
    factories.enter(spare, **factories.JULY)
    factories.enter(spare, "answer", H="1 ± 1")
    check_answer(spare, lab.owner, "H")
    factories.enter(lab.sheet, s="11")
    courses.join_team(member, lab.sheet.team.code)
    change_to_teams_sheet(member, spare)
    assert "another team" in proposed_for_value(submitted(lab, "27.78 ± 0.67")).reason


@pytest.mark.parametrize(
    ("then", "answer", "now", "share"),
    [("withheld", "9 ± 9", "computed", 0), ("computed", None, "checked", 1)],
)
def test_a_report_is_judged_by_the_rules_it_was_written_under(lab, then, answer, now, share):
    choose_reveals(lab.assignment, lab.instructor, {"H": (then, 3)})
    submission = submitted(lab, answer)
    choose_reveals(lab.assignment, lab.instructor, {"H": (now, 3)})
    assert proposed_for_value(submission).share == share


def test_a_new_item_is_warned_of_and_inherits_no_points(lab, client_of):
    factories.mark(submitted(lab), lab.instructor)
    url = reverse("edit-experiment", args=[lab.assignment.pk])
    page = Page(client_of(lab.instructor), url)
    del page.state["keys"]["rubric"]["method"], page.state["places"]["rubric.method"]
    page.save()
    page = Page(client_of(lab.instructor), url)
    page.state["keys"]["rubric"]["method"] = {"title": "Safety", "points": {"#": "5"}}
    assert [problem["code"] for problem in page.ask("preview").json()["problems"]] == ["new-item"]
    page.save()
    assert (Review.objects.get().mark, Review.objects.get().shares.get("method")) == (None, None)


def test_points_typed_for_an_older_rubric_are_shown_again(lab, client_of):
    url = reverse("submission", args=[submitted(lab).pk])
    scale = client_of(lab.assistant).get(url).context["form"]["scale"].value()
    change_points(lab.assignment, lab.instructor, {"discussion": 6.0})
    page = client_of(lab.assistant).post(url, {"points.discussion": "2", "comment": "Kept", "scale": scale})
    assert ("The rubric has just changed" in page.text, "Kept" in page.text, scale in page.text) == (True, True, False)
    assert not Review.objects.exists()


def test_a_moved_student_keeps_their_own_report_and_mark(lab, client_of):
    factories.mark(submission := submitted(lab), lab.instructor)
    factories.mark(submit_report(lab.other_sheet, lab.classmate), lab.instructor, share=0.3)
    courses.place_in_team(lab.owner.memberships.get(), lab.other_sheet.team)
    client = client_of(lab.owner)
    assert [row.mark for row in client.get(reverse("course", args=[lab.course.pk])).context["rows"]] == [10]
    opened = client.get(reverse("assignment", args=[lab.assignment.pk]), follow=True)
    assert opened.context["submission"] == submission


def test_a_moved_student_sees_the_photographs_of_their_report_and_no_others(lab, client_of):
    shown, removed = (add_photograph(lab.sheet, lab.owner, "method", factories.picture()) for _photograph in range(2))
    show_photograph(removed, False, lab.owner)
    submission = submitted(lab)
    courses.place_in_team(lab.owner.memberships.get(), lab.other_sheet.team)
    client = client_of(lab.owner)
    (url,) = re.findall(r'<img src="([^"]+\.jpg)"', client.get(reverse("submission", args=[submission.pk])).text)
    assert client.get(url).content == bytes(shown.jpeg)
    assert client.get(reverse("submission-photograph", args=[submission.pk, removed.pk])).status_code == 404


def test_a_members_own_mark_outlasts_a_resubmission(lab):
    factories.mark(first := submitted(lab), lab.instructor, share=0.5)
    services.set_own_mark(first, lab.partner, Decimal(2), "Absent for half", lab.instructor)
    services.add_comment(first, lab.instructor, "result-H", "Again, please.", keep=False)
    services.return_for_revision(first, lab.instructor)
    factories.mark(submitted(lab), lab.instructor)
    assert (marks(lab)[lab.owner], marks(lab)[lab.partner]) == (10, 7)


def test_an_extension_to_an_impossible_year_is_refused(lab, client_of):
    page = act_on_row(client_of(lab.instructor), lab.assignment, "Olga Owner", "extend", due_at="9999-12-31T23:59")
    assert "Check the year." in page.text


def test_comments_are_linked_beside_the_mark_once_the_team_may_read_them(lab, client_of):
    submission = submitted(lab)
    services.add_comment(submission, lab.instructor, "result-H", "Well done.", keep=False)
    client, url = client_of(lab.owner), reverse("submission", args=[submission.pk])
    assert 'href="#result-H"' not in client.get(url).text
    services.return_for_revision(submission, lab.instructor)
    assert all(part in client.get(url).text for part in ('href="#result-H"', 'id="result-H"'))
