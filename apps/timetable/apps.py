from importlib import import_module

from django.apps import AppConfig


class TimetableConfig(AppConfig):
    name = "apps.timetable"

    def ready(self) -> None:
        import_module("apps.timetable.receivers")
