from django.urls import path

from apps.courses.views import course, joining, people

urlpatterns = [
    path("", course.home, name="home"),
    path("join/", joining.join, name="join"),
    path("join/<str:code>/", joining.join_course, name="join-course"),
    path("courses/new/", course.new_course, name="new-course"),
    path("courses/<int:course_id>/settings/", course.settings, name="course-settings"),
    path("courses/<int:course_id>/code/", joining.join_code, name="join-code"),
    path("courses/<int:course_id>/people/", people.people, name="people"),
    path("courses/<int:course_id>/people/<int:membership_id>/", people.person, name="person"),
    path("courses/<int:course_id>/roster/", people.roster, name="roster"),
    path("courses/<int:course_id>/team/", course.team, name="team"),
    path("courses/<int:course_id>/team/create/", course.create_team, name="create-team"),
    path("courses/<int:course_id>/team/leave/", course.leave_team, name="leave-team"),
]
