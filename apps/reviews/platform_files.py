"""The gradebook as the file that one learning platform imports. docs/platforms.md has each importer's rules."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from apps.analysis.exports.spreadsheets import Cell, Rows
from apps.courses.models import Expected, Membership, Student
from apps.experiments.points import shown
from apps.reviews.gradebook import Gradebook, Line, heading_with_highest, prelab_title
from apps.web.listing import folded

# Canvas takes a heading with such words for one of its totals, and a closing "(12)" for an assignment's number.
_CANVAS_TOTAL = re.compile(r"(Current|Final|Override) (?=Score|Points|Grade|Status)")
_CANVAS_NUMBER = re.compile(r" \(([0-9]+)\)$")
_BLACKBOARD_HEADING = re.compile(r"(.*?)\s*(?:\[[^\[\]]*\])?\s*\|[0-9]+")


@dataclass(frozen=True)
class MarkColumn:
    """A report's or a pre-lab's released marks, by student."""

    title: str
    highest: Decimal
    marks: Mapping[Student, float]
    excused: frozenset[Student]


@dataclass(frozen=True)
class PlatformFile:
    """`left_out` are the students whom the platform would not know, and who would stop its import."""

    rows: Rows
    left_out: list[Student]


def for_moodle(book: Gradebook) -> PlatformFile:
    """With each student's address from the class list. Where there is one, whoever is not on it is left out."""
    students, columns = list(_lines(book)), list(_columns(book))
    has_list = any(isinstance(student, Membership) and any(_as_listed(student)) for student in students)
    listed = [student for student in students if any(_as_listed(student)) or not has_list]
    known = {student: address for student in listed if (address := _address(student))}
    rows: Rows = [["Full name", "ID number", "Email address"]]
    rows[0] += [heading_with_highest(column.title, column.highest) for column in columns]
    rows += [
        [student.name, student.student_id, address, *_marks(student, columns)] for student, address in known.items()
    ]
    return PlatformFile(rows, [student for student in students if student not in known])


def for_canvas(book: Gradebook) -> PlatformFile:
    """With everyone, since Canvas asks about those whom it does not know. `ID` holds only Canvas's own numbers."""
    columns = list(_columns(book))
    titles = [_CANVAS_NUMBER.sub(r" [\1]", _CANVAS_TOTAL.sub(r"\1-", column.title)) for column in columns]
    rows: Rows = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *titles],
        ["Points Possible", "", "", "", "", *(float(column.highest) for column in columns)],
    ]
    for student in _lines(book):
        ids, name = student.platform_ids, _name(student)
        login = ids.get("login") or _address(student)
        person = [name, ids.get("canvas_id", ""), student.student_id, login, str(student.section or "")]
        rows.append([*person, *_marks(student, columns, excused="EX")])
    return PlatformFile(rows, [])


def for_blackboard(book: Gradebook, own_headings: Sequence[str] = ()) -> PlatformFile:
    """With those who have a username. A column is updated only if it has its heading from `own_headings`."""
    students, columns = list(_lines(book)), list(_columns(book))
    numbered = {folded(found[1]): found[0] for text in own_headings if (found := _BLACKBOARD_HEADING.fullmatch(text))}
    rows: Rows = [["Last Name", "First Name", "Username", "Student ID"]]
    for column in columns:
        points = shown(column.highest).replace(",", ".")
        rows[0].append(numbered.get(folded(column.title), f"{column.title} [Total Pts: {points} Score]"))
    known = [student for student in students if student.platform_ids.get("login")]
    for student in known:
        name = _name(student)
        surname = student.surname or name.rpartition(" ")[2]
        person = [surname, name.removesuffix(surname).strip(), student.platform_ids["login"], student.student_id]
        rows.append([*person, *_marks(student, columns)])
    return PlatformFile(rows, [student for student in students if student not in known])


def numbered_headings(row: Sequence[str]) -> list[str]:
    """Those of a file from Blackboard that name one of its columns of marks."""
    return [text for cell in row if _BLACKBOARD_HEADING.fullmatch(text := " ".join(cell.split())[:500])]


PLATFORM_FILES: dict[str, Callable[[Gradebook], PlatformFile]] = {
    "moodle": for_moodle,
    "canvas": for_canvas,
    "blackboard": for_blackboard,
}


def _lines(book: Gradebook) -> dict[Student, Line]:
    """Return those of the present and the listed students, less any who were anonymised or are not confirmed."""
    return {
        line.student: line
        for line in book.lines
        if isinstance(line.student, Membership | Expected)
        and (line.user is None or line.user.is_active)
        and not line.is_unconfirmed
    }


def _as_listed(student: Student) -> tuple[str, str]:
    """Return the name and the address that the class list has for them."""
    if isinstance(student, Expected):
        return student.name, student.email
    return student.listed_name, student.listed_email


def _name(student: Student) -> str:
    return _as_listed(student)[0] or student.name


def _address(student: Student) -> str:
    return _as_listed(student)[1] or student.email


def _columns(book: Gradebook) -> Iterator[MarkColumn]:
    """Those in which someone has a mark. An empty cell would clear what the platform has there."""
    for place, column in enumerate(book.columns):
        standings = {student: line.standings[place] for student, line in _lines(book).items()}
        excused = frozenset(student for student, standing in standings.items() if standing.status == "excused")
        prelabs = {student: standing.counted_prelab for student, standing in standings.items()}
        for title, highest, parts in (
            (prelab_title(column.title), column.prelab_highest, prelabs),
            (column.title, column.highest, standings),
        ):
            marks = {student: float(part.mark) for student, part in parts.items() if part and part.mark is not None}
            if marks:
                yield MarkColumn(" ".join(title.split()), highest, marks, excused)


def _marks(student: Student, columns: Sequence[MarkColumn], excused: str = "") -> list[Cell]:
    return [column.marks.get(student, excused if student in column.excused else "") for column in columns]
