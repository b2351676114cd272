from django.urls import path

from apps.timetable.views import calendars, exceptions, lab_days

urlpatterns = [
    path("courses/<int:course_id>/timetable/", lab_days.timetable, name="timetable"),
    path("courses/<int:course_id>/timetable/rotation/", lab_days.fill_rotation, name="rotation"),
    path("courses/<int:course_id>/dates/", calendars.own_dates, name="own-dates"),
    path("calendars/<slug:token>.ics", calendars.calendar, name="calendar"),
    path("assignments/<int:assignment_id>/dates/", exceptions.dates, name="dates"),
]
