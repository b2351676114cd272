from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.courses import services
from apps.courses.confirming import change_or_ask
from apps.courses.forms import CourseForm, JoinCodeForm
from apps.courses.selectors import INSTRUCTORS, membership_or_404
from apps.web.http import Request


def home(request: Request) -> HttpResponse:
    memberships = request.user.memberships.select_related("course").order_by("-course__created_at")
    return render(request, "courses/home.html", {"memberships": memberships, "form": JoinCodeForm()})


def new_course(request: Request) -> HttpResponse:
    if not request.user.can_teach:
        raise Http404
    form = CourseForm(request.POST or None)
    if form.is_valid():
        return redirect("course", services.create_course(request.user, form.save(commit=False)).pk)
    return render(request, "courses/settings.html", {"form": form})


def settings(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    form = CourseForm(request.POST or None, request.FILES or None, instance=member.course)
    if form.is_valid():
        if question := change_or_ask(request, member, form.save, what=_("Settings")):
            return question
        messages.success(request, _("Saved. Reports that were already submitted stay as they are."))
        return redirect("course", course_id)
    return render(request, "courses/settings.html", {"form": form, "member": member})
