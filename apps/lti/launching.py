"""Checking a launch: OpenID Connect's third-party login, and the ID token that answers it."""

import secrets
import time
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core import signing
from django.core.cache import cache
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_noop
from joserfc.errors import JoseError
from joserfc.jwt import ClaimsOption, JWTClaimsRegistry
from pydantic import ValidationError

from apps.accounts.claims import verified_claims
from apps.analysis.characters import storable_line
from apps.courses.models import Role
from apps.lti import calls
from apps.lti.claims import CORE, DEEP_LINKING_REQUEST, RESOURCE_LINK_REQUEST, VERSION, Message
from apps.lti.models import Launch, Platform
from apps.outbox.kinds import DeliveryError
from apps.web.addresses import secure_origin, with_query

LOGIN_SECONDS = 600
# Longer than a login lasts, or a launch could be replayed once its row is gone.
LAUNCH_LIFETIME = timedelta(hours=1)
CLOCKS_DIFFER_SECONDS = 60
KEYS_SECONDS = 600
_STATE = "LTI state"
EXPIRED = gettext_noop("This launch has expired or was used already. Open Labsite from the platform again.")


class LaunchError(Exception):
    """`reason` is wrapped in `gettext_noop`. `detail` has the values at fault, in the protocol's own terms."""

    def __init__(self, reason: str, detail: object = "", platform: Platform | None = None) -> None:
        self.reason, self.detail, self.platform = reason, storable_line(detail, 300), platform
        super().__init__(f"{reason} {self.detail}".strip())


def platform_asking(login: Mapping[str, Any]) -> Platform:
    """Return the platform that a login names. The client ID is optional where the issuer has only one."""
    issuer, client_id = login.get("iss", ""), login.get("client_id", "")
    found = list(Platform.objects.filter(issuer=issuer, **({"client_id": client_id} if client_id else {})))
    if len(found) != 1:
        reason = gettext_noop(
            "No platform is registered with this issuer and client ID. The site’s administrator can add it under "
            "Administration → Platforms."
        )
        raise LaunchError(reason, f"iss: {issuer}, client_id: {client_id}")
    _require_active(found[0])
    if not login.get("login_hint"):
        raise LaunchError(gettext_noop("The platform left out something that LTI 1.3 needs."), "login_hint", found[0])
    return found[0]


def authentication_url(platform: Platform, login: Mapping[str, Any]) -> tuple[str, str]:
    """Return where to send the browser, and the nonce. Nothing is stored: the state is signed, and holds the nonce."""
    nonce = secrets.token_hex(16)
    asked = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        "redirect_uri": settings.PUBLIC_URL + reverse("lti-launch"),
        "state": signing.TimestampSigner(salt=_STATE, sep=".").sign(f"{platform.pk}-{nonce}"),
        "nonce": nonce,
        **{name: login[name] for name in ("login_hint", "lti_message_hint") if name in login},
    }
    return with_query(platform.login_url, asked), nonce


def accept_launch(form: Mapping[str, Any]) -> Launch:
    """Check what the platform has posted, and record it. Raises `LaunchError`."""
    platform, nonce = _state_in(form)
    if "error" in form:
        reason = gettext_noop("The platform would not say who you are. Sign in there again, and open Labsite anew.")
        raise LaunchError(reason, f"{form['error']}: {form.get('error_description', '')}", platform)
    try:
        claims = _signed_claims(platform, form.get("id_token", ""))
        _check_envelope(platform, claims, nonce)
        message = _message_in(platform, claims)
        Launch.objects.filter(created_at__lt=timezone.now() - LAUNCH_LIFETIME).delete()
        with transaction.atomic():
            return platform.launches.create(nonce=nonce, subject=message.subject, message=message.model_dump())
    except IntegrityError:
        raise LaunchError(EXPIRED, "nonce: replayed", platform) from None
    except LaunchError as error:
        error.platform = platform
        raise


def _require_active(platform: Platform) -> None:
    if not platform.is_active:
        raise LaunchError(calls.TURNED_OFF, "", platform)


def _state_in(form: Mapping[str, Any]) -> tuple[Platform, str]:
    if "lti_message_type" in form:
        raise LaunchError(gettext_noop("This is a launch by LTI 1.1. Set the tool up for LTI 1.3 on the platform."))
    try:
        state = signing.TimestampSigner(salt=_STATE, sep=".").unsign(form.get("state", ""), LOGIN_SECONDS)
        platform_id, _dash, nonce = state.partition("-")
        platform = Platform.objects.get(pk=platform_id)
    except signing.SignatureExpired:
        raise LaunchError(EXPIRED, f"state: older than {LOGIN_SECONDS} s") from None
    except (signing.BadSignature, Platform.DoesNotExist):
        reason = gettext_noop("This launch did not begin at Labsite’s login URL. Check that URL on the platform.")
        raise LaunchError(reason, settings.PUBLIC_URL + reverse("lti-login")) from None
    _require_active(platform)
    return platform, nonce


