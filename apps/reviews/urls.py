from django.urls import path

from apps.reviews.views import course, marking

urlpatterns = [
    path("courses/<int:course_id>/", course.course, name="course"),
    path("assignments/<int:assignment_id>/", marking.assignment, name="assignment"),
    path("submissions/<int:submission_id>/", marking.submission, name="submission"),
    path("submissions/<int:submission_id>/report.pdf", marking.submission_pdf, name="submission-pdf"),
    path("submissions/<int:submission_id>/figures/<str:name>", marking.submission_figure, name="submission-figure"),
]
