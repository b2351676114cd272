from django.urls import path

from apps.datasets import views

urlpatterns = [
    path("sheets/<int:sheet_id>/edits/", views.edits, name="sheet-edits"),
    path("sheets/<int:sheet_id>/changes/", views.changes, name="sheet-changes"),
]
