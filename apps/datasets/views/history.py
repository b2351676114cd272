from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_GET, require_POST

from apps.datasets import services
from apps.datasets.history import steps_of, way_back
from apps.datasets.selectors import may_write, obstacle_to, sheet_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, whole_number


class _RestoreForm(forms.Form):
    action = forms.ChoiceField(choices=[(action, action) for action in ("undo", "undo-readings", "use")])
    first = forms.IntegerField(min_value=0, max_value=2**31 - 1)
    last = forms.IntegerField(min_value=0, max_value=2**31 - 1)


@heavy
@require_GET
def history(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    editable = may_write(member, sheet) and not sheet.is_frozen and not obstacle_to(sheet, member.user)
    context = {"member": member, "assignment": sheet.assignment, "sheet": sheet, "editable": editable}
    if editable and "back_to" in request.GET:
        revision = min(whole_number(request.GET["back_to"]), sheet.revision)
        context |= {"way_back": way_back(sheet, revision), "first": revision + 1}
        return render(request, "datasets/going_back.html", context)
    steps, earlier = steps_of(sheet, whole_number(request.GET.get("up_to")) or sheet.revision)
    return render(request, "datasets/history.html", context | {"steps": steps, "earlier": earlier})


@heavy
@require_POST
def restore(request: Request, sheet_id: int) -> HttpResponse:
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    form = _RestoreForm(request.POST)
    try:
        if form.is_valid():
            action, first, last = (form.cleaned_data[name] for name in ("action", "first", "last"))
            if action == "use":
                edit = services.use_stale_write(sheet, request.user, last)
            else:
                edit = services.undo_edits(sheet, request.user, first, last, only_readings=action == "undo-readings")
            done = ngettext("{count} entry was restored.", "{count} entries were restored.", edit.size).format(
                count=edit.size
            )
            kept = _("Those that have been changed again since were left as they are.") if edit.conflicts else ""
            messages.success(request, f"{done} {kept}".strip())
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("sheet" if "to_sheet" in request.POST else "history", sheet_id)