def _signed_claims(platform: Platform, token: str) -> dict[str, Any]:
    """Verify it with the keys as they were last fetched, or else as they are now, since platforms rotate theirs."""
    cache_key, failure = f"lti-keys:{platform.pk}", None
    kept_url, kept = cache.get(cache_key, ("", None))
    for key_set in [kept, None] if kept_url == platform.keys_url else [None]:
        if key_set is None:
            key_set = _fetch_keys(platform)
            cache.set(cache_key, (platform.keys_url, key_set), KEYS_SECONDS)
        try:
            return verified_claims(token, key_set)
        except (JoseError, ValueError, KeyError, TypeError) as error:
            failure = error
    reason = gettext_noop("The launch is not signed with any of the platform’s keys. Check its public keyset URL.")
    raise LaunchError(reason, f"{platform.keys_url}: {type(failure).__name__}")


def _fetch_keys(platform: Platform) -> Any:
    try:
        return calls.request("GET", platform.keys_url).checked().json()
    except DeliveryError as error:
        reason = gettext_noop("The platform’s keys could not be fetched. Try again, and check its public keyset URL.")
        raise LaunchError(reason, f"{platform.keys_url}: {error.answer}") from None


def _check_envelope(platform: Platform, claims: Mapping[str, Any], nonce: str) -> None:
    """Check whom the token is from and for, and when it was made: LTI's Security Framework, §5.1.3."""
    if claims.get("iss") != platform.issuer:
        reason = gettext_noop("The launch comes from another issuer than the registered one. Compare them closely.")
        raise LaunchError(reason, f"iss: {claims.get('iss')} ≠ {platform.issuer}")
    audience, party = claims.get("aud"), claims.get("azp")
    audiences = audience if isinstance(audience, list) else [audience]
    is_ours = party == platform.client_id or (party is None and len(audiences) == 1)
    if not (is_ours and platform.client_id in audiences):
        reason = gettext_noop("The launch is addressed to another tool. Check the client ID.")
        raise LaunchError(reason, f"aud: {audience}, azp: {party} ≠ {platform.client_id}")
    now, needed = int(time.time()), ClaimsOption(essential=True)
    times = {name: claims.get(name) for name in ("iat", "exp")}
    try:
        JWTClaimsRegistry(now, CLOCKS_DIFFER_SECONDS, iat=needed, exp=needed).validate(times)
    except JoseError:
        reason = gettext_noop(
            "The launch has expired, or is dated in the future. Try again; if it lasts, check both servers’ clocks."
        )
        raise LaunchError(reason, f"iat: {times['iat']}, exp: {times['exp']}, now: {now}") from None
    if claims.get("nonce") != nonce:
        raise LaunchError(EXPIRED, "nonce: of another login")
    target = str(claims.get(f"{CORE}target_link_uri") or settings.PUBLIC_URL)
    if secure_origin(target) != secure_origin(settings.PUBLIC_URL):
        reason = gettext_noop("The link on the platform leads to another site. Check the tool’s URL there.")
        raise LaunchError(reason, f"target_link_uri: {target}")


def _message_in(platform: Platform, claims: Mapping[str, Any]) -> Message:
    version, kind = claims.get(f"{CORE}version"), claims.get(f"{CORE}message_type")
    if version != VERSION or kind not in (RESOURCE_LINK_REQUEST, DEEP_LINKING_REQUEST):
        raise LaunchError(gettext_noop("Labsite does not take this kind of LTI message."), f"{kind}, {version}")
    incomplete = gettext_noop(
        "The launch lacks something that Labsite needs. It must be made by a signed-in person, from within a course."
    )
    try:
        message = Message.from_claims(claims)
    except ValidationError as error:
        raise LaunchError(incomplete, " ".join(map(str, error.errors()[0]["loc"]))) from None
    if not (message.return_url if message.is_deep_linking else message.link):
        raise LaunchError(incomplete, "deep_link_return_url" if message.is_deep_linking else "resource_link")
    if platform.deployments and message.deployment not in platform.deployments:
        reason = gettext_noop("This deployment ID is not registered. The site’s administrator can add it.")
        raise LaunchError(reason, f"deployment_id: {message.deployment}")
    if message.role is None or (message.is_deep_linking and message.role != Role.INSTRUCTOR):
        reason = gettext_noop(
            "Your role in this course does not allow this. Labsite is for a course’s students, assistants and "
            "instructors, and only instructors pick experiments."
        )
        raise LaunchError(reason, "roles: " + ", ".join(role.rpartition("/")[2] for role in message.roles))
    if message.is_deep_linking and secure_origin(message.return_url) not in platform.origins:
        raise LaunchError(calls.UNREGISTERED, secure_origin(message.return_url) or message.return_url)
    return message
