"""A cache that one server's workers share. It holds nothing that cannot be worked out again."""

import os
import threading
import time
from contextlib import suppress
from typing import Any

from django.core.cache.backends.filebased import FileBasedCache

SECONDS_KEPT = 120


class WorkersCache(FileBasedCache):
    def _cull(self) -> None:
        """Django's lists the folder at every write, which takes longer than the work that was cached."""


def shared_in(folder: str) -> dict[str, Any]:
    return {"BACKEND": "labsite.caching.WorkersCache", "LOCATION": folder, "TIMEOUT": SECONDS_KEPT}


def sweep(folder: str) -> None:
    with suppress(FileNotFoundError), os.scandir(folder) as files:
        for file in files:
            with suppress(FileNotFoundError):
                if time.time() - file.stat().st_mtime > SECONDS_KEPT:
                    os.remove(file)


def keep_swept(folder: str) -> None:
    def sweep_for_ever() -> None:
        while True:
            time.sleep(SECONDS_KEPT / 2)
            sweep(folder)

    threading.Thread(target=sweep_for_ever, daemon=True).start()
