"""The order in which a front worker answers its requests.

Threads that run together share one interpreter, so in a burst each would take as long as all of them. One after
another, the first is done at once and the last no later.
"""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# A little longer than a save. A request that takes more may be waiting, for the database or for its sender.
TURN_SECONDS = 0.03


@dataclass(order=True)
class _Place:
    due: float
    call: threading.Condition = field(compare=False)


class Turns:
    """One at a time, except that whoever outlasts `seconds` goes on beside the next."""

    def __init__(self, seconds: float = TURN_SECONDS) -> None:
        self.seconds, self.lock = seconds, threading.Lock()
        self.waiting: list[_Place] = []
        self.holder: _Place | None = None
        self.ends_at = 0.0

    @contextmanager
    def taken(self, patience: float = 0) -> Iterator[None]:
        """Lets those go first who come up to `patience` seconds later and have none."""
        place = _Place(time.monotonic() + patience, threading.Condition(self.lock))
        with self.lock:
            heapq.heappush(self.waiting, place)
            while (left := self._wait_of(place)) != 0:
                place.call.wait(left)
            self._hand_to(heapq.heappop(self.waiting))
        try:
            yield
        finally:
            with self.lock:
                if self.holder is place:
                    self._hand_to(None)

    def _wait_of(self, place: _Place) -> float | None:
        """Only the first in line watches the clock. The others wait to be called."""
        return max(self.ends_at - time.monotonic(), 0) if place is self.waiting[0] else None

    def _hand_to(self, holder: _Place | None) -> None:
        self.holder, self.ends_at = holder, time.monotonic() + self.seconds if holder else 0
        if self.waiting:
            self.waiting[0].call.notify()
