from django.conf import settings
from django.http import HttpRequest

from apps.lti.models import Platform
from apps.outbox.selectors import current_pause
from labsite.demo.accounts import ASSISTANT, INSTRUCTOR, PASSWORD, STUDENT


def site(_request: HttpRequest) -> dict[str, object]:
    """What every template may use."""
    demo = (
        {"instructor": INSTRUCTOR, "assistant": ASSISTANT, "student": STUDENT, "password": PASSWORD}
        if settings.IS_DEMO
        else None
    )
    return {
        "demo": demo,
        "languages": settings.LANGUAGES,
        "csrf_cookie": settings.CSRF_COOKIE_NAME,
        "sends_mail": settings.SENDS_MAIL,
        # Two queries, which only the pages that use them make.
        "current_pause": current_pause,
        "platforms_in_use": Platform.objects.filter(is_active=True),
        "has_university_sign_in": settings.OIDC is not None,
    }
