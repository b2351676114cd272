"""A section's timetable as a grid: a row for each team, a column for each meeting, and an experiment in each cell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

from django.core import signing
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import QueryDict
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from apps.courses.models import Course, Section, Team
from apps.experiments.selectors import all_experiments
from apps.timetable.selectors import lab_days_of, teams_in
from apps.web.fields import MomentField
from apps.web.http import whole_number

MOST_COLUMNS = 200
_SALT = "timetable"
# When a lab starts, by a team's id, or 0 for the whole section, and an assignment's.
_Days = dict[tuple[int, int], datetime]


@dataclass
class GridRow:
    """Without a team it is the whole section's. `cells` has an assignment's id for each column, or 0."""

    team: Team | None
    cells: list[int]

    @property
    def key(self) -> str:
        return str(self.team.pk) if self.team else "all"

    def __str__(self) -> str:
        return str(self.team or _("Everyone"))


class Grid:
    """`days` has each column's date and time as their fields hold them. The last is empty, for a new meeting.

    Use it in the course's time zone.
    """

    def __init__(self, course: Course, section: Section | None) -> None:
        self.experiments = {assignment.pk: assignment for assignment in all_experiments(course)}
        self.titles = [(pk, f"{number}. {a}") for number, (pk, a) in enumerate(self.experiments.items(), 1)]
        self._teams: list[Team | None] = [None, *teams_in(course, section)]
        stored = lab_days_of(course, section).filter(Q(team=None) | Q(team__in=self._teams[1:])).order_by("pk")
        self._stored: _Days = {
            (team_id or 0, assignment_id): start.astimezone(UTC).replace(second=0, microsecond=0)
            for team_id, assignment_id, start in stored.values_list("team", "assignment", "starts_at")
        }
        # What the page showed when it was opened.
        self._seen = self._stored
        self._lay_out(self._stored)
        self.errors: list[str] = []
        self._holidays = {holiday.day.isocalendar()[:2] for holiday in course.holidays.all()}

    def _lay_out(self, days: _Days) -> None:
        # A team with two experiments at once needs a second column of that time.
        placed, at_once = dict[tuple[int, datetime, int], int](), Counter[tuple[int, datetime]]()
        for (team_id, assignment_id), start in days.items():
            placed[team_id, start, at_once[team_id, start]] = assignment_id
            at_once[team_id, start] += 1
        columns = sorted({key[1:] for key in placed})
        self.starts: list[datetime | None] = [*(start for start, _nth in columns), None]
        local = [timezone.localtime(start) for start, _nth in columns]
        self.days = [(f"{start:%Y-%m-%d}", f"{start:%H:%M}") for start in local]
        self.days.append(("", self.days[-1][1] if self.days else ""))
        self.rows = [
            GridRow(team, [*(placed.get((team.pk if team else 0, *column), 0) for column in columns), 0])
            for team in self._teams
        ]

    @property
    def seen(self) -> str:
        """Return the hidden field by which a save is merged with what others have saved since."""
        days = [[*key, start.timestamp()] for key, start in self._seen.items()]
        return signing.dumps(days, salt=_SALT, compress=True)

    def read(self, data: QueryDict) -> None:
        """Take what was changed on the page, and keep the rest as it is stored."""
        try:
            seen = signing.loads(data.get("seen", ""), salt=_SALT)
        except signing.BadSignature:
            self.errors.append(_("This could not be read. Reload the page."))
            return
        self._seen = {(team, pk): datetime.fromtimestamp(start, UTC) for team, pk, start in seen}
        self.days = list(zip(data.getlist("day"), data.getlist("time"), strict=False))[:MOST_COLUMNS]
        self.rows = [row for row in self.rows if len(data.getlist(f"cells.{row.key}")) == len(self.days) > 0]
        for row in self.rows:
            row.cells = [
                pk if pk in self.experiments else 0 for pk in map(whole_number, data.getlist(f"cells.{row.key}"))
            ]
            for pk, times in Counter(filter(None, row.cells)).items():
                if times > 1:
                    message = _("{team} has “{title}” more than once. Clear the other cell.")
                    self.errors.append(message.format(team=row, title=self.experiments[pk]))
        self.starts = [self._start_of(column) for column in range(len(self.days))]
        if not self.errors:
            self._merge()

    def _merge(self) -> None:
        """Lay out the stored days with this page's changes. A day that someone else changed too is an error, once."""
        merged = dict(self._stored)
        for team, days in self.lab_days().items():
            for pk, experiment in self.experiments.items():
                key, mine = (team.pk if team else 0, pk), days[pk].astimezone(UTC) if pk in days else None
                if mine == self._seen.get(key):
                    continue
                if (theirs := self._stored.get(key)) not in (self._seen.get(key), mine):
                    message = _("{team}, “{title}”: someone else has just saved “{theirs}”. Save again to replace it.")
                    text = formats.date_format(timezone.localtime(theirs), "j M, H:i") if theirs else "–"
                    self.errors.append(message.format(team=team or _("Everyone"), title=experiment, theirs=text))
                merged.pop(key, None)
                merged |= {key: mine} if mine else {}
        self._seen = self._stored
        self._lay_out(merged)

    def _start_of(self, column: int) -> datetime | None:
        if not any(row.cells[column] for row in self.rows):
            return None
        try:
            start: datetime = MomentField().clean("T".join(self.days[column]))
        except ValidationError:
            self.errors.append(_("Lab {number} needs a day and a time.").format(number=column + 1))
            return None
        return start

    def lab_days(self) -> dict[Team | None, dict[int, datetime]]:
        return {
            row.team: {pk: start for pk, start in zip(row.cells, self.starts, strict=True) if pk and start}
            for row in self.rows
        }

    @property
    def warnings(self) -> list[str]:
        """Say where there are more teams than apparatus, which labs fall in a holiday, and which teams lack a day."""
        days, found = self.lab_days(), []
        together = days.pop(None, {})
        for (start, pk), teams in sorted(
            Counter((start, pk) for own in days.values() for pk, start in own.items()).items()
        ):
            if teams > (stations := self.experiments[pk].stations or teams):
                message = _("{day}: {teams} teams do “{title}”, and there is apparatus for {stations}.")
                day = formats.date_format(timezone.localtime(start), "j M, H:i")
                found.append(message.format(day=day, teams=teams, title=self.experiments[pk], stations=stations))
        for start in sorted({timezone.localtime(start) for start in self.starts if start}):
            if start.isocalendar()[:2] in self._holidays:
                found.append(
                    _("{day}: this lab is in the week of a holiday.").format(day=formats.date_format(start, "j M, H:i"))
                )
        lacking = defaultdict[tuple[int, ...], list[str]](list)
        wanted = {pk for own in days.values() for pk in own} - together.keys()
        for team, own in days.items():
            lacking[tuple(pk for pk in self.experiments if pk in wanted - own.keys())].append(str(team))
        message = _("{teams}: no lab day for {titles}, so the experiment’s own dates apply.")
        for pks, names in lacking.items():
            titles = ", ".join(f"“{self.experiments[pk]}”" for pk in pks[:3]) + ("…" if len(pks) > 3 else "")
            found += [message.format(teams=", ".join(names), titles=titles)] if pks else []
        return found

    @property
    def is_empty(self) -> bool:
        return not any(any(row.cells) for row in self.rows)
