from django.db import transaction

from apps.courses.models import Course


@transaction.atomic
def delete_course(course: Course) -> None:
    """With all that hangs from it. Accounts stay, since they belong to no course."""
    for locked in Course.objects.select_for_update().filter(pk=course.pk):
        locked.delete()
