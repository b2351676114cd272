"""A begun sheet's members are its latest submission's authors, or else its team's present members.

Of those, whoever submitted this experiment with another team and typed nothing here is left out. This team's mark
would otherwise replace their own.
"""

from typing import Any

from django.db import migrations
from django.db.models import Q


def record_members(apps: Any, _editor: Any) -> None:
    begun = Q(revision__gt=0) | Q(submissions__isnull=False) | Q(assignment__team__isnull=False)
    sheets = apps.get_model("datasets", "Sheet").objects
    sheets.filter(pk__in=sheets.filter(begun).values("pk")).update(is_begun=True)
    for sheet in sheets.filter(is_begun=True).exclude(team=None).only("team", "assignment"):
        latest = sheet.submissions.only("sheet").order_by("number").last()
        authors = list(latest.authors.values_list("pk", flat=True)) if latest else []
        present = sheet.team.memberships.filter(
            ~Q(user__submissions__sheet__assignment=sheet.assignment_id) | Q(user__in=sheet.edits.values("author"))
        )
        sheet.members.set(authors or present.values_list("user", flat=True))
        sheets.filter(pk=sheet.pk).update(section=sheet.team.section_id)


class Migration(migrations.Migration):
    dependencies = [("datasets", "0002_term"), ("results", "0002_term"), ("courses", "0004_remove_groups")]
    operations = [migrations.RunPython(record_members)]
