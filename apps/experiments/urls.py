from django.urls import path

from apps.experiments.views import assigning, managing

urlpatterns = [
    path("courses/<int:course_id>/assign/", assigning.assign, name="assign"),
    path("courses/<int:course_id>/copy/", assigning.copy_course, name="copy-course"),
    path("assignments/<int:assignment_id>/settings/", managing.settings, name="assignment-settings"),
    path("assignments/<int:assignment_id>/control/", managing.control, name="assignment-control"),
    path("assignments/<int:assignment_id>/handouts/", managing.attach, name="handouts"),
    path("assignments/<int:assignment_id>/worksheet.toml", assigning.worksheet_file, name="worksheet-file"),
]
