"""Staff looking at a course's pages as one of its students. Nothing can be changed meanwhile."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses.models import Membership, Role

# Holds the id of the student's membership. One's own stands for a student who has just joined.
SESSION_KEY = "viewing-as"
_ALWAYS_ALLOWED = (
    *("student-view", "end-student-view", "sign-in", "sign-out", "language"),
    *("lti-login", "lti-launch", "lti-pick"),
)


def student_seen_by(user: User, membership_id: int) -> Membership | None:
    """That student, with their `viewer`, if this person may look at the course as they do."""
    student = Membership.objects.select_related("course", "team").filter(pk=membership_id).first()
    viewer = student.course.memberships.filter(user=user).first() if student else None
    if student is None or viewer is None or not viewer.is_staff:
        return None
    if student == viewer:
        student.role = Role.STUDENT
    elif student.is_staff or not viewer.looks_after(student.section_id):
        return None
    student.viewer = viewer
    return student


class StudentViewMiddleware(MiddlewareMixin):
    """Sets `user.viewing_as`, by which the gates to a course hand out the student's membership."""

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        if not isinstance(request.user, User) or SESSION_KEY not in request.session:
            return None
        request.user.viewing_as = student_seen_by(request.user, request.session[SESSION_KEY])
        if request.user.viewing_as is None:
            del request.session[SESSION_KEY]
            return None
        route = request.resolver_match.url_name if request.resolver_match else None
        if request.method in ("GET", "HEAD") or route in _ALWAYS_ALLOWED:
            return None
        message = _("Nothing was changed, since you are looking at the pages as a student. Stop that first.")
        if "text/html" in request.headers.get("Accept", "text/html"):
            return render(request, "courses/only_viewing.html", {"message": message}, status=409)
        return JsonResponse({"message": message}, status=409)
