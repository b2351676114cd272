"""What changed between a report's submissions."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.translation import gettext as _

from apps.analysis.markup.plain import to_label, to_plain
from apps.analysis.report.blocks import Photograph, Report, Result, flattened
from apps.courses.models import Membership
from apps.datasets.cells import Address, Part
from apps.datasets.history import Change, place_of
from apps.datasets.moves import present_cells
from apps.results.models import Submission
from apps.results.selectors import frozen_report, submissions

MOST_LISTED = 40
# Comparing word by word takes time with the square of the length.
MOST_WORDS = 5_000


@dataclass(frozen=True)
class Differences:
    """`texts` has each changed section's words, in runs that are "kept", "removed" or "added"."""

    earlier: Submission
    changes: list[Change]
    more: int
    texts: list[tuple[str, list[tuple[str, str]]]]


def differences_of(submission: Submission, reader: Membership) -> Differences | None:
    earlier = submissions().filter(sheet=submission.sheet, number=submission.number - 1).first()
    if earlier is None:
        return None
    earlier.sheet, worksheet = submission.sheet, submission.sheet.worksheet
    old, new = (
        {Address(*cell[:3]): cell[3] for cell in present_cells(made.later_moves, made.cells)}
        for made in (earlier, submission)
    )
    changed = [(address, old.get(address, ""), new.get(address, "")) for address in sorted(old | new)]
    changed = [(address, before, after) for address, before, after in changed if before != after]
    cells = [change for change in changed if change[0].part != Part.TEXT]
    shown_before, shown_after = (_shown(frozen_report(made, reader)) for made in (earlier, submission))
    results = [
        Change(
            (shown_after.get(key) or shown_before[key])[0],
            shown_before.get(key, ("", ""))[1],
            shown_after.get(key, ("", ""))[1],
        )
        for key in shown_before | shown_after
        if shown_before.get(key) != shown_after.get(key)
    ]
    listed = [Change(place_of(worksheet, address), before, after) for address, before, after in cells[:MOST_LISTED]]
    texts = [
        (place_of(worksheet, address), _runs(before, after))
        for address, before, after in changed
        if address.part == Part.TEXT
    ]
    return Differences(earlier, [*listed, *results], len(cells) - len(listed), texts)


def _shown(report: Report) -> dict[str, tuple[str, str]]:
    """Each result and photograph, with its name and what stands for it."""
    shown = {}
    for block in flattened(report.blocks):
        if isinstance(block, Result):
            shown[block.key] = (block.label or to_label([block.symbol]), block.value)
        elif isinstance(block, Photograph):
            shown[block.key] = (_("Photograph"), to_plain(block.caption) or "…")
    return shown


def _runs(before: str, after: str) -> list[tuple[str, str]]:
    old, new = (re.findall(r"\S+\s*", text) for text in (before, after))
    if len(old) + len(new) > MOST_WORDS:
        return [("removed", before), ("added", after)]
    runs = []
    for kind, a, b, c, d in SequenceMatcher(None, [w.strip() for w in old], [w.strip() for w in new]).get_opcodes():
        runs += [("kept", new[c:d])] if kind == "equal" else [("removed", old[a:b]), ("added", new[c:d])]
    return [(kind, "".join(words)) for kind, words in runs if words]
