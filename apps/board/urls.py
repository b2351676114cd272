from django.urls import path

from apps.board.views import boards

urlpatterns = [
    path("assignments/<int:assignment_id>/board/", boards.board, name="board"),
]
