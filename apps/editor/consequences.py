"""What saving a changed worksheet would do to the work that has been typed for it, and to how many teams'."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass

from django.db.models import Max, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.editing.additions import ADDABLE, borrowed_names
from apps.analysis.editing.keys import name_at
from apps.analysis.editing.places import is_removed, keys_of, named_places, with_removals
from apps.analysis.editing.renaming import Renames
from apps.analysis.editing.units import is_same_unit, units_in, with_unit
from apps.analysis.formulas.conditions import plain_words
from apps.analysis.problems import AnalysisError, Problem
from apps.analysis.report.sections import sections_of
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import (
    ColumnDefinition,
    Definition,
    FitDefinition,
    QuantityDefinition,
    TableDefinition,
)
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.cells import OF_THE_READINGS, SET_ASIDE, Part, Slot, cell_name, open_cells
from apps.datasets.models import Cell, Photograph, Sheet
from apps.experiments.models import Assignment

# The code of the one consequence that needs no confirming.
RETURNS = "returns"
Typed = QuantityDefinition | ColumnDefinition
# Its place, code and message.
_Warning = tuple[str, str, str]


@dataclass(frozen=True)
class _Filled:
    """The cells with text that one sheet has under one name and part. `team` is None on the instructor's sheet."""

    team: int | None
    slot: Slot
    last_row: int


@dataclass(frozen=True)
class _Risk:
    """A change, which is worth telling if it `touches` any of the cells of that `name`."""

    where: str
    code: str
    message: str
    name: str
    touches: Callable[[_Filled], bool] = lambda filled: filled.slot.part in OF_THE_READINGS


def consequences_for_sheets(
    sheets: QuerySet[Sheet], before: Worksheet, after: Worksheet, renames: Renames, counting: bool
) -> list[Problem]:
    """Return a warning for each change that touches what these sheets hold. With `counting` it says how many teams'."""
    change = _Change(before, after, renames)
    risks, touched = list(change.risks()), defaultdict[_Warning, set[int | None]](set)
    filled = _filled(sheets, {risk.name for risk in risks})
    for risk in risks:
        touched[risk.where, risk.code, risk.message] |= {one.team for one in filled[risk.name] if risk.touches(one)}
    for warning, teams in (*change.outside_the_choices(sheets), *change.for_whole_teams(sheets)):
        touched[warning] |= teams
    return [
        Problem(where, "warning", code, " ".join([message, *_whose(teams)]) if counting else message)
        for (where, code, message), teams in touched.items()
        if teams
    ]


def consequences_for_prelabs(assignment: Assignment, after: Worksheet, renames: Renames) -> Iterator[Problem]:
    """Yield a warning for each answered pre-lab question that is removed, or whose answers will be read otherwise."""
    change = _Change(assignment.worksheet, after, renames)
    for key, old in assignment.worksheet.prelab.items():
        place = change.places.get(f"prelab.{key}", f"prelab.{key}")
        new = after.prelab.get(name_at(place))
        if is_removed(place):
            place, message = "", _("The question “{name}” is removed. Its answers come back if you ask it again.")
        elif new and (old.spec.kind, old.choices, old.unit.text) != (new.spec.kind, new.choices, new.unit.text):
            message = _("The answers to “{name}” stay, each number in its old unit, and are marked anew.")
        else:
            continue
        if count := sum(
            bool(given.get(key)) for given in assignment.prelab_responses.values_list("answers", flat=True)
        ):
            whose = ngettext("{count} student has answered it.", "{count} students have answered it.", count)
            message = f"{message.format(name=old.spec.prompt[:60])} {whose.format(count=count)}"
            yield Problem(place, "warning", "answered", message)


def _whose(teams: set[int | None]) -> Iterator[str]:
    if count := len(teams - {None}):
        message = ngettext("This touches the work of {count} team.", "This touches the work of {count} teams.", count)
        yield message.format(count=count)
    if None in teams:
        yield _("This touches the readings that staff entered for all teams.")


