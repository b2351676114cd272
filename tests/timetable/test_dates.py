from datetime import UTC, datetime, timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.courses import services as courses
from apps.datasets.services import open_sheet
from apps.results.services import submit_report
from apps.reviews.services import add_comment, return_for_revision
from apps.timetable import services
from apps.timetable.models import LabDay
from apps.timetable.selectors import dates_for
from apps.web.http import RefusedError
from tests import factories
from tests.factories import fresh

ROTATION = {"at_once": 1, "weeks_apart": 1, "due_days_after": 7, "due_time": "23:59", "prelab_hours_before": 2}


def utc(month, day, hour=0, minute=0):
    return datetime(2041, month, day, hour, minute, tzinfo=UTC)


@pytest.fixture
def term(lab, client_of):
    """Two teams rotate through two experiments in Madrid, from Monday 18 March. Summer time begins on the 31st."""
    factories.configure(lab.course, time_zone="Europe/Madrid")
    courses.set_groups(lab.course, {team.pk: "Monday" for team in lab.course.teams.all()})
    lab.section, lab.second = lab.course.sections.get(), factories.assignment(lab.course, days=8)
    courses.set_reach(lab.assistant.memberships.get(), [lab.section], sees_all=False)
    lab.form = ROTATION | {
        "experiments": [lab.assignment.pk, lab.second.pk],
        f"first.{lab.section.pk}": "2041-03-18T09:00",
    }
    lab.form |= {"opens_days_before": 3, "closes_days_after": 14}
    client_of(lab.instructor).post(reverse("rotation", args=[lab.course.pk]), lab.form)
    return lab


def dates_of(user, assignment):
    return dates_for(user.memberships.get(), fresh(assignment))


def test_every_date_follows_from_the_teams_own_lab_day_on_the_courses_clock(term):
    first, second = (dates_of(user, term.assignment) for user in (term.owner, term.classmate))
    assert (first.opens_at, first.prelab_due_at, first.lab_at) == (utc(3, 14, 23), utc(3, 18, 6), utc(3, 18, 8))
    assert (first.due_at, first.closes_at) == (utc(3, 25, 22, 59), utc(4, 1, 21, 59))
    assert (second.lab_at, second.due_at) == (utc(3, 25, 8), utc(4, 1, 21, 59))
    assert dates_of(factories.member(term.course).user, term.assignment).due_at == second.due_at


def test_the_most_specific_exception_wins_and_puts_off_the_closing(term):
    for whom, day in ((term.owner, 12), (term.sheet.team, 11), (term.section, 10)):
        services.set_exception(term.assignment, whom, due_at=utc(4, day, 22, 59))
    found = [dates_of(user, term.assignment) for user in (term.owner, term.partner, term.classmate)]
    assert [dates.due_at.day for dates in found] == [12, 11, 10]
    assert found[0].closes_at == utc(4, 19, 21, 59)
    services.set_exception(term.assignment, term.classmate, lab_at=utc(5, 6, 8))
    assert dates_of(term.classmate, term.assignment).due_at == utc(5, 13, 21, 59)


def test_a_begun_experiment_keeps_its_dates_through_a_swap_and_a_new_rotation(term, client_of):
    factories.configure(fresh(term.assignment), opens_days_before=None)
    factories.enter(fresh(term.sheet), s="1")
    courses.swap_places(term.partner.memberships.get(), term.classmate.memberships.get())
    again = term.form | {f"first.{term.section.pk}": "2041-05-06T09:00", "replaces": "on"}
    client_of(term.instructor).post(reverse("rotation", args=[term.course.pk]), again)
    assert [dates_of(term.partner, a).lab_at.month for a in (term.assignment, term.second)] == [3, 5]


def test_an_assistant_makes_exceptions_in_their_own_section_only(term, client_of):
    client, url = client_of(term.assistant), reverse("dates", args=[term.assignment.pk])
    for user in (term.owner, factories.member(term.course).user):
        client.post(url, {"action": "exception", "other-whom": f"user-{user.pk}", "other-due_at": "2041-06-01T12:00"})
    assert [(e.user, e.due_at) for e in term.assignment.exceptions.all()] == [(term.owner, utc(6, 1, 10))]
    assert client.post(url, {"action": "dates", "due_at": "2041-06-01T12:00"}).status_code == 404


