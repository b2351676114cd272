from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts import selectors, services
from apps.accounts.forms import InvitationForm, NameForm, SignUpForm
from apps.accounts.models import User
from apps.accounts.web import RefusedError, Request, absolute_url


@login_not_required
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = selectors.invitation_for(token)
    if found is None:
        return render(request, "accounts/invitation_gone.html", status=404)
    form = SignUpForm(request.POST or None)
    if request.method == "POST" and isinstance(request.user, User):
        try:
            services.accept_invitation(found, request.user)
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect("home")
    if user := form.create_account(lambda user: services.accept_invitation(found, user)):
        login(request, user)
        return redirect("administration" if user.is_administrator else "home")
    return render(request, "accounts/invitation.html", {"form": form, "invitation": found})


def account(request: Request) -> HttpResponse:
    name_form = NameForm(
        request.POST if "name" in request.POST else None, instance=User.objects.get(pk=request.user.pk)
    )
    password_form = PasswordChangeForm(request.user, request.POST if "old_password" in request.POST else None)
    password_form.fields["old_password"].widget.attrs.pop("autofocus")
    password_form.fields["new_password1"].help_text = _("At least 8 characters.")
    for form in (name_form, password_form):
        if form.is_valid():
            update_session_auth_hash(request, form.save())
            messages.success(request, _("Saved."))
            return redirect("account")
    return render(request, "accounts/account.html", {"name_form": name_form, "password_form": password_form})


def signed_in(request: Request) -> JsonResponse:
    """Lets a page that was left open find out that someone else has signed in since."""
    return JsonResponse({"user": request.user.pk})


def administration(request: Request) -> HttpResponse:
    selectors.require_administrator(request.user)
    form, link = InvitationForm(request.POST or None), None
    if form.is_valid():
        link = absolute_url(request, services.invite(by=request.user, **form.cleaned_data))
        form = InvitationForm()
    teachers = User.objects.filter(can_teach=True).order_by("name")
    context = {"form": form, "link": link, "invitations": selectors.open_invitations(), "teachers": teachers}
    return render(request, "accounts/administration.html", context)


@require_POST
def withdraw_invitation(request: Request, invitation_id: int) -> HttpResponse:
    selectors.require_administrator(request.user)
    services.withdraw_invitation(invitation_id)
    return redirect("administration")
