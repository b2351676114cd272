"""Finding who is signed in."""

from django.contrib.auth.backends import ModelBackend


class Backend(ModelBackend):
    """Django's own. Each stored session names this class, so moving it would sign everyone out."""
