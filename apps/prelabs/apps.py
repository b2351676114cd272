from importlib import import_module

from django.apps import AppConfig


class PrelabsConfig(AppConfig):
    name = "apps.prelabs"

    def ready(self) -> None:
        import_module("apps.prelabs.receivers")
