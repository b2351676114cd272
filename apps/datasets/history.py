"""A sheet's history as people read it, and the writes that take a sheet back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Case, F, JSONField, When
from django.utils.translation import gettext as _

from apps.analysis.editing.places import as_it_was, is_removed
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import Worksheet, compile_worksheet
from apps.datasets.cells import OF_A_REPORT, SET_ASIDE, Address, Part, Slot
from apps.datasets.models import Edit, Sheet

EDITS_PER_PAGE = 300
LISTED_CHANGES = 12
LISTED_READINGS = 100
# Saves of one cell that follow each other this closely were one act of typing.
ONE_SITTING = timedelta(minutes=2)
Texts = Mapping[Address, tuple[str, str]]


@dataclass(frozen=True)
class Change:
    place: str
    before: str
    after: str


@dataclass(frozen=True)
class WayBack:
    """The changes that take a sheet back: the first of its `readings` and how many `more`, and its text and answers."""

    readings: list[Change]
    more: int
    writing: list[Change]


@dataclass
class Step:
    """One or more edits, from revision `first` to `edit`'s."""

    first: int
    edit: Edit
    texts: dict[Address, tuple[str, str]]
    changes: list[Change] = field(default_factory=list)
    conflicts: list[Change] = field(default_factory=list)


def steps_of(sheet: Sheet, up_to: int) -> tuple[list[Step], int]:
    """The latest steps up to a revision, newest first; and the revision where the page before ends, or 0."""
    # A large import is only counted, so its changes need not be loaded.
    listed = Case(When(size__lte=LISTED_CHANGES, then=F("changes")), output_field=JSONField())
    edits = sheet.edits.filter(revision__lte=up_to).select_related("author").defer("changes").annotate(listed=listed)
    page = list(edits.order_by("-revision")[:EDITS_PER_PAGE])[::-1]
    steps: list[Step] = []
    merged = {(edit.merges, edit.author_id) for edit in page}
    for edit in page:
        if (edit.revision, edit.author_id) in merged:
            edit.conflicts = [conflict for conflict in edit.conflicts if conflict[2] != Part.TEXT]
        texts = net_changes([edit.listed or []])
        if steps and _continues(steps[-1], edit, texts):
            steps[-1].edit = edit
            steps[-1].texts = {
                address: (steps[-1].texts[address][0], after) for address, (_before, after) in texts.items()
            }
        elif edit.size or edit.conflicts:
            steps.append(Step(edit.revision, edit, texts))
    worksheet = sheet.worksheet
    for step in steps:
        step.changes = [Change(place_of(worksheet, address), *pair) for address, pair in step.texts.items()]
        stale = net_changes([step.edit.conflicts[:LISTED_CHANGES]])
        step.conflicts = [Change(place_of(worksheet, address), *pair) for address, pair in stale.items()]
    return steps[::-1], page[0].revision - 1 if page else 0


def net_changes(edits: Iterable[list[list]]) -> dict[Address, tuple[str, str]]:
    """Each cell's text before the first of these edits and after the last."""
    texts: dict[Address, tuple[str, str]] = {}
    for changes in edits:
        for name, row, part, before, after in changes:
            address = Address(name, row, part)
            texts[address] = (texts.get(address, (before,))[0], after)
    return texts


def changed_between(sheet: Sheet, first: int, last: int) -> Texts:
    """Return each cell's text before and after the edits of these revisions, where the two differ."""
    edits = sheet.edits.filter(revision__range=(first, last)).order_by("revision")
    texts = net_changes(edits.values_list("changes", flat=True))
    return {address: (before, after) for address, (before, after) in texts.items() if before != after}


def still_offered(sheet: Sheet, texts: Texts) -> Texts:
    """Leave out the cells that the worksheet has set aside, which nobody can change."""
    extents = sheet.open_cells
    return {at: pair for at, pair in texts.items() if at.row < extents.get((at.name, at.part), 0)}


def way_back(sheet: Sheet, revision: int) -> WayBack:
    """Return what going back to a revision would take back."""
    worksheet, texts = sheet.worksheet, still_offered(sheet, changed_between(sheet, revision + 1, sheet.revision))
    readings = [address for address in texts if address.part not in OF_A_REPORT]

    def listed(addresses: Iterable[Address]) -> list[Change]:
        return [Change(place_of(worksheet, address), *texts[address][::-1]) for address in addresses]

    writing = listed(address for address in texts if address.part in OF_A_REPORT)
    return WayBack(listed(readings[:LISTED_READINGS]), max(len(readings) - LISTED_READINGS, 0), writing)


def place_of(worksheet: Worksheet, address: Address) -> str:
    """Return what people call a cell."""
    if is_removed(address.name):
        return _("{place} (removed)").format(
            place=place_of(compile_worksheet({}), address._replace(name=as_it_was(address.name)))
        )
    if address.part.startswith(SET_ASIDE):
        in_use = address._replace(part=address.part.removeprefix(SET_ASIDE))
        return _("{place} (set aside)").format(place=place_of(worksheet, in_use))
    (name, row, _stored), (part, run, reading) = address, Slot.of(address.part)
    if part == Part.TEXT:
        section = sections_of(worksheet).get(name)
        return section.title if section else name
    if part == Part.CAPTION:
        return _("Caption of a photograph")
    if part == Part.ARRANGEMENT:
        return _("What the report shows, and in which order")
    table, quantity = worksheet.definitions.get(name), worksheet.quantities.get(name)
    title = table.title if table else worksheet.title_of(name)
    if name.startswith("fits."):
        return (_("{name}: end of the range") if row else _("{name}: start of the range")).format(name=title)
    owner = table or worksheet.columns.get(name)
    if run or (owner and owner.per and part != Part.ESTIMATED):
        title = ": ".join([_("Run {number}").format(number=run + 1), title])
    if reading:
        title = _("{name}, reading {number}").format(name=title, number=reading + 1)
    has_rows = not quantity or (quantity.spec.is_repeated and part in (Part.VALUE, Part.EXCLUDED))
    place = _("{name}, row {row}").format(name=title, row=row + 1) if has_rows and part != Part.ESTIMATED else title
    details: dict[str, str] = {
        Part.UNCERTAINTY: _("uncertainty"),
        Part.ESTIMATED: _("how the uncertainty was estimated"),
        Part.EXCLUDED: _("reason for excluding"),
        Part.ANSWER: _("your own answer"),
    }
    return f"{place} ({details[part]})" if part in details else place


def _continues(step: Step, edit: Edit, texts: dict[Address, tuple[str, str]]) -> bool:
    last = step.edit
    return (
        len(texts) == 1
        and texts.keys() == step.texts.keys()
        and last.author_id == edit.author_id
        and last.kind == edit.kind == Edit.Kind.TYPED
        and not (last.conflicts or edit.conflicts)
        and edit.created_at - last.created_at < ONE_SITTING
        # Typing on keeps what stood there, or takes back its end; anything else replaces a value worth keeping.
        and all(_is_retyping(address, *pair) for address, pair in texts.items())
    )


def _is_retyping(address: Address, before: str, after: str) -> bool:
    if address.part == Part.TEXT:
        return len(after) > len(before) - 100
    return after.startswith(before) or (before.startswith(after) and len(before) - len(after) == 1)
