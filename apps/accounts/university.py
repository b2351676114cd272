"""Asking the university's OpenID Connect provider who someone is. Authlib checks state, nonce, PKCE and signature."""

import logging
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import quote_plus

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError

from apps.accounts.claims import ALGORITHMS, address_in, name_in, verified_claims
from apps.accounts.models import User
from apps.accounts.selectors import account_of
from apps.accounts.signals import address_vouched
from apps.web.http import RefusedError

logger = logging.getLogger(__name__)
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
NEWCOMER, NEWCOMER_SECONDS = "university-newcomer", 15 * 60
CLOCKS_DIFFER_SECONDS = 30
# The second is Entra's.
VERIFIED = ("email_verified", "xms_edov")
# A failed request is an OSError, and an answer of the wrong shape one of the last three.
FAILURES = (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, TypeError)


@dataclass(frozen=True)
class Person:
    """`signed_in_at` is when they last proved who they are to the provider, if it says so."""

    issuer: str
    subject: str
    name: str
    email: str
    is_email_verified: bool
    signed_in_at: float | None = None
    # The provider says that it has not verified the address, as it may where people can type their own.
    is_email_doubted: bool = False

    @property
    def vouched_address(self) -> str:
        """Return the address by which a class list may know them, or nothing."""
        return "" if self.is_email_doubted else self.email


def begin(request: HttpRequest, purpose: dict[str, Any], afresh: bool = False) -> str:
    """Return the provider's page to send the browser to. `finish` gives `purpose` back.

    With `afresh` the provider must ask who they are, even if someone is signed in there.
    """
    with _provider() as client:
        callback = settings.PUBLIC_URL + reverse("university-callback")
        # Only `max_age` obliges a provider to send `auth_time`.
        started = client.create_authorization_url(callback, **({"prompt": "login", "max_age": "0"} if afresh else {}))
        not_before = time.time() - CLOCKS_DIFFER_SECONDS if afresh else 0
        client.save_authorize_data(request, redirect_uri=callback, purpose=purpose, not_before=not_before, **started)
        return str(started["url"])


def finish(request: HttpRequest) -> tuple[Person, dict[str, Any]]:
    assert settings.OIDC
    with _provider() as client:
        started = client.framework.get_state_data(request.session, request.GET.get("state"))
        if started is None:
            raise RefusedError(_("That sign-in was started in another browser, or is already over. Start again."))
        if request.GET.get("error") == "access_denied":
            raise RefusedError(_("The sign-in was cancelled, or the university did not allow it."))
        expected = {"iss": settings.OIDC.issuer, "aud": settings.OIDC.client_id}
        token = client.authorize_access_token(
            request, claims_options={name: {"essential": True, "value": value} for name, value in expected.items()}
        )
        claims = dict(token["userinfo"]) if "id_token" in token else {}
        subject, signed_in_at = claims.get("sub"), claims.get("auth_time")
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
            raise ValueError("The provider sent no ID token with a usable subject.")
        if signed_in_at is not None and signed_in_at < started.get("not_before", 0):
            raise RefusedError(
                _("The university did not ask who you are, so someone else may be signed in. Sign out there first.")
            )
    # Many providers keep the name and address out of the token. Only a newcomer needs them.
    if not (claims.get("email") and name_in(claims)) and account_of(settings.OIDC.issuer, subject) is None:
        details = _userinfo(client, token, subject)
        claims = details | claims if claims.get("email") else claims | {"email_verified": None} | details
    is_verified = any(claims.get(name) is True for name in VERIFIED)
    is_doubted = not is_verified and any(claims.get(name) not in (None, "true") for name in VERIFIED)
    name, address = name_in(claims), address_in(claims)
    return Person(settings.OIDC.issuer, subject, name, address, is_verified, signed_in_at, is_doubted), started[
        "purpose"
    ]


@transaction.atomic
def note_address(user: User, person: Person) -> None:
    """Record the address that the provider vouches for, if it has sent one, so that class lists know the person."""
    identity = user.identities.filter(issuer=person.issuer, subject=person.subject)
    if person.email and identity.exclude(address=person.vouched_address).update(address=person.vouched_address):
        address_vouched.send(User, user=user)


def _userinfo(client: Any, token: dict[str, Any], subject: str) -> dict[str, Any]:
    """Ask the provider's userinfo endpoint, which may sign its reply. If that fails, return nothing."""
    if "userinfo_endpoint" not in client.server_metadata:
        return {}
    try:
        reply = client.get(client.server_metadata["userinfo_endpoint"], token=token)
        reply.raise_for_status()
        if reply.headers.get("Content-Type", "").startswith("application/jwt"):
            details = verified_claims(reply.text.strip(), client.fetch_jwk_set(force=True))
        else:
            details = dict(reply.json())
    except FAILURES as error:
        logger.warning("The OpenID Connect provider’s userinfo could not be read: %r", error)
        return {}
    return details if details.get("sub") == subject else {}


def keep_newcomer(request: HttpRequest, person: Person) -> None:
    """Someone without an account, until a join code or an invitation lets them make one."""
    request.session.cycle_key()
    request.session[NEWCOMER] = {"person": asdict(person), "until": time.time() + NEWCOMER_SECONDS}


def newcomer(request: HttpRequest) -> Person | None:
    kept = request.session.get(NEWCOMER)
    return Person(**kept["person"]) if kept and time.time() < kept["until"] else None


def forget_newcomer(request: HttpRequest) -> None:
    request.session.pop(NEWCOMER, None)


@contextmanager
def _provider() -> Iterator[Any]:
    try:
        yield _client(settings.OIDC, hour=int(time.time() // 3600))
    except FAILURES as error:
        logger.warning("Signing in through OpenID Connect failed: %r", error)
        message = _("The university’s sign-in did not work. Try again, and tell the site’s administrator if it lasts.")
        raise RefusedError(message) from None


@lru_cache(maxsize=1)
def _client(provider: Any, hour: int) -> Any:
    """By the hour, since a client keeps the provider's endpoints and keys for as long as it lives."""
    client = OAuth().register(
        "university",
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email profile", "code_challenge_method": "S256", "default_timeout": 10},
    )
    metadata = client.load_server_metadata()
    if metadata["issuer"] != provider.issuer:
        raise ValueError(f"LABSITE_OIDC_ISSUER is {provider.issuer}, but the provider says {metadata['issuer']}.")
    schemes = ("https://", provider.issuer.partition("//")[0])
    for name in ENDPOINTS:
        if (name in metadata or name != "userinfo_endpoint") and not str(metadata.get(name)).startswith(schemes):
            raise ValueError(f"The provider’s {name} is missing or does not use https.")
    metadata["id_token_signing_alg_values_supported"] = ALGORITHMS
    if "client_secret_basic" not in metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"]):
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"  # noqa: S105
    else:
        client.client_kwargs["token_endpoint_auth_method"] = _client_secret_basic
    return client


def _client_secret_basic(client: Any, _method: str, url: str, headers: Any, body: str) -> tuple[str, Any, str]:
    """Send the client's ID and secret form-encoded, as RFC 6749 §2.3.1 says and Authlib does not."""
    pair = f"{quote_plus(client.client_id)}:{quote_plus(client.client_secret)}"
    headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
    return url, headers, body
