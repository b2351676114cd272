from typing import Any

from django.db import migrations


def hold(apps: Any, _editor: Any) -> None:
    """Make a released review that has lost its mark wait for another release, so that saving it publishes nothing."""
    for review in apps.get_model("reviews", "Review").objects.filter(released_at__isnull=False, mark=None):
        review.kept = {"mark": None, "out_of": None, "comment": review.comment, "items": []}
        review.save(update_fields=["kept"])


class Migration(migrations.Migration):
    dependencies = [("reviews", "0004_kept_marks_and_log")]
    operations = [migrations.RunPython(hold, migrations.RunPython.noop)]
