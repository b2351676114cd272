from django.urls import path

from apps.overview.views import front_page

urlpatterns = [path("courses/<int:course_id>/", front_page.course, name="course")]
