from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.exceptions import NodeNotFoundError
from django.db.models import Model

from apps.analysis.language import gettext as _
from labsite.backups.archive import Manifest, damaged, member_for, opened
from labsite.backups.rows import columns_of, insert_lines
from labsite.backups.saving import APPS_LEFT_OUT
from labsite.database import schema, tables
from labsite.database.locking import maintenance_lock


def restore_backup(path: Path) -> Manifest:
    """Builds the tables as the backup's release had them, fills them, migrates on, and pauses a real site's queue."""
    from apps.outbox.pausing import pause  # Models cannot be imported before the command has set Django up.

    with opened(path) as (archive, manifest):
        _require_same_kind_of_site(manifest)
        models = _models_of(manifest)
        with maintenance_lock():
            if not (tables.is_being_restored() or tables.is_empty()):
                raise CommandError(
                    _("The database is not empty. Restore into a new data folder, or a new PostgreSQL database.")
                )
            with tables.built_from_nothing():
                schema.migrate_empty_database_to(set(manifest.migrations))
                _fill(archive, manifest, models)
                schema.migrate()
                if not manifest.is_demo:
                    pause(manifest.made_at)
    return manifest


def _require_same_kind_of_site(manifest: Manifest) -> None:
    if manifest.is_demo and not settings.IS_DEMO:
        raise CommandError(
            _("This backup is of a demonstration, whose passwords are public. Restore it with --demo, by itself.")
        )
    if settings.IS_DEMO and not manifest.is_demo:
        raise CommandError(_("This backup is of a real site, and cannot go into a demonstration’s folder."))


def _models_of(manifest: Manifest) -> dict[str, type[Model]]:
    migrations = set(manifest.migrations)
    if unknown := schema.unknown_among(migrations):
        message = _("The backup is from a newer release of Labsite: it needs the migration {migration}. Upgrade first.")
        raise CommandError(message.format(migration=".".join(min(unknown))))
    try:
        every_model = schema.models_at(migrations)
    except (NodeNotFoundError, ValueError):
        raise damaged() from None
    models = {label: model for label, model in every_model.items() if model._meta.app_label not in APPS_LEFT_OUT}
    expected = {label: sorted(columns_of(model)) for label, model in models.items()}
    if expected != {label: sorted(table.columns) for label, table in manifest.tables.items()}:
        raise CommandError(
            _("The backup’s tables do not match its migrations. Restore it with the version of Labsite that made it.")
        )
    return models


def _fill(archive: ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    """Foreign keys are checked at the commit, so the order of the tables does not matter."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            # Rows that a migration made are in the backup too.
            for statement in connection.ops.sql_flush(no_style(), [model._meta.db_table for model in models.values()]):
                cursor.execute(statement)
            for label, model in models.items():
                _fill_table(archive, manifest, label, model)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                cursor.execute(statement)
    except (IntegrityError, ValidationError, ValueError, TypeError):
        raise damaged() from None


def _fill_table(archive: ZipFile, manifest: Manifest, label: str, model: type[Model]) -> None:
    table = manifest.tables[label]
    try:
        with archive.open(member_for(label)) as lines:
            if insert_lines(model, table.columns, lines) != table.rows:
                raise damaged()
    except DataError as error:  # PostgreSQL refuses NUL characters and overlong text, which SQLite stores.
        message = _("This database cannot store a value in {table}: {reason}. The backup still restores into SQLite.")
        raise CommandError(message.format(table=label, reason=str(error).splitlines()[0].rstrip("."))) from None
