from django.apps import AppConfig


class ResultsConfig(AppConfig):
    name = "apps.results"

    def ready(self) -> None:
        from apps.datasets.moving import sheet_moved
        from apps.results.moving import move_attempts

        sheet_moved.connect(move_attempts)
