"""An assigned experiment's settings, handouts, place in the list and end."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.courses.confirming import Question, change_or_ask
from apps.courses.selectors import INSTRUCTORS
from apps.experiments import handouts, services
from apps.experiments.forms import HandoutForm, SettingsForm
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404, handouts_of, has_work
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, whole_number


@heavy
def settings(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    form = SettingsForm(request.POST or None, instance=assignment)

    def save() -> None:
        services.choose_reveals(assignment, request.user, form.reveals())
        form.save()

    if form.is_valid():
        try:
            if question := change_or_ask(request, member, save, assignment_id, what=_("Settings")):
                return question
            messages.success(request, _("Saved."))
            return redirect("assignment", assignment_id)
        except RefusedError as refusal:
            messages.error(request, str(refusal))
    context = {"member": member, "assignment": assignment, "form": form, "has_work": has_work(assignment)}
    return render(request, "experiments/settings.html", context)


@heavy
@require_POST
def control(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    course_page = reverse("course", args=[member.course_id])
    try:
        match action := request.POST.get("action", ""):
            case "up" | "down":
                services.move_experiment(assignment, -1 if action == "up" else 1)
                return redirect(f"{course_page}?order#experiment-{assignment_id}")
            case "delete":
                delete, asked = partial(services.delete_experiment, assignment), _about_deleting(assignment)
                if page := change_or_ask(request, member, delete, assignment_id, question=asked):
                    return page
                messages.success(request, _("“{title}” is deleted.").format(title=assignment))
            case _ if action in Assignment.State.values:
                if question := change_or_ask(
                    request, member, lambda: services.set_state(assignment, action), assignment_id, what=_("Settings")
                ):
                    return question
                messages.success(request, f"{assignment}: {assignment.get_state_display()}")
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect(course_page)


def _about_deleting(assignment: Assignment) -> Question:
    counts = _("Teams that have begun: {teams}. Submitted reports: {reports}. Pre-lab answers: {answers}.").format(
        teams=assignment.sheets.filter(is_begun=True, readings=None).exclude(team=None).count(),
        reports=assignment.sheets.filter(is_frozen=True).count(),
        answers=assignment.prelab_responses.count(),
    )
    lines = [_("All its readings, reports, comments and marks go with it. This cannot be undone."), counts]
    title = _("Delete “{title}”?").format(title=assignment)
    return Question(title, _("Delete for good"), lines)


@heavy
@require_http_methods(["GET", "POST"])
@limit_heavy_requests
def attach(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    if "remove" in request.POST:
        services.remove_handout(assignment, whole_number(request.POST["remove"]))
        return redirect("handouts", assignment_id)
    form = HandoutForm(request.POST, request.FILES) if request.method == "POST" else HandoutForm()
    if form.is_valid():
        file, description = form.cleaned_data["file"], form.cleaned_data["description"]
        try:
            services.add_handout(assignment, file.name, file.read(handouts.LARGEST_FILE + 1), description)
            return redirect("handouts", assignment_id)
        except RefusedError as refusal:
            form.add_error("file", str(refusal))
    context = {"member": member, "assignment": assignment, "form": form, "files": handouts_of(assignment)}
    limits = {"megabytes": handouts.LARGEST_FILE // 10**6, "most": handouts.MOST_FILES}
    return render(request, "experiments/handouts.html", context | limits)
