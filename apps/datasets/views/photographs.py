from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.datasets import services
from apps.datasets.models import Sheet
from apps.datasets.photographs import LARGEST_FILE
from apps.datasets.selectors import sheet_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


@heavy
@require_POST
@limit_heavy_requests
def add(request: Request, sheet_id: int) -> HttpResponse:
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    file, page = request.FILES.get("file"), reverse("write", args=[sheet_id])
    try:
        if not isinstance(file, UploadedFile):
            raise RefusedError(_("Choose a photograph first."))
        photograph = services.add_photograph(
            sheet, request.user, request.POST.get("section", ""), file.read(LARGEST_FILE + 1)
        )
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        return redirect(page)
    return redirect(f"{page}#{photograph.key}")


@require_POST
def toggle(request: Request, sheet_id: int, photograph_id: int) -> HttpResponse:
    """Removing only hides a photograph, so it can be brought back."""
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    try:
        services.show_photograph(
            get_object_or_404(sheet.photographs.defer("jpeg"), pk=photograph_id), "show" in request.POST, request.user
        )
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("write", sheet_id)


@require_GET
def image(request: Request, sheet_id: int, photograph_id: int) -> HttpResponse:
    sheet, _member = sheet_or_404(request.user, sheet_id)
    return image_response(sheet, photograph_id)


def image_response(sheet: Sheet, photograph_id: int) -> HttpResponse:
    """The caller has authorised the reader."""
    jpeg = bytes(get_object_or_404(sheet.photographs, pk=photograph_id).jpeg)
    return HttpResponse(jpeg, "image/jpeg", headers={"Cache-Control": "private, max-age=3600", "Vary": "Cookie"})
