from django.urls import path

from apps.board.views import boards

urlpatterns = [
    path("assignments/<int:assignment_id>/board/", boards.board, name="board"),
    path("courses/<int:course_id>/board/", boards.lab_day, name="lab-day"),
]
