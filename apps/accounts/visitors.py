"""Telling visitors apart before they have signed in: by network, by browser, and as a device that was here before."""

import secrets
from contextlib import suppress
from datetime import timedelta
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token
from django.utils.crypto import constant_time_compare, salted_hmac

from apps.accounts.models import User

DEVICE_LIFETIME = timedelta(days=365)
ACCOUNTS_PER_DEVICE = 8


def network_of(request: HttpRequest) -> str:
    """The client's address, which a whole campus may share. For IPv6 its /64, since one machine owns all of that."""
    address = _parsed(request.META.get("REMOTE_ADDR", ""))
    hops = request.headers.get("X-Forwarded-For", "").split(",")
    # Each proxy appends whom it heard from. Whatever stands before that, the client may have made up.
    while address and hops and any(address in proxy for proxy in settings.TRUSTED_PROXIES):
        if (earlier := _parsed(hops.pop())) is None:
            break
        address = earlier
    return str(ip_network((int(address) >> 64 << 64, 64)) if isinstance(address, IPv6Address) else address)


def browser_of(request: HttpRequest) -> str:
    """The CSRF cookie's secret. A script can drop it, so a limit on it is never the only one."""
    get_token(request)
    return str(request.META["CSRF_COOKIE"])


def device_of(request: HttpRequest, user: User) -> str | None:
    """This browser's token, if it has signed in to the account since its password was last changed."""
    tokens = _device_tokens(request)
    return next((t for t in tokens if constant_time_compare(t, _device_token(user, t.partition("-")[0]))), None)


def remember_device(request: HttpRequest, response: HttpResponse, user: User) -> None:
    own = device_of(request, user) or _device_token(user, secrets.token_hex(8))
    tokens = [own, *(token for token in _device_tokens(request) if token != own)]
    response.set_cookie(
        settings.DEVICE_COOKIE_NAME,
        ".".join(tokens[:ACCOUNTS_PER_DEVICE]),
        max_age=DEVICE_LIFETIME,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _device_tokens(request: HttpRequest) -> list[str]:
    tokens = request.COOKIES.get(settings.DEVICE_COOKIE_NAME, "").split(".")
    return [token for token in tokens[:ACCOUNTS_PER_DEVICE] if token]


def _device_token(user: User, nonce: str) -> str:
    proof = salted_hmac("device", repr((nonce, user.pk, user.password)), algorithm="sha256").hexdigest()
    return f"{nonce}-{proof[:32]}"


def _parsed(text: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        address = ip_address(text.strip())
        return getattr(address, "ipv4_mapped", None) or address
    return None
