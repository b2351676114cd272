"""A member's own mark of 0 is fixed there, so that it no longer moves with the team's."""

from typing import Any

from django.db import migrations


def fix_zeros(apps: Any, _editor: Any) -> None:
    for own in apps.get_model("reviews", "OwnMark").objects.select_related("review"):
        # While a new criterion waits to be marked there is no total, but the log has the last one.
        totals = own.review.changes.filter(kind__in=("mark", "rubric"), after__isnull=False)
        total = totals.order_by("pk").values_list("after", flat=True).last()
        if total is not None and own.difference < 0 and total + own.difference <= 0:
            own.fixed = 0
            own.save(update_fields=["fixed"])


class Migration(migrations.Migration):
    dependencies = [("reviews", "0002_term")]
    operations = [migrations.RunPython(fix_zeros)]
