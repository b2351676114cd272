"""A class list from a file, as a learning platform or a registrar's office gave it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import read_cells
from apps.courses.matching import plain_id
from apps.web.listing import folded

MOST_STUDENTS, MOST_COLUMNS, LARGEST_LIST = 5_000, 30, 5_000_000
_HEADER_WITHIN, _MOST_NOTES = 30, 40
_AND = "(and|y|e|i|und|et)?"
_FIRST = "firstnames?|givennames?|forenames?|imie|imiona|vorname|prenom"
_LAST = "lastnames?|surnames?|familyname|apellidos?|cognoms?|nazwisko|nachname"
_NAME = "(full|student)?name|student|nombres?(completo)?|nom(complet)?|alumn[eoa]|estudiante?"
# Headings without case, accents or spaces, in the languages that such lists come in. The first match counts.
HEADINGS = {
    "first": _FIRST,
    "last": _LAST,
    "surname_first": f"({_LAST}){_AND}({_FIRST}|{_NAME})|sortablename",
    "name": f"{_NAME}|({_FIRST}|{_NAME}){_AND}({_LAST})",
    "email": "e?mail(address)?|(direccionde)?correo(electronico)?|correu(electronic)?|adrecaelectronica|adresemail",
    "canvas_id": "canvasuserid",
    "student_id": "(student|sis|sisuser|user)?(id|number|no)|idnumber|numer(ode|o|od)?id|ni[uaef]|dni(nie)?"
    "|(nr|numer)(albumu|indeksu)|indeks|matricula",
    "login": "(sis)?login(id)?|username|(nombrede)?usuario",
    "team": "teams?|pairs?|groupname|equipo?|pareja|parella|zespol|para",
    "section": "sections?|seccion?|sekcja|turno|torn",
    "group": "groups?|grupo?s?|grup[ay]|gruppen?",
}
_ADDRESS = re.compile(r"[^\s<>,;:\"]+@[^\s<>,;\"]+")
# As a program writes an ID that it took for a number.
_WHOLE_NUMBER = re.compile(r"^([0-9]+)\.0$")
# Rows of a Canvas gradebook that are not people.
_NOT_PEOPLE = ("points possible", "puntos posibles", "punts possibles", "student, test", "test student")


@dataclass(frozen=True)
class Listed:
    """One student. `group` is their section."""

    email: str
    name: str = ""
    student_id: str = ""
    team: str = ""
    group: str = ""
    surname: str = ""
    platform_ids: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.name or self.email or self.student_id


class ClassList:
    """A file's `rows` below its `headings`, with what each column seems to be in `meanings`."""

    def __init__(self, content: bytes, encoding: str | None = None) -> None:
        if len(content) > LARGEST_LIST:
            message = _("A class list may be {limit} MB. Remove the columns that are not needed.")
            raise AnalysisError("too-large", message.format(limit=LARGEST_LIST // 10**6))
        grid, self.notes = read_cells(content, encoding)
        grid = [[" ".join(cell.split()) for cell in row[:MOST_COLUMNS]] for row in grid]
        if sum(map(any, grid)) > MOST_STUDENTS + _HEADER_WITHIN:
            raise AnalysisError("too-large", _("A list may have {limit} students.").format(limit=MOST_STUDENTS))
        width = max((column + 1 for row in grid for column, cell in enumerate(row) if cell), default=0)
        if not width:
            raise AnalysisError("no-table", _("The file is empty. Export or save it again."))
        grid = [(row + [""] * width)[:width] for row in grid]
        header = _header_row(grid)
        self.headings = grid[header] if header >= 0 else [""] * width
        self.rows = {number: row for number, row in enumerate(grid[header + 1 :], header + 2) if any(row)}
        self.meanings = _meanings(self.headings)
        addresses = [sum("@" in row[column] for row in self.rows.values()) for column in range(width)]
        if any(addresses) and "email" not in self.meanings:
            # Where it is the column of logins, it is both.
            self.meanings["email"] = addresses.index(max(addresses))

    def students(self, meanings: Mapping[str, int]) -> tuple[list[Listed], list[str]]:
        """The students with these columns, and notes on what was left out or guessed."""
        if not meanings.keys() & {"email", "student_id", "login"}:
            message = _("Students are matched by email addresses, ID numbers or logins. Say which column has one.")
            raise AnalysisError("no-addresses", message)
        students, notes, seen = list[Listed](), list(self.notes), set[tuple[str, str]]()
        for number, row in self.rows.items():
            cells = {meaning: _WHOLE_NUMBER.sub(r"\1", row[column]) for meaning, column in meanings.items()}
            student = _student(cells)
            keys = {("email", student.email), ("id", plain_id(student.student_id))}
            keys = {key for key in keys | {("login", student.platform_ids.get("login", ""))} if key[1]}
            if cells.get("name", "").lower() in _NOT_PEOPLE or not (keys or student.name or cells.get("email")):
                continue
            if not keys:
                notes.append(_("Row {row} is left out: it has no valid email address, ID or login.").format(row=number))
            elif again := keys & seen:
                notes.append(
                    _("Row {row} is left out: {email} is listed above.").format(row=number, email=min(again)[1])
                )
            else:
                if cells.get("email") and not student.email and meanings["email"] != meanings.get("login"):
                    message = _("Row {row}: “{text}” is not an email address, so this student joins by ID.")
                    notes.append(message.format(row=number, text=excerpt(cells["email"])))
                seen |= keys
                students.append(student)
        if len(students) > MOST_STUDENTS:
            raise AnalysisError("too-large", _("A list may have {limit} students.").format(limit=MOST_STUDENTS))
        students = _in_one_section(students, self._lists_several(meanings), notes)
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [_("There are more notes like these. Correct the file, and read it again.")]
        return students, notes

    def _lists_several(self, meanings: Mapping[str, int]) -> str:
        """The pattern between the sections of one cell. Moodle's heading is a plural, and Canvas writes "and"."""
        heading = _plain(self.headings[meanings["section"]]) if "section" in meanings else ""
        if "canvas_id" in meanings:
            return ",? and |, "
        return ", ?" if re.fullmatch(".*s|grupy|gruppen", heading) else ""


def read_roster(content: bytes) -> tuple[list[Listed], list[str]]:
    """The students as the file reads unaided, and notes on what was unclear."""
    found = ClassList(content)
    return found.students(found.meanings)


def _plain(heading: str) -> str:
    return re.sub("[^a-z]", "", folded(heading))


def _header_row(grid: Sequence[list[str]]) -> int:
    """The row with the most known headings, above any row that has an address and ID or name; -1 if there is none."""
    counts = [0 if any("@" in cell for cell in row) else len(_meanings(row)) for row in grid[:_HEADER_WITHIN]]
    return counts.index(max(counts)) if max(counts) else -1


def _meanings(headings: Sequence[str]) -> dict[str, int]:
    plain, found = [_plain(heading) for heading in headings], dict[str, int]()
    if "id" in plain and {"sisuserid", "sisloginid"} & set(plain):  # Canvas's own, and not the student's number.
        plain[plain.index("id")] = "canvasuserid"
    for column, heading in enumerate(plain):
        if meaning := next((meaning for meaning, known in HEADINGS.items() if re.fullmatch(known, heading)), None):
            found.setdefault(meaning, column)
    if "group" in found:  # Beside a section, a group is a team.
        found.setdefault("team" if "section" in found else "section", found.pop("group"))
    if "last" in found and "name" in found and "first" not in found:
        found["first"] = found.pop("name")
    return found


def _student(cells: Mapping[str, str]) -> Listed:
    address = _ADDRESS.search(unicodedata.normalize("NFKC", cells.get("email", "")))
    try:
        validate_email(email := address[0].lower() if address and len(address[0]) < 255 else "")
    except ValidationError:
        email = ""
    name, surname = _name_and_surname(cells)
    ids = {key: cells[key][:254] for key in ("canvas_id", "login") if cells.get(key)}
    student_id, team = (cells.get(meaning, "")[:60] for meaning in ("student_id", "team"))
    return Listed(email, name[:150], student_id, team, cells.get("section", ""), surname[:150], ids)


def _name_and_surname(cells: Mapping[str, str]) -> tuple[str, str]:
    first, last, whole = cells.get("first", ""), cells.get("last", ""), cells.get("surname_first") or cells.get("name")
    if whole and not (first and last):
        last, comma, first = (part.strip() for part in whole.partition(","))
        if not comma:  # Nobody can tell where the surname ends, but one that comes first sorts right.
            return whole, whole if cells.get("surname_first") else ""
    return f"{first} {last}".strip(), last


def _in_one_section(students: list[Listed], between: str, notes: list[str]) -> list[Listed]:
    """Of several sections in a cell, take the one that most students have alone, but not one that everyone has."""
    listed = [re.split(between, student.group) if between else [student.group] for student in students]
    alone = Counter(names[0] for names in listed if len(names) == 1)
    anywhere, placed = Counter(name for names in listed for name in set(names)), []
    for student, names in zip(students, listed, strict=True):
        chosen = max(names, key=lambda name: (anywhere[name] < len(students), alone[name], anywhere[name]))
        if len(names) > 1:
            message = _("{name} is in “{sections}”, and goes into the section “{section}”.")
            notes.append(message.format(name=student, sections=excerpt(student.group), section=excerpt(chosen)))
        placed.append(replace(student, group=chosen[:100]))
    return placed
