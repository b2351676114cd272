"""The administrator's pages for finding a person and managing their account."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from apps.accounts.models import User
from apps.accounts.selectors import require_administrator
from apps.privacy import controls, selectors
from apps.privacy.anonymising import anonymise
from apps.privacy.forms import ConfirmationForm, CorrectionForm, SearchForm
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request

MOST_PEOPLE_SHOWN = 50


@require_GET
def find_people(request: Request) -> HttpResponse:
    require_administrator(request.user)
    form = SearchForm(request.GET)
    found = selectors.people_matching(form.cleaned_data["find"]) if form.is_valid() else User.objects.none()
    context = {"form": form, "people": found[:MOST_PEOPLE_SHOWN], "more": max(found.count() - MOST_PEOPLE_SHOWN, 0)}
    return render(request, "privacy/people.html", context)


@heavy
def manage_person(request: Request, user_id: int) -> HttpResponse:
    require_administrator(request.user)
    person = get_object_or_404(selectors.named_people(), pk=user_id)
    form = ConfirmationForm(person.address or person.name, request.POST if "typed" in request.POST else None)
    address_form = CorrectionForm(request.POST if "email" in request.POST else None, initial={"email": person.address})
    try:
        if form.is_valid():
            anonymise(person, by=request.user)
            messages.success(request, _("The person is anonymised."))
            return redirect("find-people")
        if address_form.is_valid():
            controls.correct_address(person, address_form.cleaned_data["email"])
            messages.success(request, _("Saved."))
            return redirect("manage-person", person.pk)
        if "action" in request.POST:
            messages.success(request, _act(request.POST["action"], person))
            return redirect("manage-person", person.pk)
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    context = {
        "person": person,
        "form": form,
        "address_form": address_form,
        "memberships": person.memberships.select_related("course"),
        "run_alone": selectors.courses_run_alone_by(person),
    }
    return render(request, "privacy/person.html", context)


def _act(action: str, person: User) -> str:
    """Do what a button asks, and return what to tell the administrator."""
    match action:
        case "close":
            controls.close_account(person)
            return _("The account is closed.")
        case "reopen":
            controls.reopen_account(person)
            return _("The account is open again.")
        case "sign-out":
            controls.end_tokens_and_sessions(person)
            return _("The account’s tokens and sessions have ended.")
        case "give-teaching" | "take-teaching":
            controls.set_teaching(person, action == "give-teaching")
            return _("Saved.")
    raise Http404
