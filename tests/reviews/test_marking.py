import csv
import io
import zipfile
from decimal import Decimal

import pytest
from django.urls import reverse

from apps.datasets.services import open_sheet
from apps.experiments.services import adopt_version
from apps.results.services import check_answer, submit_report
from apps.reviews.models import Review
from apps.reviews.proposals import proposals_for
from apps.reviews.services import set_own_mark
from tests import factories
from tests.confirming import post_confirmed
from tests.factories import pdf_text, text_of
from tests.reviews.pages import act_on_row, save_marks
from tests.web.test_stale_forms import as_sent

SOURCE = """
format = 1
title = "Timing"
quantities.t = { label = "Time", unit = "s", repeat = 3, ask = true, reference = 4.5 }
quantities.all = { unit = "s", formula = "mean(class.t)" }
[rubric]
value = { title = "Value", points = 2, check = "value", result = "t" }
error = { title = "Uncertainty", points = 2, check = "uncertainty", result = "t" }
digits = { title = "Rounding", points = 1, check = "rounding", result = "t" }
slips = { title = "Slips", points = 1, check = "slips", result = "t" }
tries = { title = "Tries", points = 1.5, check = "tries", result = "t" }
agrees = { title = "Class", points = 0.5, check = "class", result = "t" }
words = { title = "Discussion", points = 2 }
"""
FULL = {"value": "2", "error": "2", "digits": "1", "slips": "1", "tries": "1,5", "agrees": "0.5", "words": "2"}


def submitted(lab, assignment, team, *answers, readings=("4.0", "4.3", "5.1")):
    """The readings' mean is 4.47 ± 0.33 s, with s = 0.57 s."""
    sheet = open_sheet(assignment, team)
    factories.enter(sheet, t=list(readings))
    factories.enter(sheet, part="text", discussion="The watch was slow to start.")
    for answer in answers:
        factories.enter(sheet, part="answer", t=answer)
        check_answer(sheet, lab.owner, "t")
    return submit_report(sheet, lab.owner)


@pytest.fixture
def timing(lab):
    lab.timing = factories.assignment(lab.course, SOURCE)
    lab.submission = submitted(lab, lab.timing, lab.sheet.team, "4.47 ± 0.33")
    lab.url = reverse("submission", args=[lab.submission.pk])
    return lab


def save(client, url, then="stay", seen=(), comment="", **points):
    form = {f"points.{key}": value for key, value in points.items()} | {
        f"seen.{key}": value for key, value in dict(seen).items()
    }
    return save_marks(client, url, form | {"comment": comment, "then": then})


def gradebook(client, lab):
    rows = csv.reader(
        io.StringIO(client.get(reverse("gradebook-file", args=[lab.course.pk])).content.decode("utf-8-sig"))
    )
    return {row[0]: row[-1] for row in rows}


@pytest.mark.parametrize(
    ("answers", "shares"),
    [
        (["4.47 ± 0.33"], [1, 1, 1, 1, 1]),
        (["4.47 ± 0.57", "4.47 ± 0.33"], [1, 1, 1, 0.5, 2 / 3]),
        (["4.467 ± 0.328"], [1, 1, 0, 1, 0]),
        (["4.47 ± 0.57", "4.47 ± 0.27", "4.47 ± 0.57", "4.47 ± 0.33"], [1, 0, 1, 0, 0]),
        ([], [0, 0, 0, 0, 0]),
    ],
    ids=["right", "second try", "too many digits", "copied once revealed", "no answer"],
)
def test_what_can_be_checked_is_proposed(lab, answers, shares):
    assignment = factories.assignment(lab.course, SOURCE)
    proposals = proposals_for(submitted(lab, assignment, lab.sheet.team, *answers), assignment.worksheet.rubric)
    assert [proposal.share for proposal in proposals.values()] == pytest.approx(shares)


@pytest.mark.parametrize(("others", "share"), [(4.6, 1), (5.3, 0.5), (9, 0)])
def test_agreement_with_the_class_is_proposed(timing, others, share):
    for shift in (-0.01, 0, 0.01):
        factories.enter(
            open_sheet(timing.timing, factories.team(timing.course, "Other")[0].team), t=[others + shift] * 3
        )
    assert proposals_for(timing.submission, timing.timing.worksheet.rubric)["agrees"].share == share


