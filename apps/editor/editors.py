"""The things that the editor edits. Each says where its worksheet comes from, what is wrong with it, and saves it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.editing import additions
from apps.analysis.editing.keys import FOR_MARKING, Keys, places_in
from apps.analysis.editing.renaming import Renames
from apps.analysis.editing.units import keeping_meaning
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
from apps.experiments import services
from apps.experiments.forms import AssignmentForm
from apps.experiments.models import Assignment, Version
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
    def saved_worksheet(self) -> Worksheet:
        return self.compiled(parse_toml(self.source))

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
        """From the saved worksheet to `keys`, also where someone else has saved since `base`."""
        if self.assignment and base != self.state:
            earlier = self.version_at(base)
            since = self.assignment.places_since(earlier) if earlier else {}
            places = {since[old]: new for old, new in places.items() if old in since}
        return services.possible_renames(parse_toml(self.source), keys, places)

    def as_meant(self, keys: Keys, base: int, places: Renames) -> Keys:
        renames = self.renames(keys, base, places)
        return keeping_meaning(keys, parse_toml(self.source), self.saved_worksheet, self.compiled(keys), renames)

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
        found = services.possible_renames(parse_toml(self.source), keys, places)
        return {old: new for old, new in found.items() if old.startswith(additions.ADDABLE)}

    def save(self, saving: Saving) -> str:
        renames = self.renames(parse_toml(saving.source), saving.base, saving.places)
        if obstacle := obstacle_to(self.sheet, self.member.user):
            raise RefusedError(obstacle)
        save_additions(self.sheet, saving.source, renames, self.state)
        return reverse("sheet", args=[self.sheet.pk])
