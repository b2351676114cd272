"""How the apps above this one hear of changes, since imports only run downward. Both are sent in the transaction."""

from django.dispatch import Signal

# With `assignment` (already on its new version), `by`, and `renames`: old keys to new ones, such as
# {"quantities.a": "quantities.h", "tables.t.columns.x": "tables.u.columns.y", "sections.aim": "sections.goal"}.
version_adopted = Signal()
# With `original` and `copy`, two courses.
course_copied = Signal()
