"""Carrying marks over to a changed rubric."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.datasets.services import lock_sheets
from apps.experiments.models import Assignment
from apps.reviews.kept import snapshot_of
from apps.reviews.models import MarkChange, Review
from apps.reviews.rubric import OVERALL, Rubric, points_picked, rubric_of
from apps.reviews.services import add_up
from apps.web.listing import folded


@transaction.atomic
def follow_rubric(assignment: Assignment, by: User | None, before: Rubric, renames: Mapping[str, str]) -> None:
    """Work out every mark anew. `before` is the earlier worksheet's rubric, and `renames` has its keys' new ones.

    An item keeps its share of the points, or what its picks add up to now. A removed item's are set aside. They never
    pass to another item that takes its key, but come back with one that has its title.
    """
    after = assignment.worksheet.rubric
    old, new = (
        {key: folded(item.title) for key, item in rubric.items()} or {OVERALL: ""} for rubric in (before, after)
    )
    moved = {key: renames.get(key, key) for key in old if key in renames or key not in renames.values()}
    moved = {key: now for key, now in moved.items() if now in new and bool(before) == bool(after)}
    rubric = rubric_of(assignment)
    lock_sheets(assignment.sheets.all())
    for review in Review.objects.select_for_update(of=["self"]).filter(submission__sheet__assignment=assignment):
        earlier = snapshot_of(review, before)
        entries: dict[str, dict[str, Any]] = {}
        for key, share in review.shares.items():
            entry = {"key": key, "title": old.get(key), "share": share, "picks": review.picks.get(key)}
            if key in moved:
                entries[moved[key]] = entry
            elif share is not None:
                review.set_aside.insert(0, entry)
        for key in (key for key in new if key not in moved.values()):
            same = [entry for entry in review.set_aside if entry["title"] == new[key]]
            if same:
                entries[key] = min(same, key=lambda entry: entry["key"] != key)
                review.set_aside.remove(entries[key])
        review.shares, review.picks = {}, {}
        for key, entry in entries.items():
            picked = points_picked(rubric[key], entry["picks"])
            review.shares[key] = entry["share"] if picked is None else float(picked) / rubric[key].points
            review.picks |= {} if picked is None else {key: entry["picks"]}
        add_up(review, assignment, earlier, by, MarkChange.Kind.RUBRIC)
