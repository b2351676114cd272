"""A submission's analysis, read by the names that it was made with."""

from collections.abc import Collection

from apps.analysis.checking.concealing import FROM_SECRETS, conceal, secrets_to_conceal
from apps.analysis.editing.additions import ADDABLE
from apps.analysis.editing.places import is_removed
from apps.analysis.editing.upgrading import written_out
from apps.analysis.worksheet import Analysis, compile_worksheet, evaluate
from apps.analysis.worksheet.definitions import CLASS, quantity_key
from apps.analysis.worksheet.loading import parse_toml
from apps.experiments.versions import whereabouts
from apps.results.models import Submission


def frozen_analysis(submission: Submission, hidden: Collection[str]) -> Analysis:
    """`hidden` has today's names. While anything is hidden, the team's additions are left out."""
    keys = parse_toml(submission.worksheet)
    if submission.format == 1:
        keys = written_out(keys)[0]
    if not hidden:
        return evaluate(compile_worksheet(keys))
    assigned = parse_toml(submission.version.source)
    for group in keys.keys() & set(ADDABLE):
        keys[group] = {name: kept for name, kept in keys[group].items() if name in (*assigned.get(group, ()), CLASS)}
    worksheet = compile_worksheet(keys)
    today = {old: new for old, new in whereabouts(submission.version).items() if not is_removed(new)}
    places = {quantity_key(name) for name in hidden}
    # A result that has since been removed may live on under another name.
    names = [
        name
        for name, quantity in worksheet.quantities.items()
        if today.get(quantity.key) in places or (quantity.key not in today and quantity.spec.mode != "computed")
    ]
    return conceal(evaluate(worksheet), [*names, *secrets_to_conceal(worksheet, is_marked=FROM_SECRETS not in hidden)])
