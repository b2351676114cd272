"""Every student's released marks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.exports.spreadsheets import Cell, Rows
from apps.courses.confirming import Mark, Marks
from apps.courses.models import Course, Expected, FormerStudent, Membership, Student
from apps.courses.selectors import by_surname, is_in_section, students_of
from apps.experiments.models import Assignment
from apps.experiments.points import shown
from apps.experiments.selectors import gradable
from apps.prelabs import standing as prelabs
from apps.reviews.records import Records
from apps.reviews.rubric import highest_of, rubric_of
from apps.reviews.standing import Standing
from apps.reviews.totals import Total, total_of
from apps.timetable.dates import has_passed
from apps.web.listing import is_found, natural, sorted_by


@dataclass(frozen=True)
class Column:
    """`title` differs from every other column's, since platforms tell columns apart by their heading."""

    assignment: Assignment
    title: str
    highest: Decimal
    prelab_highest: Decimal


@dataclass(frozen=True)
class Line:
    student: Student | FormerStudent
    standings: list[Standing]
    total: Total

    @property
    def is_former(self) -> bool:
        return isinstance(self.student, FormerStudent)

    @property
    def user(self) -> User | None:
        return None if isinstance(self.student, Expected) else self.student.user

    @property
    def name(self) -> str:
        return self.user.name if self.user else str(self.student)

    @property
    def email(self) -> str:
        return self.student.email if isinstance(self.student, Expected) else self.student.user.address

    @property
    def is_unconfirmed(self) -> bool:
        """Whether they have joined a course with a class list, and nobody has confirmed who they are."""
        return isinstance(self.student, Membership) and self.student.is_waiting

    @property
    def account(self) -> str:
        """Return what staff should know about the student's account, if anything."""
        return _("Not signed up") if self.user is None else _("Not confirmed") if self.is_unconfirmed else ""


