"""The staff's pages for confirming who students are."""

from collections.abc import Sequence
from itertools import groupby

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_GET, require_http_methods

from apps.analysis.exports.spreadsheets import Rows, as_csv
from apps.courses import claiming, selectors
from apps.courses.claims import Claim, claims_seen_by
from apps.courses.confirming import change_or_ask
from apps.courses.models import Expected, Membership
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, absolute_url, download
from apps.web.listing import natural


@heavy
@require_http_methods(["GET", "POST"])
def waiting(request: Request, course_id: int) -> HttpResponse:
    """An assistant confirms the students of their own sections, whom they have in the room."""
    member = selectors.membership_or_404(request.user, course_id, selectors.STAFF)
    claims = claims_seen_by(member)
    if request.method == "POST":
        try:
            if question := _confirm(request, member, claims):
                return question
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect("waiting", course_id)
    in_order = sorted(claims, key=lambda claim: (claim.section is None, natural(str(claim.section or ""))))
    context = {
        "member": member,
        "claims": claims,
        "groups": [(section, list(group)) for section, group in groupby(in_order, lambda claim: claim.section)],
        "listings": _listings_seen_by(member) if claims else [],
    }
    return render(request, "courses/waiting.html", context)


def _listings_seen_by(member: Membership) -> list[Expected]:
    return [student for student in selectors.students_seen_by(member) if isinstance(student, Expected)]


def _confirm(request: Request, member: Membership, claims: Sequence[Claim]) -> HttpResponse | None:
    chosen = _named(request, member, claims) if "student" in request.POST else _ticked(request, claims)

    def confirm_all() -> None:
        for student, listing in chosen:
            claiming.confirm(student, listing, "shares_past_work" in request.POST)

    if question := change_or_ask(request, member, confirm_all, what=_("People")):
        return question
    done = ngettext("{count} student is confirmed.", "{count} students are confirmed.", len(chosen))
    messages.success(request, done.format(count=len(chosen)))
    return None


def _ticked(request: Request, claims: Sequence[Claim]) -> list[tuple[Membership, Expected | None]]:
    """Return the ticked claims that still stand as they were shown. `only` names a section's own button."""
    only, by_key = request.POST.get("only"), {claim.key: claim for claim in claims}
    fields = [f"ticked.{only}"] if only else [name for name in request.POST if name.startswith("ticked.")]
    keys = dict.fromkeys(key for name in fields for key in request.POST.getlist(name))
    if not keys:
        raise RefusedError(_("Tick the students first."))
    still_waiting = {str(claim.student.pk): claim.student.name for claim in claims}
    changed = (key.partition("-")[0] for key in keys if key not in by_key)
    if names := [still_waiting[student_id] for student_id in changed if student_id in still_waiting]:
        message = _("These are not confirmed, since their row has changed or someone else wants it too: {names}.")
        messages.warning(request, message.format(names=", ".join(names)))
    return [(by_key[key].student, by_key[key].listing) for key in keys if key in by_key]


def _named(request: Request, member: Membership, claims: Sequence[Claim]) -> list[tuple[Membership, Expected | None]]:
    students = {claim.student.key: claim.student for claim in claims}
    listings = {"none": None, **{listing.key: listing for listing in _listings_seen_by(member)}}
    try:
        return [(students[request.POST.get("student", "")], listings[request.POST.get("listing", "")])]
    except KeyError:
        raise RefusedError(_("That student or that row has been confirmed meanwhile. Choose again.")) from None


@require_GET
def personal_links(request: Request, course_id: int) -> HttpResponse:
    member = selectors.membership_or_404(request.user, course_id, selectors.STAFF)
    listings = selectors.students_matching([*_listings_seen_by(member)], request.GET)
    links = [(row, absolute_url(request, claiming.link_for(row))) for row in listings if isinstance(row, Expected)]
    if "download" in request.GET:
        rows: Rows = [[_("Student"), _("Email address"), _("ID"), _("Section"), _("Personal link")]]
        rows += [[row.name, row.email, row.student_id, str(row.section or ""), link] for row, link in links]
        return download(as_csv(rows), "text/csv", f"{member.course} {_('Personal links')}", "csv")
    context = {"member": member, "links": links, "sections": selectors.sections_seen_by(member)}
    return render(request, "courses/personal_links.html", context)
