"""The way to the provider is always a link: the pages' `form-action` stops a form that redirects to another site."""

import time
from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import Resolver404, resolve, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET

from apps.accounts import selectors, services, university
from apps.accounts.forms import OwnPasswordForm
from apps.accounts.models import User
from apps.accounts.signing_in import let_in, next_url, try_own_password
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request

SIGN_UP_ROUTES = ("join-course", "personal-link", "invitation", "assistant-invitation")
FRESH = timedelta(minutes=10)
TO_VOUCH_FOR = "university-to-vouch-for"


@heavy
@login_not_required
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    _require_provider()
    try:
        return HttpResponseRedirect(university.begin(request, {"next": next_url(request)}))
    except RefusedError as refusal:
        return _refused(request, refusal)


@heavy
@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    _require_provider()
    try:
        person, purpose = university.finish(request)
        if "link" in purpose:
            return _link(request, person, purpose["link"])
    except RefusedError as refusal:
        return _refused(request, refusal)
    if user := selectors.account_of(person.issuer, person.subject):
        university.note_address(user, person)
        return let_in(request, user, purpose["next"] or reverse("home"))
    if request.user.is_authenticated:
        return _refused(request, RefusedError(_("This university sign-in is not linked to an account yet.")))
    university.keep_newcomer(request, person)
    if _signs_up(purpose["next"]):
        return HttpResponseRedirect(purpose["next"])
    return render(request, "accounts/university_unknown.html")


@heavy
@sensitive_post_parameters()
def link(request: Request) -> HttpResponse:
    """Asks for the password, so that whoever finds a computer signed in cannot add a way in of their own."""
    _require_provider()
    if "vouched" in request.POST:
        return _link_vouched(request)
    user, form, onward = request.user, OwnPasswordForm(request.POST or None), None
    is_linked = selectors.is_linked(user)
    try:
        if _has_just_come_from_platform(user, is_linked):
            onward = university.begin(request, {"link": user.pk}, afresh=True)
        elif form.is_valid():
            if not try_own_password(user, lambda: user.check_password(form.cleaned_data["password"])):
                raise RefusedError(_("This is not your password. Type it again."))
            if "unlink" in request.POST:
                services.unlink_identities(user)
                messages.success(request, _("The university sign-in no longer opens this account."))
                return redirect("account")
            # Someone else may still be signed in at the provider.
            onward = university.begin(request, {"link": user.pk}, afresh=True)
    except RefusedError as refusal:
        form.add_error(None, str(refusal))
    return render(request, "accounts/university_link.html", {"form": form, "onward": onward, "is_linked": is_linked})


def _has_just_come_from_platform(user: User, is_linked: bool) -> bool:
    """For an account that a learning platform made, a fresh launch stands in for the password."""
    is_fresh = user.last_login is not None and timezone.now() - user.last_login < FRESH
    return is_fresh and not (user.has_usable_password() or is_linked)


def _link(request: HttpRequest, person: university.Person, user_id: int) -> HttpResponse:
    if not (isinstance(request.user, User) and request.user.pk == user_id):
        raise RefusedError(_("You were signed out meanwhile. Sign in, and link your account again."))
    if person.signed_in_at is None:  # Google, for one, neither asks again nor says when it did.
        request.session[TO_VOUCH_FOR] = [asdict(person), time.time() + university.NEWCOMER_SECONDS]
        return render(request, "accounts/university_vouch.html", {"person": person})
    return _complete_link(request, request.user, person)


def _link_vouched(request: Request) -> HttpResponse:
    """Link the identity that the person was shown, and has said is theirs."""
    shown, until = request.session.pop(TO_VOUCH_FOR, ({}, 0))
    try:
        if time.time() > until:
            raise RefusedError(_("That sign-in was started in another browser, or is already over. Start again."))
        return _complete_link(request, request.user, university.Person(**shown))
    except RefusedError as refusal:
        return _refused(request, refusal)


def _complete_link(request: HttpRequest, user: User, person: university.Person) -> HttpResponse:
    services.link_identity(user, person.issuer, person.subject)
    university.note_address(user, person)
    messages.success(request, _("You can now sign in through the university."))
    return redirect("account")


def _signs_up(path: str) -> bool:
    try:
        return resolve(path).url_name in SIGN_UP_ROUTES
    except Resolver404:
        return False


def _refused(request: HttpRequest, refusal: RefusedError) -> HttpResponse:
    messages.error(request, str(refusal))
    return redirect("account" if request.user.is_authenticated else "sign-in")


def _require_provider() -> None:
    if settings.OIDC is None:
        raise Http404
