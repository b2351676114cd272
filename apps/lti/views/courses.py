"""An instructor's page for the platforms' courses that lead to theirs."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.courses.confirming import Question, change_or_ask
from apps.courses.models import Membership
from apps.courses.selectors import INSTRUCTORS, deliveries_held_up, membership_or_404
from apps.courses.views.class_lists import preview_of
from apps.experiments.selectors import all_experiments
from apps.lti import services
from apps.lti.class_lists import students_on_platforms
from apps.lti.forms import ContextForm
from apps.lti.marks import send_all_again
from apps.lti.models import Context, SentMark
from apps.outbox.kinds import DeliveryError
from apps.web.heavy import heavy
from apps.web.http import Request, whole_number


@require_http_methods(["GET", "POST"])
def platforms(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    contexts = member.course.lti_contexts.select_related("platform").prefetch_related("links__assignment__version")
    chosen = None
    if "context" in request.POST:
        chosen = get_object_or_404(contexts, pk=whole_number(request.POST["context"]))
        if "untie" in request.POST:
            return _untie(request, member, chosen)
    arrived, experiments = (
        SentMark.objects.filter(is_confirmed=True, mark__isnull=False),
        all_experiments(member.course),
    )
    forms = {
        context: ContextForm(
            context,
            list(experiments),
            arrived.filter(column__context=context).count(),
            request.POST if context == chosen else None,
        )
        for context in contexts
    }
    if chosen and forms[chosen].is_valid():
        return _save(request, chosen, forms[chosen])
    shown = {
        "member": member,
        "contexts": forms.items(),
        "has_class_list": any(context.members_url for context in contexts),
        "held_up": deliveries_held_up(member),
    }
    return render(request, "lti/course.html", shown)


def _save(request: Request, context: Context, form: ContextForm) -> HttpResponse:
    services.set_sends_marks(context, form.cleaned_data["sends_marks"])
    for link, experiment in form.changed_links().items():
        services.point_link(link, experiment)
    if "resend" in request.POST:
        send_all_again(context)
    messages.success(request, _("All marks are being sent again.") if "resend" in request.POST else _("Saved."))
    return redirect("course-platforms", context.course_id)


def _untie(request: Request, member: Membership, context: Context) -> HttpResponse:
    effect = _(
        "Its links stop working and no more marks go there, until an instructor opens one and chooses a course "
        "again. Students and their work stay, but those without a password then have no way in."
    )
    question = Question(_("Disconnect “{course}”?").format(course=context), _("Disconnect"), [effect])
    page = change_or_ask(request, member, lambda: services.untie_course(context), question=question)
    return page or redirect("course", member.course_id)


@heavy
@limit_heavy_requests
@require_POST
def class_list(request: Request, course_id: int) -> HttpResponse:
    """Fetch the class list now, and show what importing it would change."""
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    try:
        students = students_on_platforms(member.course)
    except DeliveryError as error:
        messages.error(request, f"{_(error.reason)} {error.answer}")
        return redirect("course-platforms", course_id)
    return render(request, "lti/class_list.html", {"member": member} | preview_of(member, students))
