from django.urls import path

from apps.datasets.views import history, importing, members, photographs

urlpatterns = [
    path("sheets/<int:sheet_id>/members/", members.correct_members, name="sheet-members"),
    path("sheets/<int:sheet_id>/set-aside/", members.change_sheet, name="change-sheet"),
    path("sheets/<int:sheet_id>/history/", history.history, name="history"),
    path("sheets/<int:sheet_id>/history/restore/", history.restore, name="restore"),
    path("sheets/<int:sheet_id>/import/<str:grid>/", importing.import_file, name="import"),
    path("sheets/<int:sheet_id>/photographs/", photographs.add, name="add-photograph"),
    path("sheets/<int:sheet_id>/photographs/<int:photograph_id>.jpg", photographs.image, name="photograph"),
    path("sheets/<int:sheet_id>/photographs/<int:photograph_id>/", photographs.toggle, name="toggle-photograph"),
]
