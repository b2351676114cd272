from django.urls import path

from apps.privacy.views import administration, people

urlpatterns = [
    path("account/export/", administration.export_data, name="export-data"),
    path("administration/people/", people.find_people, name="find-people"),
    path("administration/people/<int:user_id>/", people.manage_person, name="manage-person"),
    path("administration/courses/", administration.all_courses, name="all-courses"),
    path("administration/courses/<int:course_id>/delete/", administration.delete_course, name="delete-course"),
]