@dataclass(frozen=True)
class Gradebook:
    """`lines` are by surname, with everyone on the class list, and last the former students who have marks."""

    assignments: list[Assignment]
    lines: list[Line]

    @cached_property
    def columns(self) -> list[Column]:
        titles = [str(assignment) for assignment in self.assignments]
        return [
            Column(
                assignment,
                f"{title} {titles[:place].count(title) + 1}" if title in titles[:place] else title,
                highest_of(rubric_of(assignment)),
                prelabs.highest_of(assignment.worksheet.prelab),
            )
            for place, (title, assignment) in enumerate(zip(titles, self.assignments, strict=True))
        ]

    def seen_by(self, member: Membership, query: Mapping[str, object]) -> "Gradebook":
        """With the lines of this person's sections that pass the query's `section` and `find`, in its `sort` order."""

        def is_shown(line: Line) -> bool:
            student = line.student
            texts = (line.name, line.email, student.student_id, str(student.section or ""), str(student.team or ""))
            is_asked = is_in_section(student.section_id, query.get("section")) and is_found(query.get("find"), *texts)
            return is_asked and member.looks_after(student.section_id)

        orders = {
            "name": lambda line: by_surname(line.student),
            "section": lambda line: natural(str(line.student.section or "")),
            "total": lambda line: (line.total.percent is not None, line.total.percent or 0),
        }
        lines = sorted_by(filter(is_shown, self.lines), orders, query.get("sort"))
        return replace(self, lines=sorted(lines, key=lambda line: line.is_former))

    @property
    def undecided(self) -> int:
        """Count the present students' overdue reports that have no mark, since they can still be handed in."""
        present = (line for line in self.lines if not line.is_former)
        return sum(one.status == "missing" and one.mark is None for line in present for one in line.standings)

    def as_rows(self) -> Rows:
        """The present students' reports. The first headings are not translated: learning platforms match on them."""
        headings: list[Cell] = [heading_with_highest(column.title, column.highest) for column in self.columns]
        present = (line for line in self.lines if not line.is_former)
        marks = ([*_person(line), *(_number(standing.mark) for standing in line.standings)] for line in present)
        return [["Full name", "ID number", "Email address", *headings], *marks]

    def as_full_rows(self) -> Rows:
        """With former students, sections, pre-labs and totals, and a word wherever there is no mark."""
        headings: list[Cell] = [
            "Full name",
            "ID number",
            "Email address",
            "Login",
            "Canvas ID",
            _("Section"),
            _("Former student"),
        ]
        for column in self.columns:
            headings += (
                [heading_with_highest(prelab_title(column.title), column.prelab_highest)]
                if column.prelab_highest
                else []
            )
            headings.append(heading_with_highest(column.title, column.highest))
        rows: Rows = [[*headings, _("Total, %"), _("Total can still change"), _("Account")]]
        for line in self.lines:
            ids, section = line.student.platform_ids, str(line.student.section or "")
            row = [
                *_person(line),
                ids.get("login", ""),
                ids.get("canvas_id", ""),
                section,
                _("yes") if line.is_former else "",
            ]
            for column, standing in zip(self.columns, line.standings, strict=True):
                parts = (standing.counted_prelab or standing, standing) if column.prelab_highest else (standing,)
                row += [part.label if part.mark is None else float(part.mark) for part in parts]
            rows.append([*row, _number(line.total.percent), "" if line.total.is_final else _("yes"), line.account])
        return rows

    def released_marks(self, with_totals: bool) -> Marks:
        """Return what students see: their released marks, their overdue work and, if asked for, their totals."""
        marks: Marks = {}
        for line in self.lines:
            if line.user is None:
                continue
            user_id = line.user.pk
            for column, standing in zip(self.columns, line.standings, strict=True):
                pk, prelab = column.assignment.pk, standing.counted_prelab
                name = _("Name hidden") if column.assignment.hides_names else line.name
                if standing.mark is not None:
                    text = f"{shown(standing.mark)} / {shown(standing.out_of)}"
                    marks[user_id, str(pk)] = Mark(name, column.title, text, "mark", pk)
                elif standing.status == "excused":
                    marks[user_id, str(pk)] = Mark(name, column.title, standing.label, "mark", pk)
                elif standing.status == "missing" and not line.is_former:
                    marks[user_id, str(pk)] = Mark(name, column.title, _("Overdue"), "overdue", pk)
                if prelab and prelab.mark is not None:
                    text = f"{shown(prelab.mark)} / {shown(prelab.out_of)}"
                    marks[user_id, f"{pk} prelab"] = Mark(name, prelab_title(column.title), text, "mark", pk)
            if with_totals and not line.is_former:
                text = _("no mark") if line.total.percent is None else f"{shown(line.total.percent)} %"
                marks[user_id, "total"] = Mark(line.name, _("Total"), text, "total")
        return marks


def prelab_title(title: str) -> str:
    return _("{title}: pre-lab").format(title=title)


def heading_with_highest(title: str, highest: Decimal) -> str:
    return _("{title} (out of {highest})").format(title=title, highest=shown(highest))


def _person(line: Line) -> list[Cell]:
    """Return their name, ID and address. An unconfirmed address is left out, since it may be another student's."""
    return [line.name, line.student.student_id, "" if line.is_unconfirmed else line.email]


def _number(mark: Decimal | None) -> float | None:
    return None if mark is None else float(mark)


def _owed_by(student: Student | FormerStudent, standings: list[Standing]) -> list[Standing]:
    """Return the standings without the work that a former student had not handed in, and was due after they left."""
    if not isinstance(student, FormerStudent):
        return standings
    return [one for one in standings if one.history or has_passed(one.dates.due_at, student.left_at)]


def gradebook_of(course: Course, assignment_id: int | None = None) -> Gradebook:
    """Of all experiments, or of one. A mark goes to its report's authors, whichever team they are in now."""
    assignments = [assignment for assignment in gradable(course) if assignment_id in (None, assignment.pk)]
    records, former = Records(course, assignments), course.former_students.select_related("user", "section", "team")
    lines = []
    students: list[Student | FormerStudent] = [*students_of(course), *former]
    for student in sorted(students, key=lambda one: (isinstance(one, FormerStudent), by_surname(one))):
        standings = records.standings(student)
        line = Line(student, standings, total_of(_owed_by(student, standings), course.drop_lowest))
        if not line.is_former or any(s.history or s.absence or (s.prelab and s.prelab.response) for s in standings):
            lines.append(line)
    return Gradebook(assignments, lines)
