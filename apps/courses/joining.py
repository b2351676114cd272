"""How many wrong codes someone may try.

A guesser who drops cookies looks like any new student on the same network. So a network that has had too many wrong
codes still takes those that a class is joining with today, and no others. A code is one of 8.5 × 10¹¹.
"""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.limits import Limit
from apps.accounts.visitors import browser_of, network_of
from apps.courses.models import Course
from apps.courses.selectors import course_with_code

IN_USE_FOR = timedelta(days=1)
VISITOR = Limit("join code, visitor", 10, 5, _("You have tried too many wrong codes."))
NETWORK = Limit(
    "join code, network",
    300,
    10,
    _(
        "This code was not accepted, and too many wrong ones came from your network. "
        "Check it: the code that your instructor is showing now still works."
    ),
)
TEAM_CODES = Limit("team code", 10, 5, _("You have tried too many team codes."))


def try_code(request: HttpRequest, typed: str) -> Course | None:
    visitor = request.user.pk or browser_of(request)
    VISITOR.take(visitor)
    course = course_with_code(typed)
    is_in_use = course is not None and timezone.now() - course.code_used_at < IN_USE_FOR
    # An account is not dropped as easily as a cookie, so its own limit is enough.
    if not (is_in_use or request.user.is_authenticated):
        NETWORK.take(network_of(request))
    if course:
        VISITOR.give_back(visitor)
    return course
