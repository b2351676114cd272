"""How the apps above this one hear of changes, since imports only run downward. Both are sent in the transaction."""

from collections.abc import Mapping

from django.dispatch import Signal

# With `assignment` (already on its new version), the `previous` version, `by`, and `renames`: old keys to new, such as
# {"quantities.a": "quantities.h", "tables.t.columns.x": "tables.u.columns.y", "sections.aim": "sections.goal"}.
# They apply all at once, so two names may swap. A team's own analysis sends it too.
# An old key with ~ in it is a removed definition that comes back. `adopt_version` explains `clarifies`.
version_adopted = Signal()
# With `original` and `copy`, two courses.
course_copied = Signal()


def renames_in(group: str, renames: Mapping[str, str]) -> dict[str, str]:
    """Those of one group of definitions, such as "rubric", by their bare keys."""
    prefix = f"{group}."
    return {
        old.removeprefix(prefix): new.removeprefix(prefix) for old, new in renames.items() if old.startswith(prefix)
    }
