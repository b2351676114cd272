"""Record who has been let create courses, and which of a platform's staff were removed, so that they stay out."""

from typing import Any

from django.db import migrations


def forwards(apps: Any, _schema_editor: Any) -> None:
    apps.get_model("lti", "Person").objects.filter(user__can_teach=True).update(was_granted_teaching=True)
    Membership, FormerStudent = apps.get_model("courses", "Membership"), apps.get_model("courses", "FormerStudent")
    staff = apps.get_model("lti", "Enrolment").objects.exclude(role="student")
    for course, user, role in staff.values_list("context__course", "person__user", "role"):
        if not Membership.objects.filter(course=course, user=user).exists():
            FormerStudent.objects.get_or_create(course_id=course, user_id=user, defaults={"role": role})


class Migration(migrations.Migration):
    dependencies = [("lti", "0002_granted_teaching"), ("courses", "0008_confirmation")]
    operations = [migrations.RunPython(forwards, migrations.RunPython.noop)]
