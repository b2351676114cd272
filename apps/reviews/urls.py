from django.urls import path

from apps.reviews import views

urlpatterns = [
    path("courses/<int:course_id>/", views.course, name="course"),
    path("assignments/<int:assignment_id>/", views.assignment, name="assignment"),
    path("submissions/<int:submission_id>/", views.submission, name="submission"),
    path("submissions/<int:submission_id>/report.pdf", views.submission_pdf, name="submission-pdf"),
    path("submissions/<int:submission_id>/figures/<str:name>", views.submission_figure, name="submission-figure"),
]