def test_marks_and_comments_stay_hidden_until_released(timing, client_of):
    client = client_of(timing.assistant)
    save(client, timing.url, comment="Mind the *start*.", **FULL | {"words": "0,25"})
    client.post(timing.url + "comments/", {"anchor": "result-t", "text": "Three is few.", "keep": "on"})

    def seen_by_team():
        client = client_of(timing.partner)
        pages = [text_of(client.get(url)) for url in (timing.url, reverse("course", args=[timing.course.pk]))]
        texts = [*pages, pdf_text(client.get(timing.url + "report.pdf").content)]
        return [[words in text for words in ("8.25 / 10", "Mind the", "Three is few.")] for text in texts]

    assert seen_by_team() == [[False] * 3] * 3
    assert gradebook(client_of(timing.instructor), timing)["Pau Partner"] == ""
    act_on_row(client_of(timing.instructor), timing.timing, "Olga Owner", "release")
    assert seen_by_team() == [[True] * 3, [True, False, False], [True] * 3]
    assert "Discussion 0.25 2 Total 8.25 10" in pdf_text(client.get(timing.url + "report.pdf").content)
    assert timing.course.banked_comments.get().text == "Three is few."


@pytest.mark.parametrize("points", ["2,5", "-1", "good", "NaN"])
def test_impossible_points_are_refused_and_the_comment_kept(timing, client_of, points):
    assert (
        "A long comment" in save(client_of(timing.instructor), timing.url, comment="A long comment", words=points).text
    )
    assert not Review.objects.exists()


def test_two_markers_are_told_of_each_other_and_neither_loses_work(timing, client_of):
    save(client_of(timing.assistant), timing.url, comment="First", value="1", words="1")
    page = save(client_of(timing.instructor), timing.url, comment="Second", error="2", words="2")
    assert page.context["others"] == ["Asha Assistant"]
    assert Review.objects.get().shares == {"value": 0.5, "error": 1, "words": 0.5}
    form = page.context["form"]
    assert (set(form.errors), form["comment"].value()) == ({"points.words", "comment"}, "Second")
    assert "“First”" in page.text
    client_of(timing.instructor).post(
        timing.url, {name: "" if form[name].value() is None else form[name].value() for name in form.fields}
    )
    assert (Review.objects.get().shares["words"], Review.objects.get().comment) == (1, "Second")


def test_changing_an_items_points_updates_everyone_and_is_logged(timing, client_of):
    client = client_of(timing.instructor)
    save(client, timing.url, then="release", **FULL | {"words": "1"})
    post_confirmed(client, reverse("summary", args=[timing.timing.pk]), FULL | {"words": "6"})
    assert gradebook(client, timing) == {
        "Full name": "Timing (out of 14)",
        "Olga Owner": "11",
        "Pau Partner": "11",
        "Cleo Classmate": "",
    }
    change = Review.objects.get().changes.last()
    assert (change.kind, change.before, change.after, change.by) == ("rubric", 9, 11, timing.instructor)


def test_a_renamed_item_keeps_its_points(timing):
    factories.mark(timing.submission, timing.instructor, share=0.5)
    adopt_version(
        timing.timing, SOURCE.replace("words =", "prose ="), timing.instructor, {"rubric.words": "rubric.prose"}
    )
    assert Review.objects.get().mark == 5


def test_one_members_mark_can_differ_with_a_reason_that_only_they_see(timing, client_of):
    factories.mark(timing.submission, timing.instructor)
    client, form = client_of(timing.instructor), {"own-member": timing.partner.pk, "own-mark": "6,5"}
    assert "required" in client.post(timing.url + "own-mark/", form).text
    post_confirmed(client, timing.url + "own-mark/", form | {"own-reason": "Left early"})
    assert (gradebook(client, timing)["Olga Owner"], gradebook(client, timing)["Pau Partner"]) == ("10", "6.5")
    assert "Left early" in client_of(timing.partner).get(timing.url).text
    assert "Left early" not in client_of(timing.owner).get(timing.url).text


@pytest.mark.parametrize(("changed", "meanwhile", "asks"), [("partner", 4, 1), ("partner", None, 1), ("owner", 4, 0)])
def test_a_stale_form_asks_before_it_replaces_a_members_own_mark(timing, client_of, changed, meanwhile, asks):
    factories.mark(timing.submission, timing.instructor)
    set_own_mark(timing.submission, timing.partner, Decimal(8), "Came late", timing.instructor)
    client = client_of(timing.instructor)

    def send(page):
        typed = {"own-member": timing.partner.pk, "own-mark": "6", "own-reason": "Left early"}
        seen = {name: value for name, value in as_sent(page).items() if name.startswith("own-")}
        return post_confirmed(client, timing.url + "own-mark/", seen | typed)

    page = client.get(timing.url)
    set_own_mark(timing.submission, getattr(timing, changed), meanwhile and Decimal(meanwhile), "", timing.instructor)
    page = send(page)
    if asks:
        assert f"Someone has changed this to “{meanwhile or 10}”" in page.text
        assert gradebook(client, timing)["Pau Partner"] == str(meanwhile or 10)
        send(page)
    assert gradebook(client, timing)["Pau Partner"] == "6"


