"""All that a course's marks follow from, read in a fixed number of queries however many students there are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import User
from apps.courses.models import Course, Expected, FormerStudent, Student, Team
from apps.courses.selectors import students_of
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.prelabs.models import PrelabResponse
from apps.prelabs.standing import PrelabStanding
from apps.results.models import Submission
from apps.results.selectors import submissions
from apps.reviews.lateness import Lateness, lateness_of
from apps.reviews.models import Absence, OwnMark, RemarkRequest
from apps.reviews.rubric import highest_of, rubric_of
from apps.reviews.standing import Progress, Standing, review_of
from apps.timetable.dates import Timetable, person_key

# An assignment's id and a `person_key`.
_Key = tuple[int, int]


class Records:
    """Of these assignments, for everyone or only for one `user`."""

    def __init__(self, course: Course, assignments: Iterable[Assignment], user: User | None = None) -> None:
        self.course, self.assignments, self._now = course, {a.pk: a for a in assignments}, timezone.now()
        self._rubric_points = {pk: highest_of(rubric_of(a)) for pk, a in self.assignments.items()}
        self._questions = {pk: a.worksheet.prelab for pk, a in self.assignments.items()}
        self._timetable = Timetable(self.assignments.values())
        self._teams = {team.pk: team for team in course.teams.select_related("section")}
        self._read_sheets(user)
        self._read_submissions()
        whose = Q(user=user) if user else Q()
        own = OwnMark.objects.filter(whose, review__submission__sheet__assignment__in=self.assignments)
        self._own_marks = {(mark.review_id, mark.user_id): mark for mark in own}
        theirs = whose & Q(assignment__in=self.assignments)
        self._absences = {
            (a.assignment_id, a.user_id or -(a.listed_id or 0)): a for a in Absence.objects.filter(theirs)
        }
        self._responses = {(r.assignment_id, r.user_id): r for r in PrelabResponse.objects.filter(theirs)}

    def _read_sheets(self, user: User | None) -> None:
        wanted = Sheet.objects.filter(assignment__in=self.assignments, is_begun=True, team__isnull=False)
        if user:
            wanted = wanted.filter(
                Q(pk__in=user.sheets.all()) | Q(author=user) | Q(pk__in=user.submissions.values("sheet"))
            )
        self._wanted = wanted.values("pk")
        self._sheets = {sheet.pk: sheet for sheet in wanted.defer("moves", "additions").order_by("pk")}
        for sheet in self._sheets.values():
            sheet.assignment, sheet.team = self.assignments[sheet.assignment_id], self._team(sheet.team_id)
        self._reports = {(s.readings_id, s.author_id): s for s in self._sheets.values() if s.author_id}
        self._members, self._begun = defaultdict[int, list[int]](list), dict[_Key, Sheet]()
        rows = Sheet.members.through.objects.filter(sheet__in=self._wanted).order_by(
            "sheet__is_frozen", "-sheet", "user"
        )
        for sheet_id, user_id in rows.values_list("sheet", "user"):
            if found := self._sheets.get(sheet_id):
                self._members[sheet_id].append(user_id)
                self._begun[found.assignment_id, user_id] = found

    def _read_submissions(self) -> None:
        self._histories, made = defaultdict[int, list[Submission]](list), dict[int, Submission]()
        for submission in (
            submissions().filter(sheet__in=self._wanted).select_related("review__marker").order_by("number")
        ):
            if sheet := self._sheets.get(submission.sheet_id):
                submission.sheet, made[submission.pk] = sheet, submission
                self._histories[sheet.pk].append(submission)
        self._authored = defaultdict[_Key, list[Submission]](list)
        rows = Submission.authors.through.objects.filter(submission__sheet__in=self._wanted)
        for submission_id, user_id in rows.order_by("submission__submitted_at").values_list("submission", "user"):
            if found := made.get(submission_id):
                self._authored[found.sheet.assignment_id, user_id].append(found)

    def _team(self, team_id: int | None) -> Team | None:
        return self._teams.get(team_id or 0)

    def standings(self, student: Student | FormerStudent) -> list[Standing]:
        key = person_key(student)
        return [self._standing(a, key, student.team_id, student.section_id) for a in self.assignments.values()]

    def _standing(self, assignment: Assignment, user_id: int, team_id: int | None, section_id: int | None) -> Standing:
        """`team_id` and `section_id` are their present ones, which count only if they have not begun."""
        key = (assignment.pk, user_id)
        history = self._authored.get(key, [])
        reviews = [review for submission in history if (review := review_of(submission)) and review.released_at]
        counted = reviews[-1].as_released() if reviews else None
        sheet = counted.submission.sheet if counted else history[-1].sheet if history else self._begun.get(key)
        if sheet:
            dates = self._timetable.of_sheet(sheet, user_id)
        else:
            dates = self._timetable.dates(assignment, self._team(team_id), user_id, section_id)
        lateness = Lateness()
        if sheet and history:  # Handing in a revision makes nobody late.
            first = self._histories[sheet.pk][0]
            lateness = lateness_of(self.course, first.submitted_at, dates.due_at, sheet.is_lateness_waived)
        questions = self._questions[assignment.pk]
        return Standing(
            assignment,
            sheet,
            history,
            counted,
            self._own_marks.get((counted.pk, user_id)) if counted else None,
            dates,
            lateness,
            self._absences.get(key),
            PrelabStanding(questions, self._responses.get(key), dates.prelab_deadline, self._now)
            if questions
            else None,
            self._rubric_points[assignment.pk],
            any(submission.pk in self._awaiting_remark for submission in history),
            self._now,
        )

    @cached_property
    def _students(self) -> dict[int, Student]:
        return {person_key(student): student for student in students_of(self.course)}

    @cached_property
    def _users(self) -> dict[int, User]:
        """With those who have left the course."""
        members = Sheet.members.through.objects.filter(sheet__in=self._wanted).values("user")
        authors = Sheet.objects.filter(pk__in=self._wanted, author__isnull=False).values("author")
        worked = {user.pk: user for user in User.objects.filter(Q(pk__in=members) | Q(pk__in=authors))}
        return worked | {key: one.user for key, one in self._students.items() if not isinstance(one, Expected)}

    @cached_property
    def _awaiting_remark(self) -> set[int]:
        waiting = RemarkRequest.objects.filter(review__submission__sheet__in=self._wanted, replied_at=None)
        return set(waiting.values_list("review__submission", flat=True))

    def reports(self, assignment: Assignment) -> list[Progress]:
        """Every student is in one: that which they have begun, or else the one that their team is still to begin."""
        rows = [*self._begun_reports(assignment), *self._awaited_reports(assignment)]
        return sorted(rows, key=lambda row: (row.team is None, row.team.number if row.team else 0))

    def _begun_reports(self, assignment: Assignment) -> Iterator[Progress]:
        for sheet in self._sheets.values():
            if sheet.assignment_id != assignment.pk:
                continue
            members = self._members.get(sheet.readings_id or sheet.pk, [])
            if sheet.author_id:
                if sheet.author_id in members or self._histories.get(sheet.pk):
                    yield self._progress(assignment, sheet.team, sheet, [sheet.author_id], True)
            elif sheet.has_individual_reports and members:
                unwritten = (
                    u
                    for u in members
                    if (sheet.pk, u) not in self._reports and (assignment.pk, u) not in self._authored
                )
                yield from (self._progress(assignment, sheet.team, sheet, [user_id], True) for user_id in unwritten)
            else:
                yield self._progress(assignment, sheet.team, sheet, members, False)

    def _awaited_reports(self, assignment: Assignment) -> Iterator[Progress]:
        together = defaultdict[tuple[int | None, int], list[int]](list)
        for user_id, student in self._students.items():
            if (assignment.pk, user_id) not in self._begun and (assignment.pk, user_id) not in self._authored:
                is_alone = assignment.has_individual_reports or student.team_id is None
                together[student.team_id, user_id if is_alone else 0].append(user_id)
        for (team_id, alone), user_ids in together.items():
            yield self._progress(assignment, self._team(team_id), None, user_ids, bool(alone))

    def _progress(
        self,
        assignment: Assignment,
        team: Team | None,
        sheet: Sheet | None,
        user_ids: Sequence[int],
        is_individual: bool,
    ) -> Progress:
        user_ids = sorted(user_ids, key=lambda key: (key < 0, abs(key)))
        students = [self._students[key] for key in user_ids if key in self._students]
        sections = {user_id: self._students[user_id].section_id for user_id in user_ids if user_id in self._students}
        history = self._histories.get(sheet.pk, []) if sheet else []
        return Progress(
            assignment,
            team,
            frozenset([*sections.values(), *([sheet.home_section_id] if sheet else [])]),
            sheet,
            [self._users[user_id] for user_id in user_ids if user_id in self._users],
            [student for student in students if isinstance(student, Expected)],
            [
                self._standing(assignment, user_id, team.pk if team else None, sections.get(user_id))
                for user_id in user_ids
            ],
            history,
            is_individual,
            any(submission.pk in self._awaiting_remark for submission in history),
            [student.student_id for student in students],
            team.group if team else ", ".join(str(student.section) for student in students if student.section),
        )
