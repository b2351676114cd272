from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from apps.api.forms import TokenForm
from apps.api.services import make_token
from apps.web.http import RefusedError, Request, absolute_url, whole_number
from apps.web.once import took_effect


@require_http_methods(["GET", "POST"])
def tokens(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        request.user.tokens.filter(pk=whole_number(request.POST["revoke"])).delete()
        return redirect("tokens")
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        try:
            secret, form = make_token(request.user, **form.cleaned_data), TokenForm()
            took_effect(request)
        except RefusedError as refusal:
            form.add_error(None, str(refusal))
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all(), "site": absolute_url(request, "/")}
    return render(request, "api/tokens.html", context)
