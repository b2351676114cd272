"""After a restore the queue waits for an administrator."""

from pathlib import Path
from zipfile import ZipFile

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.accounts.mail import send_confirmation, send_password_link
from apps.accounts.models import User
from apps.outbox.models import Delivery
from apps.outbox.pausing import pause, resume
from apps.outbox.selectors import current_pause
from apps.outbox.services import deliver_due
from labsite.backups.archive import MANIFEST, Manifest
from labsite.backups.restoring import restore_backup
from tests.site.databases import empty_database

PAGE = "/administration/deliveries/"
NOTICE = "wait until an administrator resumes"


@pytest.fixture
def administrator(lab, settings):
    settings.SENDS_MAIL = True
    return User.objects.create(
        email="admin@example.edu", name="Ada", password="set", is_administrator=True, is_email_confirmed=True
    )


@pytest.mark.parametrize(("choice", "sent"), [({}, 1), ({"drop-mail": "on"}, 0)])
def test_old_mail_waits_and_is_then_sent_or_dropped(administrator, lab, client_of, mailoutbox, choice, sent):
    send_confirmation(lab.owner)
    Delivery.objects.update(reason="Not now.")
    pause(timezone.now())
    client = client_of(administrator)
    client.post(PAGE)  # “Try all again now”
    deliver_due()
    assert mailoutbox == []
    assert "Drop the 1 mail" in client.get(PAGE).text
    client.post(PAGE, {"resume": ""} | choice)
    deliver_due()
    assert (len(mailoutbox), current_pause()) == (sent, None)


def test_a_password_link_that_is_asked_for_in_the_pause_is_sent(administrator, mailoutbox):
    send_password_link(administrator.email)
    pause(timezone.now())
    deliver_due()
    assert mailoutbox == []
    send_password_link(administrator.email)
    deliver_due()
    assert [mail.to for mail in mailoutbox] == [[administrator.email]]


def test_a_password_link_that_nobody_waits_for_any_more_is_dropped(administrator, mailoutbox, later):
    send_password_link(administrator.email)
    pause(timezone.now())
    later(hours=2)
    resume(drops_old_mail=False)
    deliver_due()
    assert mailoutbox == []


def test_staff_are_told_and_only_an_administrator_resumes(administrator, lab, client_of):
    pause(timezone.now())
    course, deliveries = (reverse(name, args=[lab.course.pk]) for name in ("course", "deliveries"))
    assert NOTICE in client_of(administrator).get("/").text
    assert NOTICE not in client_of(lab.owner).get(course).text
    instructor = client_of(lab.instructor)
    assert [instructor.get(page).text.count(NOTICE) for page in (course, deliveries)] == [1, 1]
    for page in (PAGE, deliveries):
        instructor.post(page, {"resume": ""})
    assert current_pause()
    client_of(administrator).post(PAGE, {"resume": ""})
    assert NOTICE not in client_of(lab.instructor).get(course).text


@pytest.mark.slow
@pytest.mark.parametrize("is_demo", [False, True])
def test_an_old_backup_is_paused_unless_it_is_a_demonstration(is_demo, settings, tmp_path, django_db_blocker):
    settings.IS_DEMO, file = is_demo, tmp_path / "site.zip"
    with ZipFile(Path(__file__).parents[1] / "releases/0.1/backup.zip") as old, ZipFile(file, "w") as copy:
        manifest = Manifest.model_validate_json(old.read(MANIFEST)).model_copy(update={"is_demo": is_demo})
        for name in old.namelist():
            copy.writestr(name, manifest.model_dump_json() if name == MANIFEST else old.read(name))
    with django_db_blocker.unblock(), empty_database("sqlite", tmp_path) as database, database.in_use():
        restore_backup(file)
        assert (current_pause() is None) == is_demo
