from django.urls import path

from apps.reviews.views import files, gradebook, marking, queue, submitted, summary

urlpatterns = [
    path("courses/<int:course_id>/gradebook/", gradebook.gradebook, name="gradebook"),
    path("courses/<int:course_id>/gradebook.csv", gradebook.gradebook_file, name="gradebook-file"),
    path("courses/<int:course_id>/gradebook/files/", gradebook.platform_files, name="platform-files"),
    path("courses/<int:course_id>/gradebook/log/", gradebook.marks_log, name="marks-log"),
    path("courses/<int:course_id>/grading/", gradebook.set_grading, name="grading"),
    path("assignments/<int:assignment_id>/", queue.assignment, name="assignment"),
    path("assignments/<int:assignment_id>/marks/", queue.control, name="marks-control"),
    path("assignments/<int:assignment_id>/reports/", queue.act_on_reports, name="act-on-reports"),
    path("assignments/<int:assignment_id>/next/", marking.next_report, name="next-report"),
    path("assignments/<int:assignment_id>/summary/", summary.summary, name="summary"),
    path("assignments/<int:assignment_id>/reports.zip", files.all_reports, name="all-reports"),
    path("submissions/<int:submission_id>/", marking.submission, name="submission"),
    path("submissions/<int:submission_id>/comments/", marking.comments, name="comments"),
    path("submissions/<int:submission_id>/own-mark/", marking.own_mark, name="own-mark"),
    path("submissions/<int:submission_id>/remark/", submitted.ask_for_remark, name="ask-for-remark"),
    path("submissions/<int:submission_id>/report.pdf", files.submission_pdf, name="submission-pdf"),
    path(
        "submissions/<int:submission_id>/report.docx",
        files.submission_document,
        {"document": "report.docx"},
        name="submission-docx",
    ),
    path(
        "submissions/<int:submission_id>/report-latex.zip",
        files.submission_document,
        {"document": "report-latex.zip"},
        name="submission-latex",
    ),
    path("submissions/<int:submission_id>/own.pdf", files.submitted_pdf, name="submitted-pdf"),
    path("submissions/<int:submission_id>/pages/<int:page>.jpg", files.submitted_page, name="submitted-page"),
    path("submissions/<int:submission_id>/figures/<str:name>", files.submission_figure, name="submission-figure"),
    path(
        "submissions/<int:submission_id>/photographs/<int:photograph_id>.jpg",
        files.submission_photograph,
        name="submission-photograph",
    ),
]
