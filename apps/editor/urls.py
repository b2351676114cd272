from django.urls import path

from apps.editor.views import clarifying, editing

urlpatterns = [
    path("courses/<int:course_id>/experiments/new/", editing.new_experiment, name="new-experiment"),
    path("courses/<int:course_id>/analyses/new/", editing.new_analysis, name="new-analysis"),
    path("courses/<int:course_id>/editor/figures/<str:name>", editing.figure, name="editor-figure"),
    path("assignments/<int:assignment_id>/edit/", editing.experiment, name="edit-experiment"),
    path("sheets/<int:sheet_id>/edit/", editing.sheet, name="edit-sheet"),
    path("assignments/<int:assignment_id>/clarify/", clarifying.experiment, name="clarify-experiment"),
    path("sheets/<int:sheet_id>/clarify/", clarifying.analysis, name="clarify-analysis"),
]