def test_the_grid_moves_a_lab_and_names_what_is_wrong(term, client_of):
    client, url = client_of(term.instructor), reverse("timetable", args=[term.course.pk])
    one, two = term.assignment.pk, term.second.pk

    def save(days, own):
        cells = {f"cells.{term.sheet.team_id}": own, f"cells.{term.other_sheet.team_id}": [two, one, ""]}
        cells["seen"] = client.get(url).context["grid"].seen
        return client.post(url, {"day": days, "time": ["09:00", "15:00", "15:00"], **cells}, follow=True)

    days = ["2041-03-18", "2041-03-26", ""]
    assert "Team 1 has “Height" in save(days, [one, one, ""]).text
    assert "Lab 3 needs a day" in save(days, [one, "", two]).text
    assert dates_of(term.owner, term.second).lab_at == utc(3, 25, 8)
    assert "and there is apparatus for 1" in save(days, [two, one, ""]).text
    assert dates_of(term.owner, term.assignment).lab_at == utc(3, 26, 14)


def test_a_grid_that_was_left_open_keeps_later_changes_or_asks(term, client_of):
    client, url = client_of(term.instructor), reverse("timetable", args=[term.course.pk])

    def save(grid, first_day):
        days, times = zip(*grid.days, strict=True)
        cells = {f"cells.{row.key}": row.cells for row in grid.rows}
        return client.post(url, {"day": [first_day, *days[1:]], "time": times, "seen": grid.seen, **cells})

    def owners_days():
        return [dates_of(term.owner, a).lab_at.day for a in (term.assignment, term.second)]

    old = client.get(url).context["grid"]
    term.second.lab_days.filter(team=term.sheet.team).update(starts_at=utc(3, 27, 8))
    save(old, "2041-03-19")
    assert owners_days() == [19, 27]
    page = save(old, "2041-03-20")
    assert ("someone else has just saved “19 Mar, 09:00”" in page.text, owners_days()) == (True, [19, 27])
    save(page.context["grid"], "2041-03-20")
    assert owners_days() == [20, 27]


def test_without_a_limit_on_apparatus_the_section_has_the_lab_days(term, client_of):
    client_of(term.instructor).post(
        reverse("rotation", args=[term.course.pk]), term.form | {"at_once": "", "replaces": "on"}
    )
    assert [(day.section, day.starts_at.day) for day in LabDay.objects.order_by("starts_at")] == [
        (term.section, 18),
        (term.section, 25),
    ]


def test_the_board_shows_a_lab_day_whichever_experiments_the_teams_are_on(term, client_of):
    boards = (
        client_of(term.assistant)
        .get(reverse("lab-day", args=[term.course.pk]), {"day": "2041-03-25"})
        .context["boards"]
    )
    found = {board.assignment: [tile.team.number for tile in board.tiles] for board in boards}
    assert found == {term.assignment: [2], term.second: [1]}


def test_the_feed_has_the_students_own_dates_until_its_address_is_renewed(term, client_of):
    client, url = client_of(term.classmate), reverse("own-dates", args=[term.course.pk])
    address = client.get(url).context["feed"]
    lines = Client().get(address).text.replace("\r\n ", "").split("\r\n")
    starts = [line.removeprefix("DTSTART:") for line in lines if line.startswith("DTSTART")]
    assert starts == ["20410318T080000Z", "20410325T080000Z", "20410325T225900Z", "20410401T215900Z"]
    assert "SUMMARY:Lab: Height of a column\\, with a person as the reference" in lines
    client.post(url)
    assert Client().get(address).status_code == 404


def test_before_it_opens_students_see_only_its_dates(term, client_of):
    client = client_of(term.owner)
    for route in ("own-sheet", "own-report", "class", "instructions"):
        page = client.get(reverse(route, args=[term.assignment.pk]), follow=True).text
        assert ("not open yet" in page, "15 Mar 2041, 00:00" in page, "shadow" in page) == (True, True, False)
    routes = ("draft-pdf", "preview", "sheet-results", "sheet-changes", "history", "downloads")
    assert {client.get(reverse(route, args=[term.sheet.pk])).status_code for route in routes} == {404}
    with pytest.raises(RefusedError, match="opens on 15 Mar 2041"):
        factories.enter(fresh(term.sheet), author=term.owner, s="1")


def test_once_it_closes_only_an_extension_or_a_return_lets_work_go_on(lab):
    factories.enter(lab.sheet, s="1")
    add_comment(
        returned := submit_report(lab.other_sheet, lab.classmate), lab.instructor, "result-H", "Again.", keep=False
    )
    return_for_revision(returned, lab.instructor)
    factories.configure(lab.assignment, due_at=timezone.now() - timedelta(2), closes_at=timezone.now() - timedelta(1))
    with pytest.raises(RefusedError, match="closed on"):
        submit_report(open_sheet(lab.assignment, lab.sheet.team), lab.owner)
    assert submit_report(fresh(lab.other_sheet), lab.classmate).number == 2
    services.set_exception(lab.assignment, lab.sheet.team, due_at=timezone.now())
    assert submit_report(fresh(lab.sheet), lab.owner).number == 1


