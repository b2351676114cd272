from django.urls import path

from apps.courses.views import class_lists, courses, joining, people, sections, student_view, teams, waiting

urlpatterns = [
    path("", courses.home, name="home"),
    path("join/", joining.join, name="join"),
    path("join/<str:code>/", joining.join_course, name="join-course"),
    path("invitations/student/<str:token>/", joining.personal_link, name="personal-link"),
    path("invitations/assistant/<str:token>/", joining.assistant_invitation, name="assistant-invitation"),
    path("courses/new/", courses.new_course, name="new-course"),
    path("courses/<int:course_id>/settings/", courses.settings, name="course-settings"),
    path("courses/<int:course_id>/code/", joining.join_code, name="join-code"),
    path("courses/<int:course_id>/people/", people.people, name="people"),
    path("courses/<int:course_id>/people/<int:membership_id>/", people.person, name="person"),
    path("courses/<int:course_id>/people/waiting/", waiting.waiting, name="waiting"),
    path("courses/<int:course_id>/people/links/", waiting.personal_links, name="personal-links"),
    path("courses/<int:course_id>/sections/", sections.sections, name="sections"),
    path("courses/<int:course_id>/sections/<int:section_id>/delete/", sections.delete_section, name="delete-section"),
    path("courses/<int:course_id>/roster/", class_lists.roster, name="roster"),
    path("courses/<int:course_id>/listing/", teams.find_listing, name="find-listing"),
    path("courses/<int:course_id>/team/", teams.team, name="team"),
    path("courses/<int:course_id>/team/create/", teams.create_team, name="create-team"),
    path("courses/<int:course_id>/team/leave/", teams.leave_team, name="leave-team"),
    path("courses/<int:course_id>/student-view/", student_view.choose_student, name="student-view"),
    path("student-view/stop/", student_view.stop_viewing, name="end-student-view"),
]
