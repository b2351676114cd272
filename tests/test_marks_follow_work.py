"""Random terms, against a plain ledger of who did what: nobody reads work that is not theirs, and no mark moves."""

import random
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

import pytest
import tomli_w
from django.test import Client
from django.urls import reverse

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
from apps.web.http import RefusedError
from tests import factories
from tests.factories import fresh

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
        courses.change_role(courses.enrol(self.random.choice(self.users), self.course), "student")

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
