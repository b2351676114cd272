from django.apps import AppConfig
from django.db.models.signals import post_save


class DatasetsConfig(AppConfig):
    name = "apps.datasets"

    def ready(self) -> None:
        from apps.courses.models import Course
        from apps.datasets.moving import follow_course, follow_version
        from apps.experiments.signals import version_adopted

        version_adopted.connect(follow_version)
        post_save.connect(follow_course, Course)
