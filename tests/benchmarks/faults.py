"""The labs of tests/load/faults.py, at full size."""

from tests.benchmarks.load import INTERVAL, TEAMS
from tests.benchmarks.timing import Note
from tests.load import faults


def troubled_labs():
    def kept(name, record):
        saves, failed = len(record.acknowledged), len(record.failures)
        return Note(f"{name}: all {saves:,} acknowledged saves are stored, and {failed} requests failed.")

    yield kept("40 students on SQLite", faults.undisturbed(20, 10, 2, postgres=False))
    yield kept("300 on two servers", faults.undisturbed(TEAMS, 15, INTERVAL, servers=2))
    yield kept("300, reloaded", faults.with_a_reload(TEAMS, 15, INTERVAL))
    yield kept("300, processes killed, PostgreSQL crashed", faults.with_kills_and_a_crash(TEAMS, 25, INTERVAL))


BENCHMARKS = [troubled_labs]
