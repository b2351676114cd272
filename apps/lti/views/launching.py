"""From a platform's link to being signed in.

Labsite's pages cannot be framed, and a framed page may get no cookies. So a framed login starts again in a window of
its own. There it sets a cookie, and only the browser that has that cookie is signed in by the launch.
"""

from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_noop
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from apps.lti import class_lists, keys, launching, selectors, services
from apps.lti.framing import framed_by, platform_route
from apps.lti.launching import EXPIRED, LaunchError
from apps.lti.views.arriving import admit
from apps.lti.views.picking import picker
from apps.web.heavy import heavy

_PASSED_ON = ("iss", "client_id", "login_hint", "lti_message_hint", "target_link_uri")
_IN_OWN_WINDOW = "own_window"


@platform_route
@require_GET
def key_set(_request: HttpRequest) -> HttpResponse:
    """Not `@heavy`: a platform asks for it while a process of the pool waits for that platform."""
    keys.present_key()
    return JsonResponse({"keys": [key.public_jwk for key in keys.published_keys()]})


@platform_route
@require_http_methods(["GET", "POST"])
def login(request: HttpRequest) -> HttpResponse:
    asked = (request.POST or request.GET).dict()
    platform = launching.platform_asking(asked)
    # Picking an experiment must end in the platform's frame, and needs no cookie.
    is_picking = asked.get("target_link_uri", "").startswith(selectors.tool_urls()["pick"].rstrip("/"))
    if _may_be_framed(request) and not (is_picking or _IN_OWN_WINDOW in asked):
        again = {name: asked[name] for name in _PASSED_ON if name in asked} | {_IN_OWN_WINDOW: "1"}
        page = render(request, "lti/own_window.html", {"onward": f"{request.path}?{urlencode(again)}"})
        return framed_by(platform.origins, page)
    url, nonce = launching.authentication_url(platform, asked)
    response = HttpResponseRedirect(url)
    is_secure = settings.SESSION_COOKIE_SECURE
    response.set_signed_cookie(
        _cookie_for(nonce),
        nonce,
        max_age=launching.LOGIN_SECONDS,
        path=reverse("lti-enter"),
        secure=is_secure,
        httponly=True,
        samesite="None" if is_secure else "Lax",
    )
    return framed_by(platform.origins, response)


@heavy
@platform_route
@require_POST
def launch(request: HttpRequest) -> HttpResponse:
    """Take the platform's POST. It comes from another site, so the cookie is looked for in the GET that follows."""
    accepted = launching.accept_launch(request.POST)
    class_lists.ask_for_role(accepted)
    if selectors.message_of(accepted).is_deep_linking and request.headers.get("Sec-Fetch-Dest") != "document":
        return picker(request, accepted)
    onward = HttpResponseRedirect(f"{reverse('lti-enter')}?launch={accepted.nonce}", status=303)
    return framed_by(accepted.platform.origins, onward)


@platform_route
@require_GET
def enter(request: HttpRequest) -> HttpResponse:
    if (accepted := selectors.recent_launch(request.GET.get("launch", ""))) is None or accepted.is_entered:
        raise LaunchError(EXPIRED)
    name = _cookie_for(accepted.nonce)
    if request.get_signed_cookie(name, None) != accepted.nonce:
        reason = gettext_noop(
            "This launch began in another browser, or this one keeps no cookies for Labsite. Allow them, and open "
            "Labsite from the platform again."
        )
        raise LaunchError(reason, "state: no cookie", accepted.platform)
    if selectors.message_of(accepted).is_deep_linking:
        return picker(request, accepted)
    if not services.use_once(accepted):
        raise LaunchError(EXPIRED)
    response = admit(request, accepted)
    response.delete_cookie(name, path=request.path)
    return response


def _may_be_framed(request: HttpRequest) -> bool:
    """Safari before 16.4 does not say, and the page's script then finds out. A program is never framed."""
    if place := request.headers.get("Sec-Fetch-Dest"):
        return place != "document"
    return "text/html" in request.headers.get("Accept", "")


def _cookie_for(nonce: str) -> str:
    """Name a cookie for each login, so that two tabs do not disturb each other."""
    return f"labsite_lti_{nonce[:12]}"
