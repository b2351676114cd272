from django.urls import path

from apps.privacy import views

urlpatterns = [
    path("account/export/", views.export_data, name="export-data"),
    path("administration/people/", views.find_people, name="find-people"),
    path("administration/people/<int:user_id>/", views.manage_person, name="manage-person"),
    path("administration/courses/", views.all_courses, name="all-courses"),
    path("administration/courses/<int:course_id>/delete/", views.delete_course, name="delete-course"),
]
