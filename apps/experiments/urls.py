from django.urls import path

from apps.experiments import views

urlpatterns = [
    path("courses/<int:course_id>/assign/", views.assign, name="assign"),
    path("courses/<int:course_id>/copy/", views.copy_course, name="copy-course"),
    path("assignments/<int:assignment_id>/settings/", views.settings, name="assignment-settings"),
    path("assignments/<int:assignment_id>/worksheet.toml", views.worksheet_file, name="worksheet-file"),
]
