"""How the apps above this one hear of new dates."""

from django.dispatch import Signal

# With `course`, in the transaction.
dates_changed = Signal()
