from contextlib import ExitStack

import pytest

from tests.site.databases import KINDS, empty_database


@pytest.fixture
def new_database(tmp_path, django_db_blocker):
    with django_db_blocker.unblock(), ExitStack() as made:
        yield lambda kind="sqlite": made.enter_context(empty_database(kind, tmp_path))


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def release(settings, monkeypatch):
    """Makes the site consist of the specimen app and content types, with the migrations of one of its releases."""

    def install(name):
        monkeypatch.setattr("apps.outbox.pausing.pause", lambda _time: None)  # That site has no queue.
        settings.INSTALLED_APPS = ["django.contrib.contenttypes", "tests.site.specimen"]
        settings.MIGRATION_MODULES = {"specimen": f"tests.site.specimen.{name}"}

    return install
