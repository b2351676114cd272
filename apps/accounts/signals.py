"""How the apps above this one hear of changes, since imports only run downward. All are sent in the transaction."""

from django.dispatch import Signal

# With `user`, and `is_reset` if it was through a link: whatever an intruder may have added as a way in must end.
password_changed = Signal()
# With `user`, for whose address the university has just vouched.
address_vouched = Signal()
