from datetime import timedelta

import pytest
from django.utils import timezone

from tests.accounts.provider import provider  # noqa: F401


@pytest.fixture
def later(monkeypatch):
    def move_clock(**duration):
        then = timezone.now() + timedelta(**duration)
        monkeypatch.setattr(timezone, "now", lambda: then)

    return move_clock
