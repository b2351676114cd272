"""How the apps above this one hear of changes to a sheet. All are sent in the transaction."""

from django.dispatch import Signal

# With `sheet` and `move`, for whatever else is kept under a sheet's names.
sheet_moved = Signal()
