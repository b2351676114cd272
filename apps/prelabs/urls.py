from django.urls import path

from apps.prelabs.views import questions

urlpatterns = [path("assignments/<int:assignment_id>/prelab/", questions.prelab, name="prelab")]
