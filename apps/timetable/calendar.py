"""A student's dates as an iCalendar feed."""

from collections.abc import Callable
from datetime import timedelta

import icalendar
from django.urls import reverse
from django.utils import timezone

from apps.courses.models import Membership
from apps.timetable.selectors import events_of


def calendar_of(member: Membership, absolute_url: Callable[[str], str]) -> bytes:
    """An event keeps its UID when its date moves, so that calendars move it and do not add another."""
    calendar = icalendar.Calendar(prodid="-//Labsite//Timetable//EN", version="2.0")
    calendar.add("x-wr-calname", member.course.title)
    calendar.add("refresh-interval", timedelta(hours=6), {"VALUE": "DURATION"})
    for event in events_of(member):
        entry, page = icalendar.Event(), absolute_url(reverse("assignment", args=[event.assignment.pk]))
        entry.add("uid", f"{page}#{event.kind}-{member.pk}")
        entry.add("dtstamp", timezone.now())
        entry.add("dtstart", event.at)
        entry.add("summary", f"{event.label}: {event.assignment}")
        entry.add("description", member.course.title)
        entry.add("url", page)
        calendar.add_component(entry)
    return calendar.to_ical()
