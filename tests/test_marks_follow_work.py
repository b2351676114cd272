"""Random terms, against a plain ledger of who did what and when.

Nobody reads work that is not theirs, no mark changes hands, and each student's marks and total follow their own dates.
"""

import random
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
import tomli_w
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.courses import services as courses
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.datasets.models import Sheet
from apps.datasets.services import open_own_sheet, open_report
from apps.experiments.services import adopt_version
from apps.results.services import submit_report
from apps.reviews import services as reviews
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import Review
from apps.timetable.services import set_lab_days
from apps.web.http import RefusedError
from tests import factories
from tests.confirming import post_confirmed
from tests.factories import fresh
from tests.reviews.pages import act_on_row

STEPS, CRITERIA = 70, "abc"


def source_with(points):
    rubric = {key: {"title": key.upper(), "points": given} for key, given in points.items()}
    return tomli_w.dumps({"format": 1, "title": "Length", "quantities": {"x": {"unit": "m", "u": 1}}, "rubric": rubric})


@dataclass
class Work:
    """One report, as the test remembers it."""

    experiment: int
    readers: set
    submission: int
    shares: dict
    absent: object
    # What was released, and whether a criterion has been added since, which freezes it.
    total: float
    points: dict
    is_kept: bool = False


class Term:
    def __init__(self, seed):
        self.random, self.course = random.Random(seed), factories.course()
        self.instructor = factories.instructor_of(self.course)
        self.users = [
            m.user for pair in range(3) for m in factories.team(self.course, f"Student {pair}a", f"Student {pair}b")
        ]
        self.points = [dict.fromkeys(CRITERIA, 4) for _experiment in range(3)]
        self.experiments = [factories.assignment(self.course, source_with(points)) for points in self.points]
        factories.configure(self.experiments[0], has_individual_reports=True)
        self.clients = {user: Client() for user in self.users}
        for user, client in self.clients.items():
            client.force_login(user)
        # By sheet, who may read it. By experiment and user, their readings.
        self.readers, self.begun, self.works = {}, {}, []

    def students(self):
        return list(self.course.memberships.filter(role="student"))

    def someone(self):
        return self.random.choice(self.students())

    def measure(self):
        student, number = self.someone(), self.random.randrange(3)
        if (sheet := open_own_sheet(student, fresh(self.experiments[number]))) is None:
            return None
        if (number, student.user) not in self.begun:
            team = {m.user for m in self.students() if m.team == student.team and (number, m.user) not in self.begun}
            self.readers[sheet.pk] = team
            self.begun |= {(number, user): sheet.pk for user in team}
        assert sheet.pk == self.begun[number, student.user]
        with suppress(RefusedError):
            factories.enter(sheet, author=student.user, x=self.random.randrange(100))
        return student.user, number, sheet

    def hand_in(self):
        if (measured := self.measure()) is None:
            return
        user, number, sheet = measured
        if (report := open_report(sheet, user)).is_frozen:
            return
        readers = self.readers.setdefault(report.pk, {user})
        submission, shares = (
            submit_report(report, user),
            {key: self.random.randrange(5) / 4 for key in self.points[number]},
        )
        points = {key: Decimal(self.points[number][key] * share) for key, share in shares.items()}
        review, _conflicts = reviews.save_marking(submission, self.instructor, reviews.Marking(points))
        absent = self.random.choice([None, user])
        if absent:
            reviews.set_own_mark(submission, absent, Decimal(0), "Absent", self.instructor)
        reviews.release(Review.objects.filter(pk=review.pk), self.instructor)
        self.works.append(
            Work(number, readers, submission.pk, shares, absent, sum(points.values()), dict(self.points[number]))
        )

    def move(self):
        teams = [None, courses.new_team(self.course), *self.course.teams.all()]
        courses.place_in_team(self.someone(), self.random.choice(teams))

    def swap(self):
        courses.swap_places(*self.random.sample(self.students(), 2))

    def import_pairs(self):
        order = self.random.sample(self.students(), len(self.students()))
        import_roster(self.course, [Listed(m.email, team=str(n // 2), group="AB"[n // 4]) for n, m in enumerate(order)])

    def remove_or_promote(self):
        if len(self.students()) > 3:
            student = self.someone()
            courses.remove_member(student) if self.random.random() < 0.5 else courses.change_role(student, "assistant")

    def bring_back(self):
        user = self.random.choice(self.users)
        if not user.memberships.exists():
            courses.bring_back(self.course.former_students.get(user=user))
        courses.change_role(user.memberships.get(), "student")

    def edit_rubric(self):
        number, key = self.random.randrange(3), self.random.choice(CRITERIA)
        points = self.points[number]
        if key in points and len(points) > 1 and self.random.random() < 0.5:
            del points[key]
        else:
            points[key] = self.random.choice([2, 4, 8])
        adopt_version(fresh(self.experiments[number]), source_with(points), self.instructor)
        for work in (work for work in self.works if work.experiment == number):
            if points.keys() - work.shares.keys():
                work.is_kept = True
            elif not work.is_kept or points == work.points:
                work.total = sum(given * work.shares[key] for key, given in points.items())
                work.points, work.is_kept = dict(points), False

    def expected_marks(self):
        return {
            (user, work.experiment): 0 if user == work.absent else work.total
            for work in self.works
            for user in work.readers
        }

    def check_marks(self):
        found = {
            (line.student.user, self.experiments.index(standing.assignment)): standing.mark
            for line in gradebook_of(self.course).lines
            for standing in line.standings
            if standing.mark is not None
        }
        assert found == self.expected_marks()

    def check_access(self):
        students = {member.user for member in self.students()}
        pages = {reverse("history", args=[sheet]): readers for sheet, readers in self.readers.items()}
        pages |= {reverse("submission", args=[work.submission]): work.readers for work in self.works}
        assert set(Sheet.objects.filter(is_begun=True).values_list("pk", flat=True)) == self.readers.keys()
        # Assistants read their sections' work by right.
        tried = [user for user in self.users if user in students or not user.memberships.exists()]
        for url, readers in pages.items():
            assert {user for user in tried if self.clients[user].get(url).status_code == 200} == readers & students


@pytest.mark.parametrize("seed", range(4))
def test_nobody_reads_work_they_had_no_part_in_and_no_mark_changes_hands(db, seed):
    term = Term(seed)
    steps = [term.measure, term.hand_in, term.move, term.swap, term.import_pairs]
    steps += [term.remove_or_promote, term.bring_back, term.edit_rubric]
    for number in range(1, STEPS + 1):
        term.random.choice(steps)()
        term.check_marks()
        if number % 14 == 0:
            term.check_access()
    assert len(term.works) >= 3


START, MINUTES_A_DAY = datetime(2041, 2, 4, tzinfo=UTC), 24 * 60
# The evening, the deadline's own minute, and the minute after it.
TIMES_OF_DAY = (18 * 60, MINUTES_A_DAY - 1, MINUTES_A_DAY)


def moment(minute):
    return START + timedelta(minutes=minute)


def end_of(day):
    return (day + 1) * MINUTES_A_DAY - 1


@dataclass
class Report:
    """`handed_in` is a minute of the term, and `points` are of 10."""

    team: int
    authors: set
    handed_in: int | None = None
    points: int = 0


class RotatingTerm:
    """Three pairs rotate through three experiments, with labs at 9:00 and reports due a week later at 23:59.

    Two students are only on the class list at first. The ledger knows people by name and time in whole minutes.
    """

    def __init__(self, seed, monkeypatch):
        self.random, self.minute = random.Random(seed), 0
        monkeypatch.setattr(timezone, "now", lambda: moment(self.minute) + timedelta(seconds=20))
        self.course = factories.course(late_percent_a_day=10)
        self.instructor, self.client = factories.instructor_of(self.course), Client()
        self.team_of = {name: place // 2 for place, name in enumerate(["Ann", "Bo", "Cy", "Di", "Ed", "Flo"])}
        import_roster(self.course, [Listed(self.address(n), name=n, team=str(t)) for n, t in self.team_of.items()])
        self.experiments = [factories.assignment(self.course, source_with({"a": 10}), days=60) for _n in range(3)]
        teams = [self.course.expected.get(name=name).team for name in ("Ann", "Cy", "Ed")]
        days = {
            team: {
                one.pk: moment(self.lab_day(t, e) * MINUTES_A_DAY + 9 * 60) for e, one in enumerate(self.experiments)
            }
            for t, team in enumerate(teams)
        }
        set_lab_days(self.course, None, days)
        # By experiment and name.
        self.reports, self.extensions, self.make_ups, self.excused = {}, {}, {}, set()
        self.users = {}
        for name in ("Ann", "Bo", "Cy", "Ed"):
            self.enrol(name)

    @staticmethod
    def address(name):
        return f"{name.lower()}@test.example"

    @staticmethod
    def lab_day(team, experiment):
        return 2 + 7 * ((team + experiment) % 3)

    def enrol(self, name):
        self.users[name] = factories.configure(factories.user(name), email=self.address(name), is_email_confirmed=True)
        courses.enrol(self.users[name], self.course)

    def begin_day(self, day):
        self.day, self.minute = day, day * MINUTES_A_DAY + self.random.choice(TIMES_OF_DAY)
        self.client.force_login(self.instructor)

    def pick(self):
        return self.random.randrange(3), self.random.choice(sorted(self.team_of))

    def row_of(self, experiment, name):
        if report := self.reports.get((experiment, name)):
            return report.authors
        mates = (other for other, team in self.team_of.items() if team == self.team_of[name])
        return {other for other in mates if (experiment, other) not in self.reports}

    def begin(self, experiment, name):
        report = Report(self.team_of[name], self.row_of(experiment, name) & self.users.keys())
        self.reports |= {(experiment, author): report for author in report.authors}

    def due(self, experiment, name):
        team = report.team if (report := self.reports.get((experiment, name))) else self.team_of[name]
        day = self.make_ups.get((experiment, name), self.lab_day(team, experiment))
        return self.extensions.get((experiment, name), end_of(day + 7))

    def work(self, hands_in):
        done = [(e, name) for e in range(3) for name in self.users if self.lab_day(self.team_of[name], e) <= self.day]
        to_do = [key for key in done if key not in self.reports or self.reports[key].handed_in is None]
        if not to_do:
            return
        experiment, name = key = self.random.choice(to_do)
        if key not in self.reports:
            self.begin(*key)
        user, report = self.users[name], self.reports[key]
        sheet = open_own_sheet(user.memberships.get(), fresh(self.experiments[experiment]))
        factories.enter(sheet, author=user, x=self.minute)
        if hands_in:
            report.handed_in, report.points = self.minute, self.random.randrange(4, 11)
            factories.mark(submit_report(fresh(sheet), user), self.instructor, share=report.points / 10)

    def measure(self):
        self.work(hands_in=False)

    def hand_in(self):
        self.work(hands_in=True)

    def sign_up(self):
        """The labs that have been held stay their partner's alone, even if nothing is typed in yet."""
        if waiting := sorted(self.team_of.keys() - self.users.keys()):
            name = self.random.choice(waiting)
            for experiment in range(3):
                if self.lab_day(self.team_of[name], experiment) <= self.day:
                    self.begin(experiment, name)
            self.enrol(name)

    def swap(self):
        first, second = self.random.sample(sorted(self.users), 2)
        courses.swap_places(*(self.users[name].memberships.get() for name in (first, second)))
        self.team_of |= {first: self.team_of[second], second: self.team_of[first]}

    def extend(self):
        (experiment, name), due = self.pick(), end_of(self.day + self.random.randrange(4))
        act_on_row(self.client, self.experiments[experiment], name, "extend", due_at=f"{moment(due):%Y-%m-%dT%H:%M}")
        self.extensions |= {(experiment, other): due for other in self.row_of(experiment, name)}

    def make_up(self):
        (experiment, name), day = self.pick(), self.day + self.random.randrange(-8, 3)
        whom = (
            f"user-{self.users[name].pk}"
            if name in self.users
            else f"expected-{self.course.expected.get(name=name).pk}"
        )
        form = {"other-whom": whom, "other-lab_at": f"{moment(day * MINUTES_A_DAY):%Y-%m-%d}T09:00"}
        post_confirmed(
            self.client, reverse("dates", args=[self.experiments[experiment].pk]), form | {"action": "exception"}
        )
        self.make_ups[experiment, name] = day

    def excuse(self):
        experiment, name = self.pick()
        act_on_row(self.client, self.experiments[experiment], name, "excuse")
        self.excused |= {(experiment, other) for other in self.row_of(experiment, name)}

    def expected(self, name):
        """Returns the student's due dates, marks, total and whether that is final."""
        dues, marks, scores, is_final = [self.due(experiment, name) for experiment in range(3)], [], [], True
        for experiment, due in enumerate(dues):
            report, mark = self.reports.get((experiment, name)), None
            if report and report.handed_in is not None:
                days_late = len(range(due, report.handed_in, MINUTES_A_DAY))
                scores.append(mark := max(report.points - days_late, 0))
            elif (experiment, name) not in self.excused:
                scores += [0] if self.minute > due else []
                is_final = False
            marks.append(mark)
        total = round(Fraction(10 * sum(scores), len(scores)), 1) if scores else None
        return [moment(due) for due in dues], marks, total, is_final

    def check(self):
        found = {}
        for line in gradebook_of(self.course).lines:
            own = sorted(line.standings, key=lambda standing: standing.assignment.pk)
            total = None if line.total.percent is None else Fraction(line.total.percent)
            found[line.name] = (
                [one.dates.due_at for one in own],
                [one.mark for one in own],
                total,
                line.total.is_final,
            )
        assert found == {name: self.expected(name) for name in self.team_of}


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_marks_and_totals_follow_each_students_own_dates(db, monkeypatch, seed):
    term = RotatingTerm(seed, monkeypatch)
    steps = [term.hand_in] * 10 + [term.extend] * 6 + [term.make_up, term.swap] * 4
    steps += [term.measure, term.excuse, term.sign_up] * 2
    term.random.shuffle(steps)
    for day, step in enumerate(steps, 1):
        term.begin_day(day)
        step()
        term.check()
    assert sum(report.handed_in is not None for report in term.reports.values()) >= 6
