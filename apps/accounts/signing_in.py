"""Letting someone in, and how many wrong passwords they get first.

A class shares one network address, so no limit closes an address: a busy one only leaves each account fewer tries.
A device that has signed in before has tries of its own, which nobody else can use up.
"""

from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, logout
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.accounts import selectors, services, university
from apps.accounts.limits import Limit, LimitError
from apps.accounts.models import User
from apps.accounts.visitors import browser_of, device_of, network_of, remember_device

_HERE = _("Too many wrong passwords were typed in this browser.")
_ELSEWHERE = _(
    "Too many wrong passwords were typed for this email address. A device on which you have signed in before "
    "still works, and so does a link for a new password."
)
KNOWN_DEVICE = Limit("password, known device", 10, 5, _HERE)
BROWSER = Limit("password, browser", 20, 5, _HERE)
ACCOUNT_ON_NETWORK = Limit("password, account on network", 10, 5, _ELSEWHERE)
ACCOUNT = Limit("password, account", 40, 10, _ELSEWHERE)
NETWORK = Limit("password, network", 600, 10, _ELSEWHERE)
ACCOUNT_ON_BUSY_NETWORK = Limit("password, account on busy network", 3, 5, _ELSEWHERE)
SIGNED_IN = Limit("password, signed in", 10, 5, _HERE)

Charge = tuple[Limit, tuple[str, ...]]


def try_password(request: HttpRequest, email: str, is_right: Callable[[], bool]) -> bool:
    """Only a wrong password counts, and the same whether or not the address has an account."""
    email, taken = email.strip().lower(), list[Charge]()
    try:
        for charge in _charges(request, email):
            taken.append(_take(charge, email))
        if not is_right():
            return False
    except LimitError:
        _give_back(taken)
        raise
    _give_back(taken)
    return True


def try_own_password(user: User, is_right: Callable[[], bool]) -> bool:
    """For someone who is signed in, or who found a computer that is."""
    SIGNED_IN.take(user.pk)
    if not is_right():
        return False
    SIGNED_IN.give_back(user.pk)
    return True


def next_url(request: HttpRequest) -> str:
    """Where to go after signing in: a path on this site, or nothing."""
    url = request.POST.get("next", request.GET.get("next", ""))
    return url if url.startswith("/") and url.isprintable() and url_has_allowed_host_and_scheme(url, None) else ""


def let_in(request: HttpRequest, user: User, url: str) -> HttpResponse:
    """Sign the person in until the browser closes, unless the form that they sent asks for longer."""
    university.forget_newcomer(request)
    if not user.is_active:  # The university or a platform still knows them.
        logout(request)
        messages.error(request, _("Your account is closed. Ask the site’s administrator."))
        return HttpResponseRedirect(reverse("sign-in"))
    login(request, user)
    if request.POST.get("keep_signed_in"):
        keep_signed_in(request, True)
    services.remember_language(user, get_language() or "")
    request.session.clear_expired()
    response = HttpResponseRedirect(url)
    remember_device(request, response, user)
    return response


def keep_signed_in(request: HttpRequest, is_wanted: bool) -> None:
    """Let this session outlast the browser, or end with it."""
    request.session.set_expiry(settings.SESSION_COOKIE_AGE if is_wanted else None)


def _charges(request: HttpRequest, email: str) -> list[Charge]:
    user, network = selectors.account_at(email), network_of(request)
    if user and (device := device_of(request, user)):
        return [(KNOWN_DEVICE, (device,))]
    return [
        (BROWSER, (browser_of(request),)),
        (ACCOUNT_ON_NETWORK, (network, email)),
        (ACCOUNT, (email,)),
        (NETWORK, (network,)),
    ]


def _take(charge: Charge, email: str) -> Charge:
    limit, who = charge
    try:
        limit.take(*who)
    except LimitError:
        if limit is not NETWORK:
            raise
        return _take((ACCOUNT_ON_BUSY_NETWORK, (*who, email)), email)
    return charge


def _give_back(charges: list[Charge]) -> None:
    for limit, who in charges:
        limit.give_back(*who)
