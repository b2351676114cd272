"""How the apps above this one hear of changes, since imports only run downward. Both are sent in the transaction."""

from django.dispatch import Signal

# With `assignment` (already on its new version), the `previous` version, `by`, and `renames`: old keys to new, such as
# {"quantities.a": "quantities.h", "tables.t.columns.x": "tables.u.columns.y", "sections.aim": "sections.goal"}.
# They apply all at once, so two names may swap. A team's own analysis sends it too.
version_adopted = Signal()
# With `original` and `copy`, two courses.
course_copied = Signal()
