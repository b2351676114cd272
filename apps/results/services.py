from django.db import transaction
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.web import RefusedError
from apps.analysis.report.blocks import report_to_json
from apps.analysis.worksheet import as_json
from apps.courses.models import Team
from apps.datasets.models import Sheet
from apps.datasets.selectors import cells_since, instructor_sheet
from apps.datasets.services import lock_sheet
from apps.results.models import Submission
from apps.results.selectors import current_report, latest_submission

ATTEMPTS = 3


def submit_report(sheet: Sheet, by: User) -> Submission:
    """Freeze the sheet and its report. Submitting twice gives the same submission.

    The report is built before the lock is taken, so that nobody's saving waits for it; if a partner typed meanwhile,
    it is built again.
    """
    for _attempt in range(ATTEMPTS):
        sheet.refresh_from_db(fields=["revision", "is_frozen"])
        seen = sheet.revision
        draft = None if sheet.is_frozen else _frozen_copy(sheet, by)
        with transaction.atomic():
            lock_sheet(sheet)
            latest = latest_submission(sheet)
            if sheet.is_frozen and latest:
                return latest
            if draft and sheet.revision == seen:
                return _store(draft, latest.number + 1 if latest else 1)
    raise RefusedError(_("Your partner is still typing. Wait until they have finished, then submit."))


def _frozen_copy(sheet: Sheet, by: User) -> Submission:
    assignment, now = sheet.assignment, timezone.now()
    with timezone.override(assignment.course.time_zone):
        status = _("Submitted {time}").format(time=formats.date_format(timezone.localtime(now), "j M Y, H:i T"))
    shared = instructor_sheet(assignment)
    analysis, report = current_report(sheet, status)
    return Submission(
        sheet=sheet,
        version=assignment.version,
        submitted_by=by,
        submitted_at=now,
        cells=cells_since(sheet, 0),
        shared_cells=cells_since(shared, 0) if shared else [],
        results=as_json(analysis),
        report=report_to_json(report),
    )


def _store(submission: Submission, number: int) -> Submission:
    sheet = submission.sheet
    submission.number = number
    submission.save()
    submission.authors.set(User.objects.filter(memberships__team=sheet.team))
    sheet.is_frozen = True
    sheet.save(update_fields=["is_frozen"])
    Team.objects.filter(sheets=sheet).update(is_settled=True)
    return submission
