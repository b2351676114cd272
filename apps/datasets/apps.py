from django.apps import AppConfig


class DatasetsConfig(AppConfig):
    name = "apps.datasets"

    def ready(self) -> None:
        from apps.datasets.moving import follow_version
        from apps.experiments.signals import version_adopted

        version_adopted.connect(follow_version)