def _filled(sheets: QuerySet[Sheet], names: set[str]) -> Mapping[str, list[_Filled]]:
    """Return what is filled in, by name. A section's photographs count as its text."""
    found = defaultdict[str, list[_Filled]](list)
    owner = ("sheet__team", Coalesce("sheet__readings", "sheet"))
    cells = Cell.objects.filter(sheet__in=sheets, name__in=names).exclude(text="")
    for team, readings, name, part, last in cells.values_list(*owner, "name", "part").annotate(last=Max("row")):
        found[name].append(_Filled(team and readings, Slot.of(part), last))
    for _team, readings, name in Photograph.objects.filter(sheet__in=sheets, section__in=names).values_list(
        *owner, "section"
    ):
        found[name].append(_Filled(readings, Slot(Part.TEXT), 0))
    return found


class _Change:
    def __init__(self, before: Worksheet, after: Worksheet, renames: Renames) -> None:
        self.before, self.after = before, after
        old, new = (named_places(keys_of(worksheet)) for worksheet in (before, after))
        self.places = with_removals(old, new, renames, lambda place: f"{place}~")
        self.open_after = {for_team: open_cells(after, for_team) for for_team in (True, False)}
        # Each definition with its successor, unless that is removed or does not compile yet.
        self.pairs = [
            (definition, successor)
            for key, definition in before.definitions.items()
            if (successor := after.definitions.get(self.places.get(key, key)))
        ]

    def risks(self) -> Iterator[_Risk]:
        yield from self._removals()
        yield from self._units()
        yield from self._returns()
        for old, new in self.pairs:
            if isinstance(old, Typed) and isinstance(new, Typed) and old.spec.is_entered:
                yield from list(self._other_source(old, new)) or (*self._fewer(old, new), *_read_otherwise(old, new))
            if _is_asked(old) and not _is_asked(new):
                message = _("“{name}” is no longer asked. Answers are kept, and count again if you ask for it again.")
                yield _Risk(new.key, "unasked", message.format(name=old.title), old.name, _of(Part.ANSWER))
            if _has_chosen_range(old) and not _has_chosen_range(new):
                message = _("The range that was chosen for “{name}” is set aside.")
                yield _Risk(new.key, "set-aside", message.format(name=old.title), old.key)

    def outside_the_choices(self, sheets: QuerySet[Sheet]) -> Iterator[tuple[_Warning, Set[int | None]]]:
        for old, new in self.pairs:
            if isinstance(old, Typed) and isinstance(new, Typed) and new.spec.choices not in ([], old.spec.choices):
                cells = Cell.objects.filter(sheet__in=sheets, name=old.name, part__startswith=Part.VALUE)
                typed = cells.exclude(text="").values_list("sheet__team", "sheet", "text").distinct()
                allowed = set(map(plain_words, new.spec.choices))
                message = _("Entries for “{name}” that are not among the choices stay, but count as errors.")
                teams = {team and sheet for team, sheet, text in typed if plain_words(text.strip()) not in allowed}
                yield (f"{new.key}.choices", "new-choices", message.format(name=old.title)), teams

    def for_whole_teams(self, sheets: QuerySet[Sheet]) -> Iterator[tuple[_Warning, Set[int | None]]]:
        """Yield the changes that reach teams through what they see or have added, whichever cells they have filled."""
        begun = sheets.filter(is_begun=True, readings=None).exclude(team=None)
        for old, new in self.pairs:
            was_secret, is_secret = _is_secret(old), _is_secret(new)
            if was_secret != is_secret:
                message = _("“{name}” is no longer secret: students see it, and all that follows from it.")
                if is_secret:
                    message = _("“{name}” becomes secret, and what follows from it leaves the teams’ sheets.")
                yield (f"{new.key}.secret", "secret", message.format(name=old.title)), {sheet.pk for sheet in begun}
        gone = {name_at(old) for old, new in self.places.items() if is_removed(new) and old.startswith(ADDABLE)}
        if gone:
            message = _("Formulas that teams have added use something that is removed, and will give no result.")
            teams = {
                pk
                for pk, additions in begun.exclude(additions="").values_list("pk", "additions")
                if gone & borrowed_names(parse_toml(additions))
            }
            yield ("", "additions", message), teams

    def _removals(self) -> Iterator[_Risk]:
        message = _("“{name}” is removed. What was typed for it is set aside, and leaves the report.")
        for key, old in self.before.definitions.items():
            if is_removed(self.places.get(key, key)) and (name := cell_name(key)):
                holder = ".".join(key.split(".")[:2])
                whole = self.before.definitions.get(holder, old) if is_removed(self.places.get(holder, "")) else old
                yield _Risk("", "removed", message.format(name=whole.title), name, _of(*OF_THE_READINGS, Part.ANSWER))
        for name, section in sections_of(self.before).items():
            if is_removed(self.places.get(f"sections.{name}", "")):
                yield _Risk("", "removed", message.format(name=section.title), name, _of(Part.TEXT))

    def _units(self) -> Iterator[_Risk]:
        old_units, new_units = units_in(self.before), units_in(self.after)
        for old, new in self.pairs:
            was, now = old_units.get(old.key), new_units.get(new.key)
            if not (was and now) or is_same_unit(was, now) or getattr(new, "is_text", False):
                continue
            if not was.text:
                message = _("Numbers typed for “{name}” had no unit, and will be read in {new}.")
            elif was.dimension == now.dimension:
                message = _("Numbers typed for “{name}” keep their meaning: each gets “{old}” written after it.")
            else:
                message = _("Numbers typed for “{name}” stay in {old}, which does not fit the new unit.")
            message = message.format(name=old.title, old=was.text, new=now.label)
            touches = _of(Part.VALUE, Part.UNCERTAINTY, Part.ANSWER)
            yield _Risk(f"{new.key}.unit", "new-unit", message, cell_name(old.key) or "", touches)

    def _returns(self) -> Iterator[_Risk]:
        message = _("What was typed earlier for “{name}” comes back.")
        open_before = {for_team: open_cells(self.before, for_team).keys() for for_team in (True, False)}
        opened = {name for side, cells in self.open_after.items() for name, _part in cells.keys() - open_before[side]}
        sources = {new: old for old, new in self.places.items()}
        for key, new in self.after.definitions.items():
            if (name := cell_name(key)) and (name in opened or key in sources):

                def is_back(filled: _Filled, name: str = name) -> bool:
                    part = filled.slot.stored
                    is_open = (name, part.removeprefix(SET_ASIDE)) in self.open_after[filled.team is not None]
                    return is_open and part.startswith(SET_ASIDE)

                yield _Risk(
                    key, RETURNS, message.format(name=new.title), cell_name(sources.get(key, key)) or "", is_back
                )
        for name, section in sections_of(self.after).items():
            if is_removed(source := sources.get(f"sections.{name}", "")):
                returned = message.format(name=section.title)
                yield _Risk(f"sections.{name}", RETURNS, returned, name_at(source), _of(Part.TEXT))

    def _other_source(self, old: Typed, new: Typed) -> Iterator[_Risk]:
        (was, old_side), (now, new_side) = _entered_in(self.before, old), _entered_in(self.after, new)
        if new.spec.formula is not None:
            message = _("“{name}” is worked out by a formula. The readings typed for it are set aside.")
            yield _Risk(new.key, "set-aside", message.format(name=old.title), old.name)
        elif not new.spec.is_entered:
            message = _("“{name}” is given. The readings typed for it are set aside.")
            yield _Risk(new.key, "set-aside", message.format(name=old.title), old.name)
        elif old_side != new_side:
            message = _("“{name}” is entered by each team. The instructor’s readings are set aside.")
            if new_side == "instructor":
                message = _("“{name}” is entered by the instructor. The teams’ readings are set aside.")
            yield _Risk(f"{now.key}.filled_by", "set-aside", message.format(name=was.title), old.name)

    def _fewer(self, old: Typed, new: Typed) -> Iterator[_Risk]:
        """Yield the changes after which some of a quantity's or column's readings no longer count as they did."""

        def risk(code: str, message: str, touches: Callable[[_Filled], bool]) -> _Risk:
            return _Risk(new.key, code, message, old.name, lambda one: one.slot.part == Part.VALUE and touches(one))

        if old.asks_uncertainty and not new.asks_uncertainty:
            message = _("The uncertainties that were stated for “{name}” are set aside.").format(name=old.title)
            yield _Risk(new.key, "set-aside", message, old.name, _of(Part.UNCERTAINTY, Part.ESTIMATED))
        only_first = _("Only the first reading of “{name}” counts. The others are set aside.").format(name=old.title)
        if not (isinstance(old, ColumnDefinition) and isinstance(new, ColumnDefinition)):
            if old.spec.repeat and not new.spec.repeat:
                yield risk("fewer-readings", only_first, lambda filled: filled.last_row > 0)
            return
        if (kept := new.spec.repeat or 1) < (old.spec.repeat or 1):
            message = _("Each row of “{name}” keeps {count} of its readings. The others are set aside.")
            message = message.format(name=old.title, count=kept) if kept > 1 else only_first
            yield risk("fewer-readings", message, lambda filled: filled.slot.reading >= kept)
        if old.per and not new.per:
            message = _("Only the first run of “{name}” counts. The others are set aside.")
            yield risk("fewer-runs", message.format(name=old.title), lambda filled: filled.slot.run > 0)
        elif new.per and self.places.get(f"tables.{old.per}", f"tables.{old.per}") != f"tables.{new.per}":
            message = _("The readings of “{name}” go to the runs of “{runs}”, in their order.")
            yield risk("new-runs", message.format(name=old.title, runs=self.after.title_of(new.per)), bool)
        if (rows := self.after.given_rows(new.table)) and rows != self.before.given_rows(old.table):
            message = _("Readings of “{name}” below row {row} are kept, but left out.").format(name=old.title, row=rows)
            yield risk("fewer-rows", message, lambda filled: filled.last_row >= rows)
        for given, now in self.pairs:
            if isinstance(given, ColumnDefinition) and isinstance(now, ColumnDefinition) and _regiven(given, now, old):
                message = _("The given values of “{name}” change. Readings stay in their rows, beside the new values.")
                yield _Risk(f"{now.key}.values", "new-values", message.format(name=given.title), old.name)


