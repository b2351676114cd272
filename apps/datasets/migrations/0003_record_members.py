"""A begun sheet's members are its latest submission's authors, or else its team's present members."""

from typing import Any

from django.db import migrations
from django.db.models import Q


def record_members(apps: Any, _editor: Any) -> None:
    begun = Q(revision__gt=0) | Q(submissions__isnull=False) | Q(assignment__team__isnull=False)
    sheets = apps.get_model("datasets", "Sheet").objects
    sheets.filter(pk__in=sheets.filter(begun).values("pk")).update(is_begun=True)
    for sheet in sheets.filter(is_begun=True).exclude(team=None).only("team"):
        latest = sheet.submissions.only("sheet").order_by("number").last()
        authors = list(latest.authors.values_list("pk", flat=True)) if latest else []
        sheet.members.set(authors or sheet.team.memberships.values_list("user", flat=True))


class Migration(migrations.Migration):
    dependencies = [("datasets", "0002_term"), ("results", "0002_term")]
    operations = [migrations.RunPython(record_members)]
