from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.accounts.services import reset_password
from apps.courses.services import remove_member
from apps.datasets.members import correct_members
from apps.lti import gradebooks, keys
from apps.lti.models import Link
from apps.lti.services import point_link
from apps.outbox.models import Delivery
from apps.outbox.selectors import held_up
from apps.outbox.services import deliver_due
from apps.results.services import submit_report
from apps.reviews import services as reviews
from apps.reviews.models import Review
from tests import factories
from tests.confirming import post_confirmed
from tests.lti.platform import GRADES, SCOPES, mock_platform
from tests.lti.visiting import arrive, graded_link, link_account
from tests.web.test_stale_forms import as_sent


@pytest.fixture
def pair(platform, tied):
    """The lab, whose pair has come from the platform and submitted."""
    link_account(platform, tied.owner, "olga")
    link_account(platform, tied.partner, "pau")
    factories.enter(tied.sheet, **factories.JULY)
    tied.submission = submit_report(tied.sheet, tied.owner)
    deliver_due()
    return tied


def release(lab, share=0.75):
    factories.mark(lab.submission, lab.instructor, share=share)
    deliver_due()


def test_each_member_gets_their_mark_again_when_it_changes_and_none_once_it_is_taken_back(platform, pair):
    factories.mark(pair.submission, pair.instructor, released=False, share=0.5)
    deliver_due()
    assert platform.columns == {}
    release(pair)
    assert (platform.marks(), platform.columns["1"]["label"]) == ({"olga": 7.5, "pau": 7.5}, str(pair.assignment))
    reviews.set_own_mark(pair.submission, pair.partner, Decimal(4), "Left early", pair.instructor)
    deliver_due()
    assert (platform.marks(), platform.asked.count("POST /columns/1/scores")) == ({"olga": 7.5, "pau": 4}, 3)
    reviews.withdraw(Review.objects.all(), pair.instructor)
    deliver_due()
    assert platform.marks() == {"olga": None, "pau": None}
    assert list(Delivery.objects.values_list("kind", flat=True)) == ["comparison"]


def test_a_new_late_rule_and_a_corrected_team_reach_the_platform(platform, pair, client_of):
    factories.configure(pair.assignment, due_at=timezone.now() - timedelta(hours=1))
    release(pair)
    rule = {"late_grace_minutes": 0, "late_percent_a_day": 10, "drop_lowest": 0, f"weight.{pair.assignment.pk}": 1}
    post_confirmed(client_of(pair.instructor), reverse("grading", args=[pair.course.pk]), rule)
    deliver_due()
    assert platform.marks() == {"olga": 6.5, "pau": 6.5}
    correct_members(pair.sheet, [pair.owner], pair.instructor)
    deliver_due()
    assert platform.marks() == {"olga": 6.5, "pau": None}


def test_a_zero_that_only_time_brings_is_found_by_the_hourly_comparison(platform, tied, later):
    reviews.rule_on_absence(tied.assignment, [arrive(platform).user], False, tied.instructor)
    deliver_due()
    assert platform.marks() == {}
    later(days=8)
    deliver_due()
    assert platform.marks() == {"ana": 0}
    later(days=180)
    deliver_due()
    assert not Delivery.objects.exists()


def test_a_missing_report_is_sent_as_zero_while_its_experiment_is_closed(platform, tied, later):
    now = timezone.now()
    factories.configure(tied.assignment, due_at=now - timedelta(1), closes_at=now + timedelta(1))
    arrive(platform)
    deliver_due()
    assert platform.marks() == {}
    later(days=2)
    deliver_due()
    assert platform.marks() == {"ana": 0}
    factories.configure(tied.assignment, closes_at=now + timedelta(9))
    later(hours=2)
    deliver_due()
    assert platform.marks() == {"ana": None}


def test_marks_go_into_the_activitys_own_column(platform, pair):
    arrive(platform, "olga", claims=graded_link(platform, pair.assignment))
    release(pair)
    assert (len(platform.columns), platform.marks()) == (1, {"olga": 7.5, "pau": 7.5})


