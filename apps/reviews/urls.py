from django.urls import path

from apps.reviews.views import course, files, marking, overview

urlpatterns = [
    path("courses/<int:course_id>/", course.course, name="course"),
    path("courses/<int:course_id>/gradebook/", overview.gradebook, name="gradebook"),
    path("courses/<int:course_id>/gradebook.csv", overview.gradebook_file, name="gradebook-file"),
    path("assignments/<int:assignment_id>/", overview.assignment, name="assignment"),
    path("assignments/<int:assignment_id>/marks/", overview.control, name="marks-control"),
    path("assignments/<int:assignment_id>/summary/", overview.summary, name="summary"),
    path("assignments/<int:assignment_id>/reports.zip", overview.all_reports, name="all-reports"),
    path("assignments/<int:assignment_id>/extensions/<int:team_id>/", overview.extension, name="extension"),
    path("submissions/<int:submission_id>/", marking.submission, name="submission"),
    path("submissions/<int:submission_id>/comments/", marking.comments, name="comments"),
    path("submissions/<int:submission_id>/own-mark/", marking.own_mark, name="own-mark"),
    path("submissions/<int:submission_id>/report.pdf", files.submission_pdf, name="submission-pdf"),
    path("submissions/<int:submission_id>/figures/<str:name>", files.submission_figure, name="submission-figure"),
    path(
        "submissions/<int:submission_id>/photographs/<int:photograph_id>.jpg",
        files.submission_photograph,
        name="submission-photograph",
    ),
]
