"""How the apps above this one hear of changes, since imports only run downward. All are sent in the transaction."""

from django.dispatch import Signal

# With `membership` and `team`: a student is about to come into that team, and staff have not given them its past labs.
partner_coming = Signal()
# With `membership`: a student has come into their team late, and takes part in what it is working on. Labs that have
# passed count only with `shares_past_work`, which is for staff to say.
partner_joined = Signal()
# With `membership`, the `former_team` in which they worked while they waited, and `shares_past_work`.
student_confirmed = Signal()
# With `course`, and an `assignment_id` or None for all. A receiver returns the `confirming.Marks` that students see.
marks_asked = Signal()
# With `course_id`: something has happened that may have changed released marks.
marks_changed = Signal()
# With `membership` and `listing`, before the class list's row is deleted: what was decided for the row passes to them.
listing_claimed = Signal()
# With `team`, which is new, and `former`: the teams that its students were in, one for each student who had one.
team_formed = Signal()
