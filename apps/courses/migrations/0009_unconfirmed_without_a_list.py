"""Close own analyses in every course, and record that nobody has vouched for the students of a course without a list.

Neither changes anyone's place. The second counts only once a class list is imported.
"""

from typing import Any

from django.db import migrations


def forwards(apps: Any, _schema_editor: Any) -> None:
    Course, Expected = apps.get_model("courses", "Course"), apps.get_model("courses", "Expected")
    Membership = apps.get_model("courses", "Membership")
    Course.objects.update(closes_own_analyses=True)
    listed = set(Expected.objects.values_list("course", flat=True))
    students = Membership.objects.filter(role="student")
    details = students.values_list("course", "listed_name", "listed_email", "student_id", "platform_ids")
    listed |= {course for course, *known in details.iterator() if any(known)}
    students.exclude(course__in=listed).update(confirmation="unasked")


class Migration(migrations.Migration):
    dependencies = [("courses", "0008_confirmation")]
    operations = [migrations.RunPython(forwards, migrations.RunPython.noop)]
