"""A class list from a file, in whatever shape a registrar's office gave it."""

import re
import unicodedata
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import read_cells

MOST_STUDENTS = 5_000
# Headings without case, accents or spaces, in the languages that such lists come in.
HEADINGS = {
    "first": r"firstnames?|givennames?|forenames?|imie|imiona|vorname|prenom",
    "last": r"lastname|surnames?|familyname|apellidos?|cognoms?|nazwisko|nachname",
    "name": r"(full|student)?name|student|nombre(completo)?|nom(complet)?|alumn[eoa]|estudiante?|imieinazwisko",
    "student_id": r"(student|sis|sisuser|user)?(id|number|no)|idnumber|ni[ua]|dni|(nr|numer)albumu|indeks|matricula",
    "team": r"team|pair|equipo?|pareja|parella|zespol|para",
    "group": r"group|section|grupo?|grupa|gruppe",
}
_ADDRESS = re.compile(r"[^\s<>,;:\"]+@[^\s<>,;\"]+")


@dataclass(frozen=True)
class Listed:
    email: str
    name: str = ""
    student_id: str = ""
    team: str = ""
    group: str = ""


def read_roster(content: bytes) -> tuple[list[Listed], list[str]]:
    """The students, and notes on what was unclear. The column of addresses is found by its content."""
    grid, notes = read_cells(content)
    width = max(map(len, grid), default=0)
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in grid]
    counts = [sum("@" in row[column] for row in rows) for column in range(width)]
    if not any(counts):
        raise AnalysisError(
            "no-addresses", _("The file has no column of email addresses, which students are matched by.")
        )
    if max(counts) > MOST_STUDENTS:
        raise AnalysisError("too-large", _("A list may have {limit} students.").format(limit=MOST_STUDENTS))
    address_at = counts.index(max(counts))
    first = next(index for index, row in enumerate(rows) if "@" in row[address_at])
    header, columns = max(
        ((index, _columns(row)) for index, row in enumerate(rows[:first])),
        key=lambda pair: len(pair[1]),
        default=(-1, {}),
    )
    if columns:
        unused = [
            cell for at, cell in enumerate(rows[header]) if cell and at != address_at and at not in columns.values()
        ]
        notes += (
            [_("These columns are not used: {names}.").format(names=", ".join(map(excerpt, unused[:10])))]
            if unused
            else []
        )
    else:
        header = first - 1
        notes += (
            [_("No headings such as Name, ID, Team or Group were found, so only the addresses are read.")]
            if width > 1
            else []
        )
    listed: dict[str, Listed] = {}
    for number, row in enumerate(rows[header + 1 :], header + 2):
        if not any(row):
            continue
        student = _student(row, address_at, columns)
        if student is None:
            notes.append(_("Row {row} is left out: it has no valid email address.").format(row=number))
        elif listed.setdefault(student.email, student) is not student:
            notes.append(_("Row {row} is left out: {email} is listed above.").format(row=number, email=student.email))
    return list(listed.values()), notes[:40]


def _columns(row: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for at, cell in enumerate(row):
        plain = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", cell.casefold().replace("ł", "l")))
        if meaning := next((meaning for meaning, pattern in HEADINGS.items() if re.fullmatch(pattern, plain)), None):
            columns.setdefault(meaning, at)
    return columns


def _student(row: list[str], address_at: int, columns: dict[str, int]) -> Listed | None:
    address = _ADDRESS.search(unicodedata.normalize("NFKC", row[address_at]))
    try:
        validate_email(email := address[0].lower() if address and len(address[0]) < 255 else "")
    except ValidationError:
        return None
    cell = {meaning: " ".join(row[at].replace("\0", "").split()) for meaning, at in columns.items()}
    name = " ".join(filter(None, (cell.get("first") or cell.get("name"), cell.get("last"))))
    return Listed(email, name[:150], *(cell.get(meaning, "")[:60] for meaning in ("student_id", "team", "group")))