def _read_otherwise(old: Typed, new: Typed) -> Iterator[_Risk]:
    if old.is_text != new.is_text:
        message = _("Entries for “{name}” are read as numbers. Words stay, but count as errors.")
        if new.is_text:
            message = _(
                "Numbers typed for “{name}” become text, each with its unit, and nothing is worked out from them."
            )
        yield _Risk(new.key, "new-kind", message.format(name=old.title), old.name)
    elif old.clock != new.clock:
        message = _("An entry such as 13:05 for “{name}” is read as a duration, and no longer as a time of day.")
        if new.clock:
            message = _("An entry such as 13:05 for “{name}” is read as a time of day, and no longer as a duration.")
        yield _Risk(f"{new.key}.clock", "new-clock", message.format(name=old.title), old.name)


def _regiven(old: ColumnDefinition, new: ColumnDefinition, entered: ColumnDefinition) -> bool:
    """Return whether given values that stand beside the entered column, or name its runs, change in any row."""
    if old.table not in (entered.table, entered.per) or old.spec.values is None or new.spec.values is None:
        return False
    for was, now in zip(old.spec.values, new.spec.values, strict=False):
        with suppress(AnalysisError):
            was, now = (f"{read_value(cell, old.unit).value:.12g}" for cell in (was, _in_full(now, new)))
        if was != now:
            return True
    return False


def _in_full(cell: object, column: ColumnDefinition) -> object:
    return cell if isinstance(cell, list) else with_unit(str(cell), column.unit.text)


def _entered_in(worksheet: Worksheet, definition: Typed) -> tuple[Definition, str]:
    """Return the quantity or table that says who enters these readings, and who that is."""
    holder = worksheet.tables[definition.table] if isinstance(definition, ColumnDefinition) else definition
    return holder, holder.spec.filled_by


def _is_asked(definition: Definition) -> bool:
    return isinstance(definition, QuantityDefinition) and definition.spec.mode != "computed"


def _is_secret(definition: Definition) -> bool:
    return isinstance(definition, QuantityDefinition | TableDefinition) and definition.spec.secret


def _has_chosen_range(definition: Definition) -> bool:
    return isinstance(definition, FitDefinition) and definition.spec.range_is_chosen


def _of(*parts: Part) -> Callable[[_Filled], bool]:
    return lambda filled: filled.slot.part in parts
