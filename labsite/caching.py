"""A cache that one server's workers share. It holds nothing that cannot be worked out again."""

import itertools
import os
import time
from contextlib import suppress
from typing import Any

from django.core.cache.backends.filebased import FileBasedCache

SECONDS_KEPT = 120
_writes = itertools.count()


class WorkersCache(FileBasedCache):
    def _cull(self) -> None:
        """Django's lists the folder at every write, which takes longer than the work that was cached."""
        if next(_writes) % 200:
            return
        for name in self._list_cache_files():  # type: ignore[attr-defined]
            with suppress(FileNotFoundError):
                if time.time() - os.path.getmtime(name) > SECONDS_KEPT:
                    os.remove(name)


def shared_in(folder: str) -> dict[str, Any]:
    return {"BACKEND": "labsite.caching.WorkersCache", "LOCATION": folder, "TIMEOUT": SECONDS_KEPT}