def test_a_column_from_deep_linking_is_found_though_nobody_opened_its_link(platform, pair):
    platform.add_column(label="Something else")
    platform.add_column(label="Renamed there", resourceId=f"labsite-{pair.assignment.pk}")
    release(pair)
    assert (len(platform.columns), platform.marks("2")) == (2, {"olga": 7.5, "pau": 7.5})


def test_an_instructor_says_which_experiment_a_plain_activity_stands_for(platform, pair, client_of):
    arrive(platform, "teacher", "Instructor", graded_link(platform, None))
    release(pair)
    assert "Add a graded activity" in held_up().get().reason
    context = pair.course.lti_contexts.get()
    fields = {"sends_marks": "on", f"link-{context.links.last().pk}": pair.assignment.pk}
    chosen = {"context": context.pk} | {f"{context.pk}-{name}": value for name, value in fields.items()}
    client_of(pair.instructor).post(reverse("course-platforms", args=[pair.course.pk]), chosen)
    deliver_due()
    assert (platform.marks(), held_up().exists()) == ({"olga": 7.5, "pau": 7.5}, False)


@pytest.mark.parametrize("refusal", [(503, "<html>"), (403, "403 Forbidden (Rate Limit Exceeded)")])
def test_while_the_platform_is_away_all_wait_and_the_latest_mark_arrives(platform, pair, later, client_of, refusal):
    platform.refusals = [("scores", *refusal)] * 2
    release(pair)
    assert (platform.asked.count("POST /columns/1/scores"), held_up().count()) == (1, 2)
    client = client_of(pair.instructor)
    assert "2 marks or mails have not arrived" in client.get(reverse("course", args=[pair.course.pk])).text
    page = client.get(reverse("deliveries", args=[pair.course.pk])).text
    assert all(text in page for text in ("Pau Partner", "cannot be reached", str(refusal[0])))
    release(pair, share=1)
    later(seconds=31)
    deliver_due()
    assert (platform.marks(), held_up().exists()) == ({"olga": 10, "pau": 10}, False)


def test_a_mark_that_arrived_without_an_answer_is_still_taken_back(platform, pair, monkeypatch):
    post = gradebooks.post_score
    with monkeypatch.context() as patch:
        patch.setattr(gradebooks, "post_score", lambda *arguments: post(*arguments) or 1 / 0)
        release(pair)
    assert (platform.marks(), held_up().count()) == ({"olga": 7.5, "pau": 7.5}, 2)
    reviews.withdraw(Review.objects.all(), pair.instructor)
    deliver_due()
    assert platform.marks() == {"olga": None, "pau": None}


def test_a_refused_mark_waits_for_the_instructor(platform, pair, later, client_of):
    platform.refusals = [("scores", 422, {"errors": "This assignment is still unpublished"})]
    release(pair)
    later(hours=2)
    deliver_due()
    assert (len(platform.marks()), "still unpublished" in held_up().get().answer) == (1, True)
    client_of(pair.instructor).post(reverse("deliveries", args=[pair.course.pk]))
    deliver_due()
    assert platform.marks() == {"olga": 7.5, "pau": 7.5}


def test_no_mark_is_sent_by_an_address(platform, tied, client_of, later):
    platform.members = [{"user_id": "olga", "roles": ["Learner"], "email": tied.owner.email}]
    factories.enter(tied.sheet, **factories.JULY)
    tied.submission = submit_report(tied.sheet, tied.owner)
    release(tied)
    assert (platform.marks(), {one.user for one in held_up()}) == ({}, {tied.owner, tied.partner})
    client_of(tied.instructor).post(reverse("deliveries", args=[tied.course.pk]), {"dismiss": ""})
    link_account(platform, tied.owner, "olga")
    deliver_due()
    assert (platform.marks(), held_up().exists()) == ({"olga": 7.5}, False)


def test_a_column_that_was_deleted_is_made_again(platform, pair):
    release(pair)
    platform.columns.clear()
    release(pair, share=1)
    assert (platform.marks("2"), held_up().exists()) == ({"olga": 10, "pau": 10}, False)


def test_an_expired_access_token_is_renewed_and_a_new_key_works_once_it_is_fetched(platform, pair, later):
    release(pair)
    platform.tokens.clear()
    keys.rotate()
    release(pair, share=1)
    assert "keyset" in held_up().first().reason
    platform.learn_tool_keys()
    later(seconds=31)
    deliver_due()
    assert platform.marks() == {"olga": 10, "pau": 10}


