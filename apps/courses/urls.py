from django.urls import path

from apps.courses import join_views, people_views, views

urlpatterns = [
    path("", views.home, name="home"),
    path("join/", join_views.join, name="join"),
    path("join/<str:code>/", join_views.join_course, name="join-course"),
    path("courses/new/", views.new_course, name="new-course"),
    path("courses/<int:course_id>/settings/", views.settings, name="course-settings"),
    path("courses/<int:course_id>/code/", join_views.join_code, name="join-code"),
    path("courses/<int:course_id>/people/", people_views.people, name="people"),
    path("courses/<int:course_id>/people/<int:membership_id>/", people_views.person, name="person"),
    path("courses/<int:course_id>/roster/", people_views.roster, name="roster"),
    path("courses/<int:course_id>/team/", views.team, name="team"),
    path("courses/<int:course_id>/team/create/", views.create_team, name="create-team"),
    path("courses/<int:course_id>/team/leave/", views.leave_team, name="leave-team"),
]
