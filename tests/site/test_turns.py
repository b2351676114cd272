"""Who goes next in a front worker."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from labsite import lanes
from labsite.turns import Turns

FOR_EVER = 600


def line_up_behind_a_turn(turns, arrivals):
    """Each is called in a thread, once the one before it stands in line."""
    with ThreadPoolExecutor(len(arrivals)) as pool, turns.taken():
        for number, arrival in enumerate(arrivals, 1):
            running = pool.submit(arrival)
            while len(turns.waiting) < number and not running.done():
                time.sleep(0.001)


@pytest.mark.parametrize(
    ("patience", "expected"),
    [
        (FOR_EVER, ["edits 2", "edits 4", "changes 1", "changes 3"]),
        (0, ["changes 1", "edits 2", "changes 3", "edits 4"]),
    ],
)
def test_saves_overtake_polls_until_their_patience_ends(monkeypatch, patience, expected):
    def site(environ, _start_response):
        _, _, number, route, _ = environ["PATH_INFO"].split("/")
        answered.append(f"{route} {number}")

    monkeypatch.setattr(lanes, "POLL_PATIENCE", patience)
    answered, lane = [], lanes.FrontLane(site, [], 1)
    lane.turns = Turns(FOR_EVER)
    paths = ["/sheets/1/changes/", "/sheets/2/edits/", "/sheets/3/changes/", "/sheets/4/edits/"]
    line_up_behind_a_turn(lane.turns, [lambda path=path: lane({"PATH_INFO": path}, None) for path in paths])
    assert answered == expected


def test_one_goes_at_a_time_and_a_failure_passes_the_turn_on():
    def work(number):
        with turns.taken(patience=number % 3):
            inside.append(number)
            time.sleep(0.001)
            crowds.append(len(inside))
            inside.remove(number)
            raise ValueError

    turns, inside, crowds = Turns(FOR_EVER), [], []
    with ThreadPoolExecutor(16) as pool:
        failures = [pool.submit(work, number) for number in range(100)]
    assert all(isinstance(failure.exception(), ValueError) for failure in failures)
    assert crowds == [1] * 100


def test_requests_that_are_stuck_hold_up_nobody():
    def stuck_until_all_have_begun(_number):
        with turns.taken():
            return everyone.wait(timeout=60)

    turns, everyone = Turns(0.001), threading.Barrier(5)
    with ThreadPoolExecutor(5) as pool:
        assert sorted(pool.map(stuck_until_all_have_begun, range(5))) == [0, 1, 2, 3, 4]
