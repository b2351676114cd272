from importlib import import_module

from django.db import migrations

NAMES = ["0001_initial", "0002_title"]


class Migration(migrations.Migration):
    replaces = [("specimen", name) for name in NAMES]
    operations = [step for name in NAMES for step in import_module(f"{__package__}.{name}").Migration.operations]