def test_a_returned_report_is_revised_and_its_differences_shown(timing, client_of):
    client, sheet = client_of(timing.instructor), timing.submission.sheet
    assert "what the team should revise" in save(client, timing.url, then="return").text
    save(client, timing.url, then="return", comment="Take more readings.", **FULL)
    page = text_of(client_of(timing.owner).get(timing.url))
    assert ("Take more readings." in page, "10 / 10" in page) == (True, False)

    factories.enter(sheet, t=["4.0", "4.3", "4.6"])
    factories.enter(sheet, part="text", discussion="The watch was quick to start.")
    page = text_of(
        client_of(timing.instructor).get(reverse("submission", args=[submit_report(sheet, timing.owner).pk]))
    )
    for words in (
        "Time, row 3: <del>5.1</del> → <ins>4.6</ins>",
        "<del>slow </del> <ins>quick </ins>",
        "<ins>4.30 ± 0.17 s</ins>",
    ):
        assert words in page
    assert "4.47 ± 0.33 s" in text_of(client.get(timing.url))


def test_an_extension_takes_a_team_off_the_late_list(lab, client_of):
    assignment, client = factories.assignment(lab.course, SOURCE, days=-1), client_of(lab.instructor)
    for team in (lab.sheet.team, lab.other_sheet.team):
        submitted(lab, assignment, team)
    act_on_row(client, assignment, "Olga Owner", "extend", due_at="2099-01-01T00:00")
    rows = client.get(reverse("assignment", args=[assignment.pk]), {"show": "late"}).context["rows"]
    assert [row.team for row in rows] == [lab.other_sheet.team]


def test_saving_leads_to_the_next_report_of_the_filter(timing, client_of):
    marked = submitted(timing, timing.timing, timing.other_sheet.team)
    waiting = submitted(timing, timing.timing, factories.team(timing.course, "Third")[0].team)
    factories.mark(marked, timing.instructor)
    page = save(client_of(timing.instructor), timing.url + "?show=to-mark", then="next", **FULL)
    assert page.redirect_chain[-1][0] == f"/submissions/{waiting.pk}/?show=to-mark"


def test_hidden_names_are_in_no_page_pdf_or_archive_of_the_markers(timing, client_of):
    factories.enter(open_sheet(timing.timing, timing.other_sheet.team), author=timing.classmate, t="4")
    client_of(timing.instructor).post(reverse("marks-control", args=[timing.timing.pk]), {"action": "hide-names"})
    client, sheet = client_of(timing.assistant), timing.submission.sheet
    urls = [timing.url, f"/assignments/{timing.timing.pk}/", f"/sheets/{sheet.pk}/", f"/sheets/{sheet.pk + 1}/history/"]
    shown = [client.get(url).text for url in [*urls, f"/sheets/{sheet.pk}/downloads/worksheet.toml"]]
    archive = zipfile.ZipFile(
        io.BytesIO(b"".join(client.get(reverse("all-reports", args=[timing.timing.pk])).streaming_content))
    )
    assert archive.namelist() == ["team-001.pdf"]
    assert not any(
        name in text for text in [*shown, pdf_text(archive.read("team-001.pdf"))] for name in ("Olga", "Pau", "Cleo")
    )


def test_the_summary_counts_slips_by_team_and_spreads_by_marker(timing, client_of):
    for name, share in (("A", 0.5), ("B", 0.7)):
        made = submitted(timing, timing.timing, factories.team(timing.course, name)[0].team, "4.47 ± 0.57", "4.5 ± 0.6")
        factories.mark(made, timing.assistant, share=share)
    context = client_of(timing.instructor).get(reverse("summary", args=[timing.timing.pk])).context
    assert context["slips"] == [("Time", "gave s for the error of a mean", 2)]
    (spread,) = context["spreads"]
    assert (spread.marker, spread.n, Decimal(spread.mean), spread.sd) == ("Asha Assistant", 2, 6, "1.4")


def test_without_a_rubric_there_is_one_mark_out_of_the_assignments_highest(lab, client_of):
    assignment = factories.assignment(lab.course, SOURCE.partition("[rubric]")[0])
    url = reverse("submission", args=[submitted(lab, assignment, lab.sheet.team).pk])
    save(client_of(lab.instructor), url, then="release", overall="8,5")
    assert "8.5 / 10" in text_of(client_of(lab.owner).get(url))
