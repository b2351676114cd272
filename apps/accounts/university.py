"""Asking the university's OpenID Connect provider who someone is. Authlib checks state, nonce, PKCE and signature."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError

from apps.web.http import RefusedError

logger = logging.getLogger(__name__)
# With a public key only, whatever else the provider offers.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
NEWCOMER, NEWCOMER_SECONDS = "university-newcomer", 15 * 60


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    name: str
    email: str
    is_email_verified: bool


def begin(request: HttpRequest, purpose: dict[str, Any], **parameters: str) -> str:
    """The provider's page to send the browser to. `finish` gives `purpose` back."""
    with _provider() as client:
        callback = settings.PUBLIC_URL + reverse("university-callback")
        started = client.create_authorization_url(callback, **parameters)
        client.save_authorize_data(request, redirect_uri=callback, purpose=purpose, **started)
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
        subject = claims.get("sub")
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
            raise ValueError("The provider sent no ID token with a usable subject.")
        # Many providers keep the name and address out of the token.
        if "email" not in claims and "userinfo_endpoint" in client.server_metadata:
            details = client.userinfo(token=token)
            claims = details if details.get("sub") == subject else claims
    name, email = (str(claims.get(key) or "").strip() for key in ("name", "email"))
    person = Person(settings.OIDC.issuer, subject, name, email.lower(), claims.get("email_verified") is True)
    return person, started["purpose"]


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
    # A failed request is an OSError, and an answer of the wrong shape one of the last three.
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, TypeError) as error:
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
    return client