def test_no_mark_goes_to_another_server(platform, pair):
    with mock_platform() as other:
        elsewhere = {GRADES: {"scope": [SCOPES["scores"]], "lineitem": other.add_column()}}
        arrive(platform, "olga", claims=graded_link(platform, pair.assignment) | elsewhere)
        release(pair)
        assert (other.asked, {one.answer for one in held_up()}) == ([], {other.url})


def test_a_former_students_mark_stays_and_sending_can_be_turned_off(platform, pair, client_of):
    release(pair)
    remove_member(pair.partner.memberships.get())
    release(pair, share=1)
    url, form = reverse("course-platforms", args=[pair.course.pk]), {"context": pair.course.lti_contexts.get().pk}
    (client := client_of(pair.instructor)).post(url, form)
    release(pair, share=0.5)
    assert platform.marks() == {"olga": 10, "pau": 7.5}
    factories.confirm(client, client.post(url, form | {"untie": ""}))
    assert "has to open this link first" in arrive(platform, "olga").text


def test_a_column_of_another_experiment_with_the_same_title_is_left_alone(platform, pair):
    platform.add_column(label=str(pair.assignment), resourceId=f"labsite-{factories.assignment(pair.course).pk}")
    release(pair)
    assert (platform.marks("1"), platform.marks("2")) == ({}, {"olga": 7.5, "pau": 7.5})


def test_a_column_found_by_its_label_keeps_its_experiment_until_the_instructor_takes_that_away(platform, pair):
    claims = graded_link(platform, None)
    platform.columns["1"]["label"] = str(pair.assignment)
    release(pair)
    arrive(platform, "olga", claims=claims)
    assert (Link.objects.last().assignment, platform.marks()) == (pair.assignment, {"olga": 7.5, "pau": 7.5})
    point_link(Link.objects.last(), None)
    deliver_due()
    assert platform.marks() == {"olga": None, "pau": None}


def test_an_activity_that_is_added_later_takes_the_marks_over(platform, pair):
    release(pair)
    arrive(platform, "olga", claims=graded_link(platform, pair.assignment))
    deliver_due()
    assert (platform.marks("1"), platform.marks("2")) == ({"olga": None, "pau": None}, {"olga": 7.5, "pau": 7.5})


def test_a_mark_is_taken_back_though_its_student_was_unlinked_meanwhile(platform, pair):
    release(pair)
    reset_password(pair.owner, factories.PASSWORD)
    reviews.withdraw(Review.objects.all(), pair.instructor)
    link_account(platform, pair.owner, "olga")
    deliver_due()
    assert platform.marks() == {"olga": None, "pau": None}


def test_a_zero_goes_when_its_experiment_becomes_a_draft(platform, tied, later):
    factories.configure(tied.assignment, due_at=timezone.now() - timedelta(1))
    reviews.rule_on_absence(tied.assignment, [arrive(platform).user], False, tied.instructor)
    deliver_due()
    assert platform.marks() == {"ana": 0}
    factories.configure(tied.assignment, state="draft")
    later(hours=2)
    deliver_due()
    assert platform.marks() == {"ana": None}


def test_a_class_list_that_always_fails_holds_up_no_mark(platform, pair, later):
    platform.refusals = [("members", 504, "")] * 9
    arrive(platform, "teacher", "Instructor")
    platform.refusals += [("columns", 503, "")]
    release(pair)
    for _hour in range(4):
        later(hours=1)
        deliver_due()
    assert platform.marks() == {"olga": 7.5, "pau": 7.5}


def test_all_marks_can_be_sent_again_also_those_that_were_hidden(platform, pair, client_of):
    platform.refusals, client = [("scores", 422, "unpublished")], client_of(pair.instructor)
    release(pair)
    client.post(reverse("deliveries", args=[pair.course.pk]), {"dismiss": ""})
    platform.scores.clear()
    url = reverse("course-platforms", args=[pair.course.pk])
    client.post(url, as_sent(client.get(url), resend=""))
    deliver_due()
    assert platform.marks() == {"olga": 7.5, "pau": 7.5}
