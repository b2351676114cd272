from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from apps.accounts import selectors, services, university
from apps.accounts.forms import NameForm, SessionForm, SignInForm
from apps.accounts.models import User
from apps.accounts.signals import password_changed
from apps.accounts.signing_in import keep_signed_in, let_in, next_url, try_own_password, try_password
from apps.accounts.visitors import remember_device
from apps.web.heavy import heavy
from apps.web.http import Request


@heavy
@login_not_required
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    university.forget_newcomer(request)
    form = SignInForm(request, request.POST or None)
    # Cleaned as the form cleans it, so that another spelling of an address gets no tries of its own.
    email = form.fields["username"].to_python(request.POST.get("username")) or ""
    if form.is_bound and try_password(request, email, form.is_valid):
        keep_signed_in(request, False)  # An earlier session of theirs may have been kept.
        return let_in(request, form.get_user(), next_url(request) or reverse("home"))
    return render(request, "accounts/sign_in.html", {"form": form, "next": next_url(request)})


@heavy
@sensitive_post_parameters()
def account(request: Request) -> HttpResponse:
    user = request.user
    name_form = NameForm(request.POST if "name" in request.POST else None, initial={"name": user.name})
    password_form = PasswordChangeForm(user, request.POST if "old_password" in request.POST else None)
    password_form.fields["old_password"].widget.attrs.pop("autofocus")
    password_form.fields["new_password1"].help_text = _("At least 8 characters.")
    is_kept = not request.session.get_expire_at_browser_close()
    session_form = SessionForm(request.POST if "session" in request.POST else None, initial={"keep_signed_in": is_kept})
    if session_form.is_valid():
        keep_signed_in(request, session_form.cleaned_data["keep_signed_in"])
        messages.success(request, _("Saved."))
        return redirect("account")
    if name_form.is_valid():
        services.rename(user, name_form.cleaned_data["name"])
        messages.success(request, _("Saved."))
        return redirect("account")
    if password_form.is_bound and try_own_password(user, password_form.is_valid):
        update_session_auth_hash(request, password_form.save())
        password_changed.send(User, user=user, is_reset=False)
        messages.success(request, _("Saved. You are signed out on every other device."))
        response = redirect("account")
        remember_device(request, response, user)
        return response
    context = {"name_form": name_form, "password_form": password_form, "is_linked": selectors.is_linked(user)}
    return render(request, "accounts/account.html", context | {"session_form": session_form})


def signed_in(request: Request) -> JsonResponse:
    """Lets a page that was left open find out that someone else has signed in since."""
    return JsonResponse({"user": request.user.pk})
