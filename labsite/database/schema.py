"""Which migrations a database has had, and its models as they were then."""

from collections.abc import Set

from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from apps.analysis.language import gettext as _
from labsite.database.tables import is_being_restored

# Each is an app's label and a migration's name.
Migrations = Set[tuple[str, str]]


class _EarlierRelease(MigrationLoader):
    """Sees only the given migrations. A squashed one counts once all that it replaces are among them."""

    def __init__(self, migrations: Migrations) -> None:
        self.given = migrations
        super().__init__(None)

    def load_disk(self) -> None:
        super().load_disk()
        self.disk_migrations = {
            key: migration
            for key, migration in self.disk_migrations.items()
            if key in self.given or (migration.replaces and all(old in self.given for old in migration.replaces))
        }


def applied_migrations() -> Migrations:
    return set(MigrationRecorder(connection).applied_migrations())


def unknown_among(migrations: Migrations) -> Migrations:
    on_disk = MigrationLoader(None).disk_migrations
    return migrations - on_disk.keys() - {old for migration in on_disk.values() for old in migration.replaces}


def models_at(migrations: Migrations) -> dict[str, type[Model]]:
    """Those with a table of their own, the links of many-to-many fields included, by label."""
    models = _EarlierRelease(migrations).project_state().apps.get_models(include_auto_created=True)
    return {model._meta.label_lower: model for model in models if model._meta.managed and not model._meta.proxy}


def migrate_empty_database_to(migrations: Migrations) -> None:
    executor = MigrationExecutor(connection)
    executor.loader = _EarlierRelease(migrations)
    executor.migrate(executor.loader.graph.leaf_nodes())


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


def require_usable_database() -> None:
    if is_being_restored():
        raise CommandError(_("A restore into this database was interrupted. Run labsite restore again."))
    if unknown := unknown_among(applied_migrations()):
        message = _(
            "This database is from a newer release of Labsite: it has had the migration {migration}. "
            "Install that release, or restore an earlier backup into an empty database."
        )
        raise CommandError(message.format(migration=".".join(min(unknown))))
