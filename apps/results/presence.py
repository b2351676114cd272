"""Where in a report each partner is writing. It lives in the cache, since a lost place only hides a marker."""

import time
from typing import Any

from django.core.cache import cache

from apps.accounts.models import User
from apps.web.http import whole_number

# A page in sight repeats its place every 10 s at the least.
SECONDS_KEPT = 25
LONGEST_NAME = 130


def exchange_places(sheet_id: int, user: User, at: str) -> list[dict[str, Any]]:
    """Note that this person is at `SECTION:OFFSET`, or nowhere if `at` is empty, and return where the others are."""
    key, now = f"places:{sheet_id}", time.time()
    stored = cache.get(key, {})
    others = {pk: (until, place) for pk, (until, place) in stored.items() if pk != user.pk and until > now}
    section, _colon, offset = at.rpartition(":")
    if section:
        place = {"name": user.name, "section": section[:LONGEST_NAME], "offset": whole_number(offset)}
        cache.set(key, others | {user.pk: (now + SECONDS_KEPT, place)}, SECONDS_KEPT)
    elif user.pk in stored:
        cache.set(key, others, SECONDS_KEPT)
    return [place for _until, place in others.values()]
