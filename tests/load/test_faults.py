"""Small labs against real servers. `make bench` holds them at full size."""

import pytest

from tests.load import faults, postgres

needs_postgres = pytest.mark.skipif(not postgres.programs(), reason="PostgreSQL’s initdb was not found")


@pytest.mark.slow
def test_forty_students_share_sqlite_without_a_locking_error():
    record = faults.undisturbed(teams=20, seconds=5, interval=2, postgres=False)
    assert len(record.acknowledged) >= 80


@needs_postgres
@pytest.mark.slow
def test_two_servers_on_one_database_serve_one_class():
    record = faults.undisturbed(teams=4, seconds=4, interval=1, servers=2)
    assert record.plots >= len(record.acknowledged)


@needs_postgres
@pytest.mark.slow
def test_acknowledged_saves_outlive_killed_workers_and_a_database_crash():
    record = faults.with_kills_and_a_crash(teams=8, seconds=8, interval=0.5)
    assert len(record.acknowledged) >= 32


@needs_postgres
@pytest.mark.slow
def test_a_reload_during_a_lab_fails_no_request():
    record = faults.with_a_reload(teams=4, seconds=6, interval=0.5)
    assert len(record.acknowledged) >= 16