def test_dates_in_an_impossible_order_are_refused(lab, client_of):
    form = {"action": "dates", "due_at": "2041-06-01T12:00", "closes_at": "2041-05-01T12:00"}
    assert (
        "cannot come before “Due”"
        in client_of(lab.instructor).post(reverse("dates", args=[lab.assignment.pk]), form).text
    )


def test_a_rotation_leaves_the_experiments_in_their_order(lab):
    experiments = [lab.assignment, *(factories.assignment(lab.course, days=days) for days in (8, 9))]
    services.fill_timetable(lab.course, services.Rotation(experiments, {None: utc(3, 18)}, stations=1))
    assert list(lab.course.assignments.all()) == experiments


def test_a_student_cannot_leave_their_deadlines_behind_with_their_team(term):
    with pytest.raises(RefusedError, match="place in the timetable"):
        courses.leave_team(term.owner.memberships.get())


def test_a_team_that_changes_section_keeps_the_dates_of_what_it_has_begun(lab):
    monday, thursday = (courses.section_named(lab.course, name) for name in ("Monday", "Thursday"))
    other = factories.assignment(lab.course)
    for section, day in ((monday, 18), (thursday, 21)):
        services.set_lab_days(lab.course, section, {None: {a.pk: utc(3, day) for a in (lab.assignment, other)}})
    courses.move_team(lab.sheet.team, thursday)
    factories.enter(lab.sheet, s="1")
    courses.move_team(lab.sheet.team, monday)
    assert [dates_of(lab.owner, a).lab_at.day for a in (lab.assignment, other)] == [21, 18]


def test_a_new_team_gets_the_apparatus_of_one_that_everyone_has_left(term, client_of):
    courses.place_in_team(term.classmate.memberships.get(), None)
    courses.form_team(term.course, [term.classmate.memberships.get()])
    client_of(term.instructor).post(reverse("rotation", args=[term.course.pk]), term.form)
    assert [dates_of(term.classmate, a).lab_at.day for a in (term.assignment, term.second)] == [25, 18]


def test_a_new_team_takes_over_the_lab_days_of_the_team_that_it_empties(term):
    courses.form_team(term.course, [user.memberships.get() for user in (term.owner, term.classmate)])
    assert [dates_of(term.owner, a).lab_at.day for a in (term.assignment, term.second)] == [25, 18]


def test_filling_in_again_leaves_each_experiments_own_dates_and_offsets(term, client_of):
    factories.configure(fresh(term.second), due_days_after=3, due_at=utc(7, 1), stations=2)
    third = factories.assignment(term.course, days=9)
    before = list(term.course.assignments.exclude(pk=third.pk).values())
    form = term.form | {"due_days_after": 10, "experiments": [*term.form["experiments"], third.pk]}
    page = client_of(term.instructor).post(reverse("rotation", args=[term.course.pk]), form, follow=True)
    assert list(term.course.assignments.exclude(pk=third.pk).values()) == before
    assert (fresh(third).due_days_after, third.lab_days.count(), "keep their own deadlines" in page.text) == (
        10,
        2,
        True,
    )
    client_of(term.instructor).post(reverse("rotation", args=[term.course.pk]), form | {"replaces_offsets": "on"})
    assert (fresh(term.second).due_days_after, fresh(term.second).due_at) == (10, utc(7, 1))


def test_the_course_remembers_its_holidays_and_its_fortnights(term, client_of):
    client, url = client_of(term.instructor), reverse("rotation", args=[term.course.pk])
    client.post(url, term.form | {"break.0": "2041-04-17", "weeks_apart": 2, "replaces": "on"})
    form = client.get(url).context["form"]
    assert (str(form["break.0"].value()), form["weeks_apart"].value()) == ("2041-04-17", 2)
    # From a page that was opened before the holiday was set.
    third = factories.assignment(term.course, days=9)
    client.post(url, term.form | {"experiments": [third.pk], "weeks_apart": 2})
    assert sorted(day.starts_at for day in third.lab_days.all()) == [utc(4, 29, 7), utc(5, 13, 7)]
    client.post(url, term.form | {"seen_breaks": form["seen_breaks"].value()})
    assert not term.course.holidays.exists()


def test_a_swap_says_first_whose_work_it_makes_overdue(lab, client_of):
    services.set_lab_days(lab.course, None, {lab.sheet.team: {lab.assignment.pk: timezone.now() - timedelta(30)}})
    swap = {"action": "swap", "ticked": [user.memberships.get().key for user in (lab.owner, lab.classmate)]}
    page = client_of(lab.instructor).post(reverse("people", args=[lab.course.pk]), swap)
    assert (page.context["title"], factories.changes_on(page)) == (
        "This makes work overdue",
        [("Cleo Classmate", "no mark", "Overdue")],
    )
