"""The things that the editor edits. Each says where its worksheet comes from, what is wrong with it, and saves it."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.editing import additions
from apps.analysis.editing.keys import FOR_MARKING, Keys, definitions_in, places_in
from apps.analysis.editing.places import named_places, possible_renames
from apps.analysis.editing.renaming import Renames, renamed
from apps.analysis.editing.units import keeping_meaning, units_in
from apps.analysis.problems import Problem
from apps.analysis.worksheet import Analysis, Worksheet, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.analysis.worksheet.loading import parse_toml
from apps.courses.models import Membership
from apps.datasets.members import begin_sheet
from apps.datasets.models import Sheet
from apps.datasets.moving import save_additions
from apps.datasets.selectors import entries_of, instructor_sheet, obstacle_to
from apps.datasets.services import open_sheet
from apps.editor.consequences import consequences_for_prelabs, consequences_for_sheets
from apps.experiments import services
from apps.experiments.forms import AssignmentForm
from apps.experiments.models import Assignment, Version
from apps.experiments.versions import followed, namesakes, recognised, removed_definitions
from apps.results.answers import hidden_from
from apps.web.http import RefusedError

BLANK = "format = 1\n"


@dataclass(frozen=True)
class Saving:
    """`base` is the state that editing began from; `places` says where each definition of that state is now."""

    source: str
    base: int
    places: Renames
    settings: Mapping[str, Any]


@dataclass
class Editor:
    """An instructor's experiment, new or assigned."""

    kind: ClassVar[str] = "experiment"
    member: Membership
    assignment: Assignment | None = None

    @property
    def source(self) -> str:
        return self.assignment.version.source if self.assignment else BLANK

    @property
    def state(self) -> int:
        """Changes with each save, by whomever."""
        return self.assignment.version.number if self.assignment else 0

    @property
    def outer(self) -> set[str]:
        """The places that formulas may use besides the edited ones."""
        return set()

    def version_at(self, state: int) -> Version | None:
        """What was saved in that state, if it is kept."""
        return self.assignment.version.experiment.versions.filter(number=state).first() if self.assignment else None

    def allowed(self, keys: Keys) -> Keys:
        return keys

    def compiled(self, keys: Keys) -> Worksheet:
        return compile_worksheet(keys, self.member.course.conventions)

    def problems(self, keys: Keys, worksheet: Worksheet) -> list[Problem]:
        """Those of the worksheet itself, whatever is entered."""
        found = [p for p in evaluate(worksheet).problems if p.code not in ("missing", "no-class")]
        untitled = Problem("title", "error", "untitled", _("Give it a title."))
        return found if str(keys.get("title", "")).strip() else [untitled, *found]

    def trial(self, worksheet: Worksheet) -> Analysis | None:
        return evaluate(worksheet, sample_entries(worksheet.spec.sample))

    def renames(self, keys: Keys, base: int, places: Renames) -> dict[str, str]:
        """Return the renames from the saved worksheet to `keys`, with those that bring back a removed definition.

        `places` goes by the state `base`, since which someone else may have saved.
        """
        if self.assignment is None:
            return {}
        if base != self.state:
            since = followed(places, earlier) if (earlier := self.version_at(base)) else {}
            places = {since[old]: new for old, new in places.items() if old in since}
        saved, now = named_places(parse_toml(self.source)), named_places(keys)
        replaced = namesakes(self.source, keys, places)
        has_news = replaced or now - saved or any(old != new for old, new in places.items())
        removed = removed_definitions(self.assignment.version) if has_news else {}
        renames = possible_renames(saved | removed.keys(), now, places)
        added = (now - {renames.get(place, place) for place in saved} - set(renames.values())) | set(replaced.values())
        renames |= recognised(keys, added, {old: like for old, like in removed.items() if old not in renames})
        return renames | {old: new for old, new in replaced.items() if new not in renames.values()}

    def as_meant(self, keys: Keys, seen: Keys | None, base: int, places: Renames) -> tuple[Keys, Keys]:
        """Return the keys with the old unit after the numbers that were typed under it, and the next `seen`.

        `seen` is the draft as it was before its latest change of a unit. Without one, it is the state `base`.
        """
        if seen is None:
            earlier = self.version_at(base)
            seen = parse_toml(earlier.source if earlier else self.source)
            seen = renamed(seen, possible_renames(places_in(seen), places_in(keys), places), self.outer, strict=False)
        if seen == keys:
            return keys, seen
        keys, waiting = keeping_meaning(keys, seen, units_in(self.compiled(seen)), units_in(self.compiled(keys)))
        following, earlier_definitions = deepcopy(keys), dict(definitions_in(seen))
        for place, definition in definitions_in(following):
            if place in waiting and place in earlier_definitions:
                definition.clear()
                definition.update(earlier_definitions[place])
        return keys, following

    def consequences(self, worksheet: Worksheet, renames: Renames) -> list[Problem]:
        """Return a warning for each thing that saving this worksheet would do to what has been typed."""
        if self.assignment is None:
            return []
        sheets, is_for_class = self.assignment.sheets.all(), self.assignment.team_id is None
        return [
            *consequences_for_sheets(sheets, self.assignment.worksheet, worksheet, renames, counting=is_for_class),
            *consequences_for_prelabs(self.assignment, worksheet, renames),
        ]

    def earlier_versions(self) -> list[Version]:
        if self.assignment is None:
            return []
        versions = self.assignment.version.experiment.versions.filter(number__lt=self.state)
        return list(versions.select_related("created_by").defer("source").order_by("-number"))

    def save(self, saving: Saving) -> str:
        """Returns the address to go on to."""
        return reverse("assignment", args=[self._saved(saving).pk])

    def _saved(self, saving: Saving) -> Assignment:
        if self.assignment is None:
            return self._created(saving)
        renames = self.renames(parse_toml(saving.source), saving.base, saving.places)
        services.revise_experiment(self.assignment, saving.source, self.member.user, renames)
        return self.assignment

    def _created(self, saving: Saving) -> Assignment:
        with timezone.override(self.member.course.time_zone):
            form = AssignmentForm(saving.settings)
            if not form.is_valid():
                raise RefusedError(" ".join(f"{field.label}: {field.errors[0]}" for field in form if field.errors))
        return services.assign_experiment(self.member.course, saving.source, self.member.user, **form.cleaned_data)


