from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts import selectors, services
from apps.accounts.forms import InvitationForm
from apps.accounts.models import User
from apps.accounts.signing_in import let_in
from apps.accounts.signing_up import SignUpForm
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, absolute_url
from apps.web.once import took_effect


@heavy
@login_not_required
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = selectors.invitation_for(token)
    if found is None:
        return render(request, "accounts/invitation_gone.html", status=404)
    form = SignUpForm(request)
    if request.method == "POST" and isinstance(request.user, User):
        try:
            services.accept_invitation(found, request.user)
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect("home")
    if user := form.create_account(token, lambda user: services.accept_invitation(found, user)):
        return let_in(request, user, reverse("administration" if user.is_administrator else "home"))
    return render(request, "accounts/invitation.html", {"form": form, "invitation": found})


def administration(request: Request) -> HttpResponse:
    selectors.require_administrator(request.user)
    form, link = InvitationForm(request.POST or None), None
    if form.is_valid():
        link = absolute_url(request, services.invite(by=request.user, **form.cleaned_data))
        form = InvitationForm()
        took_effect(request)
    teachers = User.objects.filter(can_teach=True, is_active=True).order_by("name")
    context = {"form": form, "link": link, "invitations": selectors.open_invitations(), "teachers": teachers}
    return render(request, "accounts/administration.html", context)


@require_POST
def withdraw_invitation(request: Request, invitation_id: int) -> HttpResponse:
    selectors.require_administrator(request.user)
    services.withdraw_invitation(invitation_id)
    return redirect("administration")
