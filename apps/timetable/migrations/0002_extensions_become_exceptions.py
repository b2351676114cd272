from typing import Any

from django.db import migrations


def copy_extensions(apps: Any, _editor: Any) -> None:
    exception = apps.get_model("timetable", "DateException")
    extended = apps.get_model("datasets", "Sheet").objects.filter(extended_to__isnull=False, team__isnull=False)
    exception.objects.bulk_create(
        exception(assignment_id=assignment, team_id=team, due_at=due_at)
        for assignment, team, due_at in extended.values_list("assignment", "team", "extended_to")
    )


class Migration(migrations.Migration):
    dependencies = [("timetable", "0001_initial"), ("datasets", "0003_record_members")]
    operations = [migrations.RunPython(copy_extensions)]
