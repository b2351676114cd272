"""How the apps above this one hear of changes to a sheet, and have a say in them."""

from django.dispatch import Signal

# With `sheet` and `move`, for whatever else is kept under a sheet's names.
sheet_moved = Signal()
# With `sheet`, the users that staff have `added` and `removed`, and `by`.
members_corrected = Signal()
# With `sheet` and `user`. A receiver returns why they may not change it now, or "".
obstacle_asked = Signal()
# With `member` and `assignment`. A receiver returns whether it has opened for that student.
opening_asked = Signal()
# With `member`. A receiver returns a list of the reasons why that student's own analyses are closed just now.
closing_asked = Signal()
