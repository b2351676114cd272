"""Registering platforms, and Labsite's own keys."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.accounts.selectors import require_administrator
from apps.lti import keys, registering, selectors
from apps.lti.forms import PlatformForm, RegistrationForm
from apps.lti.framing import framed_by, platform_route
from apps.lti.models import Platform
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, absolute_url, whole_number
from apps.web.once import took_effect


@require_http_methods(["GET", "POST"])
def platforms(request: Request) -> HttpResponse:
    require_administrator(request.user)
    if "withdraw" in request.POST:
        selectors.open_registrations().filter(pk=whole_number(request.POST["withdraw"])).delete()
        return redirect("platforms")
    form, link = RegistrationForm(request.POST or None), None
    if selectors.has_public_address() and form.is_valid():
        link, form = absolute_url(request, registering.new_link(**form.cleaned_data)), RegistrationForm()
        took_effect(request)
    context = {
        "is_possible": selectors.has_public_address(),
        "form": form,
        "link": link,
        "platforms": Platform.objects.all(),
        "registrations": selectors.open_registrations(),
        "keys": keys.published_keys(),
    }
    return render(request, "lti/platforms.html", context)


@require_http_methods(["GET", "POST"])
def edit_platform(request: Request, platform_id: int | None = None) -> HttpResponse:
    """Change a platform, or register one by hand. One that no course is tied to can be deleted."""
    require_administrator(request.user)
    platform = get_object_or_404(Platform, pk=platform_id) if platform_id else None
    if platform and "delete" in request.POST and not platform.contexts.exists():
        platform.delete()
        return redirect("platforms")
    form = PlatformForm(request.POST or None, instance=platform)
    if form.is_valid():
        form.save()
        messages.success(request, _("Saved."))
        return redirect("platforms")
    return render(request, "lti/platform.html", {"form": form, "platform": platform, "urls": selectors.tool_urls()})


@heavy
@require_POST
def rotate_key(request: Request) -> HttpResponse:
    require_administrator(request.user)
    keys.rotate(withdraws_old="withdraws_old" in request.POST)
    messages.success(request, _("Labsite now signs with a new key. Platforms fetch it by themselves."))
    return redirect("platforms")


@heavy
@platform_route
@require_http_methods(["GET", "POST"])
def register(request: HttpRequest, token: str) -> HttpResponse:
    """The one-time link, which the platform opens in a frame. Nothing happens until its button is pressed."""
    if (registration := selectors.registration_for(token)) is None:
        reason = _("This link has expired or was used already. The site’s administrator can make another.")
        gone = render(request, "lti/refused.html", {"reason": reason}, status=404)
        return framed_by(selectors.registered_origins(), gone)
    configuration = request.GET.get("openid_configuration", "")
    context = {"registration": registration, "is_from_platform": bool(configuration)}
    if request.method == "POST":
        try:
            registering.register(registration, configuration, request.GET.get("registration_token", ""))
            context["is_done"] = True
        except RefusedError as refusal:
            context["error"] = str(refusal)
    return framed_by(registration.addresses, render(request, "lti/register.html", context))
