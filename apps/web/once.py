"""Makes a form take effect once, although a double click or a reload sends it again.

Django masks the CSRF token anew for each page that it renders. The same token with the same fields is therefore the
same form, and a form that is filled in alike on a fresh page is a new one.
"""

import time
from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.web.models import SentForm

# The first is for a form whose process died before it answered.
UNANSWERED_LIFETIME, LIFETIME = timedelta(minutes=2), timedelta(days=1)
LOOKS, SECONDS_BETWEEN_LOOKS = 50, 0.2
_KEY, _TOOK_EFFECT = "labsite.sent_form", "labsite.took_effect"


def took_effect(request: HttpRequest) -> None:
    """Say that the form was carried out, in a view that answers with a page instead of a redirect."""
    request.META[_TOOK_EFFECT] = True


class OnceMiddleware(MiddlewareMixin):
    """Answers a signed-in person's repeated form with the redirect that the first one got."""

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        is_from_page = "csrfmiddlewaretoken" in request.POST and "X-CSRFToken" not in request.headers
        if not is_from_page or not request.user.is_authenticated:
            return None
        key = _key_of(request)
        SentForm.objects.filter(expires_at__lte=timezone.now()).delete()
        for _look in range(LOOKS):
            expiry = {"expires_at": timezone.now() + UNANSWERED_LIFETIME}
            first, is_new = SentForm.objects.get_or_create(key=key, defaults=expiry)
            if is_new:
                request.META[_KEY] = key
                return None
            if first.location:
                break
            time.sleep(SECONDS_BETWEEN_LOOKS)
        messages.info(request, _("That form was sent twice. Only the first one counts."))
        return HttpResponseRedirect(first.location or "/")

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """Remember a form that was carried out. One that got errors, a question or a download may be sent again."""
        if key := request.META.get(_KEY):
            location = request.get_full_path() if _TOOK_EFFECT in request.META else response.get("Location", "")
            # The browser drops the first answer to a double click, so one that sets a cookie must be given again.
            if location.startswith("/") and not response.cookies:
                SentForm.objects.filter(key=key).update(location=location, expires_at=timezone.now() + LIFETIME)
            else:
                SentForm.objects.filter(key=key).delete()
        return response


def _key_of(request: HttpRequest) -> str:
    files = [(field, file.name, file.size) for field in request.FILES for file in request.FILES.getlist(field)]
    sent = (request.user.pk, request.get_full_path(), list(request.POST.lists()), files)
    return salted_hmac("sent form", repr(sent), algorithm="sha256").hexdigest()
