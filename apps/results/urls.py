from django.urls import path

from apps.results.views import checking, classroom, downloading, fonts, instructions, measuring, reporting, syncing

urlpatterns = [
    path("fonts/mathematics.woff", fonts.mathematics, name="mathematics-font"),
    path("assignments/<int:assignment_id>/measure/", measuring.own_sheet, name="own-sheet"),
    path(
        "assignments/<int:assignment_id>/report/",
        measuring.own_sheet,
        {"page": "write", "to_report": True},
        name="own-report",
    ),
    path("assignments/<int:assignment_id>/working/", measuring.own_sheet, {"to_report": True}, name="own-working"),
    path("assignments/<int:assignment_id>/instructions/", instructions.instructions, name="instructions"),
    path("assignments/<int:assignment_id>/handouts/<int:handout_id>/", instructions.handout, name="handout"),
    path("assignments/<int:assignment_id>/class/", classroom.class_dataset, name="class"),
    path("assignments/<int:assignment_id>/class/figures/<str:name>", classroom.figure, name="class-figure"),
    path(
        "assignments/<int:assignment_id>/class/beside/<int:other_id>/<str:name>",
        classroom.figure,
        name="compared-figure",
    ),
    path("assignments/<int:assignment_id>/class/control/", classroom.control, name="class-control"),
    path("assignments/<int:assignment_id>/class.<str:extension>", classroom.export, name="class-export"),
    path("sheets/<int:sheet_id>/", measuring.sheet, name="sheet"),
    path("sheets/<int:sheet_id>/edits/", syncing.edits, name="sheet-edits"),
    path("sheets/<int:sheet_id>/changes/", syncing.changes, name="sheet-changes"),
    path("sheets/<int:sheet_id>/results/", measuring.results, name="sheet-results"),
    path("sheets/<int:sheet_id>/answers/<str:quantity>/", checking.check, name="check-answer"),
    path("sheets/<int:sheet_id>/answers/<str:quantity>/steps/", checking.steps, name="check-steps"),
    path("sheets/<int:sheet_id>/downloads/", downloading.downloads, name="downloads"),
    path("sheets/<int:sheet_id>/downloads/<str:name>", downloading.file, name="download"),
    path("sheets/<int:sheet_id>/report/preview/", reporting.preview, name="preview"),
    path("sheets/<int:sheet_id>/figures/<str:name>", measuring.figure, name="sheet-figure"),
    path("sheets/<int:sheet_id>/report/", reporting.write, name="write"),
    path("sheets/<int:sheet_id>/report/file/", reporting.upload, name="upload-report"),
    path("sheets/<int:sheet_id>/report/pages/<int:page>.jpg", reporting.uploaded_page, name="report-page"),
    path("sheets/<int:sheet_id>/report.pdf", reporting.draft_pdf, name="draft-pdf"),
    path("sheets/<int:sheet_id>/submit/", reporting.submit, name="submit"),
]
