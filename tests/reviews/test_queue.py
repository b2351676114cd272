"""Releasing, sharing the queue between markers, re-marks, and comments on a sentence."""

from datetime import timedelta

from django.utils import timezone

from apps.reviews.models import Presence
from tests import factories
from tests.factories import confirm, fresh, pdf_text
from tests.reviews.pages import save_marks


def act(client, lab, action, *numbers, **fields):
    keys = [row.key for row in client.get(lab.queue).context["rows"] if row.team.number in numbers]
    return client.post(lab.queue + "reports/", {"action": action, "ticked": keys} | fields, follow=True)


def test_release_keeps_to_the_filter_asks_first_and_can_be_taken_back(essay, client_of):
    for submission in (essay.ours, essay.theirs):
        factories.mark(submission, essay.instructor, released=False)
    client = client_of(essay.instructor)
    page = client.post(essay.queue + "reports/?find=cleo", {"action": "release", "filtered": ""})
    assert (page.context["items"], fresh(essay.theirs).review.released_at) == (
        ["Team 2: Cleo Classmate · 10 / 10"],
        None,
    )
    confirm(client, page)
    assert factories.marks(essay.course) == {"Cleo Classmate": [10], "Olga Owner": [None], "Pau Partner": [None]}
    confirm(client, act(client, essay, "withdraw", 1, 2))
    assert (factories.marks(essay.course)["Cleo Classmate"], fresh(essay.other_sheet).is_revealed) == ([None], False)
    assert "10 / 10" not in factories.text_of(client_of(essay.classmate).get(f"/submissions/{essay.theirs.pk}/"))
    assert fresh(essay.theirs).review.mark == 10


def test_confirming_releases_only_what_was_listed(essay, client_of):
    factories.mark(essay.ours, essay.instructor, released=False)
    client = client_of(essay.instructor)
    page = client.post(essay.queue + "reports/", {"action": "release", "filtered": ""})
    factories.mark(essay.theirs, essay.assistant, released=False)
    confirm(client, page)
    assert factories.marks(essay.course) == {"Cleo Classmate": [None], "Olga Owner": [10], "Pau Partner": [10]}


def test_a_team_is_found_by_its_number_alone(essay, client_of):
    for _more in range(10):
        factories.team(essay.course, "Someone Else")
    client = client_of(essay.instructor)
    assert [
        [row.team.number for row in client.get(essay.queue, {"find": text}).context["rows"]] for text in ("1", "team 1")
    ] == [[1], [1]]


def test_the_next_report_is_never_one_that_a_colleague_has_open(essay, client_of):
    third = factories.member(essay.course, role="assistant").user

    def handed_to(user):
        return client_of(user).get(essay.queue + "next/?show=to-mark").url.partition("?")[0]

    assert [handed_to(user) for user in (essay.instructor, essay.assistant, third)] == [
        essay.url,
        f"/submissions/{essay.theirs.pk}/",
        essay.queue,
    ]
    saved = save_marks(client_of(essay.instructor), essay.url + "?show=to-mark", {"then": "next"})
    assert "Colleagues have the remaining reports open" in saved.text
    assert handed_to(third) == essay.url
    Presence.objects.filter(user=essay.assistant).update(seen_at=timezone.now() - timedelta(minutes=2))
    assert handed_to(essay.instructor) == f"/submissions/{essay.theirs.pk}/"


def test_leaving_a_report_frees_it_unless_it_has_been_opened_again(essay, client_of):
    client = client_of(essay.assistant)
    visits = [client.get(essay.url).context["visit"] for _load in range(2)]
    held = []
    for visit in visits:
        client.post(essay.url + "comments/", {"leave": visit})
        held.append(Presence.objects.exists())
    assert held == [True, False]


def test_a_remark_is_asked_once_answered_and_kept_from_the_partner(essay, client_of):
    def ask():
        return client_of(essay.owner).post(essay.url + "remark/", {"reason": "See <b>table 2</b>"}, follow=True).text

    assert "once you have a mark" in ask()
    factories.mark(essay.ours, essay.instructor, share=0.5)
    assert "Your request is sent" in ask()
    assert "asked about this mark already" in ask()
    client = client_of(essay.assistant)
    page = client.get(essay.queue + "next/?show=remark", follow=True)
    assert "See &lt;b&gt;table 2" in page.text
    (asked,) = page.context["remark_requests"]
    save_marks(client, essay.url, {"points.result": "4", "seen.result": "2", f"reply.{asked.pk}": "You are right."})
    assert not client.get(essay.queue, {"show": "remark"}).context["rows"]
    own, partners = (factories.text_of(client_of(user).get(essay.url)) for user in (essay.owner, essay.partner))
    assert [("You are right." in page, "table 2" in page, "7 / 10" in page) for page in (own, partners)] == [
        (True, True, True),
        (False, False, True),
    ]


def test_a_comment_on_a_sentence_quotes_it_in_the_pdf(essay, client_of):
    comment = {"anchor": "sections.method", "text": "With what?", "quote": "We timed it", "occurrence": 1}
    client_of(essay.assistant).post(essay.url + "comments/", comment)
    assert "data-quote" not in client_of(essay.owner).get(essay.url).text
    factories.mark(essay.ours, essay.assistant)
    assert "“We timed it” Asha Assistant: With what?" in pdf_text(
        client_of(essay.owner).get(essay.url + "report.pdf").content
    )