class OwnEditor(Editor):
    """A team's own analysis."""

    kind = "own"

    def allowed(self, keys: Keys) -> Keys:
        return additions.as_own(keys)

    def save(self, saving: Saving) -> str:
        analysis = self._saved(saving)
        begin_sheet(sheet := open_sheet(analysis, analysis.team))
        return reverse("sheet", args=[sheet.pk])

    def _created(self, saving: Saving) -> Assignment:
        assert self.member.team
        return services.start_own_analysis(self.member.team, saving.source, self.member.user)


class AdditionsEditor(Editor):
    """What a team adds to an assignment. Only names leave here of the instructor's worksheet."""

    kind = "additions"

    def __init__(self, member: Membership, sheet: Sheet) -> None:
        super().__init__(member, sheet.assignment)
        self.sheet = sheet

    @cached_property
    def _assigned(self) -> Keys:
        return parse_toml(self.sheet.assignment.version.source)

    @property
    def source(self) -> str:
        return self.sheet.additions or BLANK

    @property
    def state(self) -> int:
        return self.sheet.layout

    @property
    def outer(self) -> set[str]:
        return {place for place in places_in(self._assigned) if not place.startswith(FOR_MARKING)}

    def version_at(self, state: int) -> Version | None:
        return None

    def earlier_versions(self) -> list[Version]:
        return []

    def consequences(self, worksheet: Worksheet, renames: Renames) -> list[Problem]:
        sheets = Sheet.objects.filter(pk=self.sheet.pk)
        return consequences_for_sheets(sheets, self.sheet.worksheet, worksheet, renames, counting=False)

    def allowed(self, keys: Keys) -> Keys:
        return additions.as_additions(keys)

    def compiled(self, keys: Keys) -> Worksheet:
        return super().compiled(additions.merged(self._assigned, keys))

    def problems(self, keys: Keys, worksheet: Worksheet) -> list[Problem]:
        """Found without computing, since even a message could tell of a withheld result."""
        known = self.sheet.assignment.worksheet.problems
        return [*additions.refusals(self._assigned, keys), *(p for p in worksheet.problems if p not in known)]

    def trial(self, worksheet: Worksheet) -> Analysis | None:
        if hidden_from(self.member, self.sheet.assignment, self.sheet):
            return None
        return evaluate(worksheet, entries_of(self.sheet, instructor_sheet(self.sheet.assignment)))

    def renames(self, keys: Keys, base: int, places: Renames) -> dict[str, str]:
        for move in self.sheet.moves[base:]:
            places = {move["renames"].get(old, old): new for old, new in places.items()}
        found = possible_renames(places_in(parse_toml(self.source)), places_in(keys), places)
        found |= namesakes(self.source, keys, places)
        return {old: new for old, new in found.items() if old.startswith(additions.ADDABLE)}

    def save(self, saving: Saving) -> str:
        renames = self.renames(parse_toml(saving.source), saving.base, saving.places)
        if obstacle := obstacle_to(self.sheet, self.member.user):
            raise RefusedError(obstacle)
        save_additions(self.sheet, saving.source, renames, self.state)
        return reverse("sheet", args=[self.sheet.pk])
