"""Getting back into an account, and confirming the address that allows it by mail."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_POST

from apps.accounts import links, mail, selectors, services
from apps.accounts.forms import AddressForm, NewPasswordForm
from apps.accounts.limits import Limit
from apps.accounts.models import User
from apps.accounts.signing_in import let_in
from apps.accounts.visitors import browser_of
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request

BROWSER = Limit("mail, browser", 10, 30, gettext_lazy("Too many links were asked for in this browser."))
MAILBOX = Limit(
    "mail, mailbox", 3, 30, gettext_lazy("Several links were asked for already. Look in your mailbox and its spam.")
)


@heavy
@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = AddressForm(request.POST or None)
    if settings.SENDS_MAIL and form.is_valid():
        email = form.cleaned_data["email"].lower()
        BROWSER.take(browser_of(request))
        MAILBOX.take(links.NEW_PASSWORD, email)
        mail.send_password_link(email)
        messages.success(request, _("If this is the confirmed address of an account, a link is on its way."))
        return redirect("forgotten-password")
    return render(request, "accounts/forgotten.html", {"form": form})


@heavy
@login_not_required
@sensitive_post_parameters()
def new_password(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link does not use it up, since mail scanners open links too."""
    owner, form = links.owner_of(links.NEW_PASSWORD, token), NewPasswordForm(request.POST or None)
    if owner is None:
        return render(request, "accounts/link_gone.html", status=404)
    if form.is_valid():
        try:
            services.reset_password(owner, form.cleaned_data["password"])
        except RefusedError:
            return render(request, "accounts/link_gone.html", status=404)
        response = let_in(request, owner, reverse("home"))
        messages.success(request, _("Saved. You are signed out on every other device."))
        return response
    context = {"form": form, "owner": owner, "is_linked": selectors.is_linked(owner)}
    return render(request, "accounts/new_password.html", context)


@require_POST
def password_link(request: Request, user_id: int) -> HttpResponse:
    selectors.require_administrator(request.user)
    person = get_object_or_404(User, pk=user_id, is_active=True)
    # A site without an address of its own is only reached from its own machine.
    site = settings.PUBLIC_URL or f"http://localhost:{request.get_port()}"
    link = site + links.path_for(links.NEW_PASSWORD, person, links.HANDED_PASSWORD_LIFETIME)
    return render(request, "accounts/password_link.html", {"person": person, "link": link})


@heavy
@require_POST
def send_confirmation(request: Request) -> HttpResponse:
    if not settings.SENDS_MAIL:
        raise Http404
    MAILBOX.take(links.CONFIRM_ADDRESS, request.user.address)
    mail.send_confirmation(request.user)
    messages.success(request, _("A link is on its way to {email}.").format(email=request.user.address))
    return redirect("account")


@require_GET
def confirm_address(request: Request, token: str) -> HttpResponse:
    """It takes both the mailbox and the account, so a stranger who gets the mail by mistake confirms nothing."""
    if links.owner_of(links.CONFIRM_ADDRESS, token) != request.user:
        return render(request, "accounts/link_gone.html", {"is_confirmation": True}, status=404)
    services.confirm_address(request.user)
    messages.success(request, _("Your address is confirmed."))
    return redirect("home")
