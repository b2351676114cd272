"""Whether a database is empty, and making it so again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.apps import apps
from django.db import Error, connection
from django.db.migrations.recorder import MigrationRecorder

# Exists only while a restore runs, so that one that was killed is not taken for a site.
RESTORE_MARKER = "labsite_restore_in_progress"
# Django fills these apps' tables by itself.
HOUSEKEEPING_APPS = ("auth", "contenttypes", "sessions")


def is_being_restored() -> bool:
    return RESTORE_MARKER in connection.introspection.table_names()


def is_empty() -> bool:
    """It has no tables, or only the site's own with nothing in them."""
    models = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    tables = set(connection.introspection.table_names(include_views=True))
    tables.discard(MigrationRecorder.Migration._meta.db_table)
    return tables <= models.keys() and not any(
        models[table]._base_manager.exists()
        for table in tables
        if models[table]._meta.app_label not in HOUSEKEEPING_APPS
    )


@contextmanager
def built_from_nothing() -> Iterator[None]:
    """Drops every table first, and again if the work fails."""
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TABLE IF NOT EXISTS {RESTORE_MARKER} (id integer)")
    try:
        _drop_all_but_the_marker()
        yield
    except BaseException:
        with suppress(Error):  # The marker then stays, and the next restore clears up.
            _drop_all_but_the_marker()
            _drop(RESTORE_MARKER)
        raise
    _drop(RESTORE_MARKER)


def _drop_all_but_the_marker() -> None:
    _drop(*(table for table in connection.introspection.table_names() if table != RESTORE_MARKER))


def _drop(*tables: str) -> None:
    with connection.schema_editor() as editor:
        for table in tables:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
