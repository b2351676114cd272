"""What an administrator can do to an account, short of anonymising it."""

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import IntegrityError, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from apps.accounts.mail import send_confirmation
from apps.accounts.models import User
from apps.accounts.selectors import open_invitations
from apps.web.http import RefusedError


def close_account(person: User) -> None:
    """Keep the person out by every way in. Their work, marks and places in courses stay."""
    with transaction.atomic():
        # They are locked, so that two administrators cannot close each other at once.
        administrators = User.objects.select_for_update(no_key=True).filter(is_administrator=True, is_active=True)
        if list(administrators.order_by("pk")) == [person]:
            raise RefusedError(_("This is the site’s last administrator. Invite another one first."))
        User.objects.filter(pk=person.pk).update(is_active=False)
        open_invitations().filter(created_by=person).delete()
    end_tokens_and_sessions(person)


def reopen_account(person: User) -> None:
    User.objects.filter(pk=person.pk).exclude(email__endswith=User.ANONYMOUS).update(is_active=True)


def end_tokens_and_sessions(person: User) -> None:
    """Revoke their tokens and sign them out everywhere. Only a session's contents say whose it is."""
    person.tokens.all().delete()
    sessions = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    theirs = [session.pk for session in sessions if session.get_decoded().get(SESSION_KEY) == str(person.pk)]
    Session.objects.filter(pk__in=theirs).delete()


def correct_address(person: User, address: str) -> None:
    """Give them an address that no other account signs in with. They have yet to confirm it."""
    if address == person.address:
        return
    try:
        with transaction.atomic():
            User.objects.filter(pk=person.pk).update(email=address, shared_email="", is_email_confirmed=False)
    except IntegrityError:
        raise RefusedError(_("Another account has this address. Correct that account’s address first.")) from None
    if settings.SENDS_MAIL and person.is_active:
        with translation.override(person.language or settings.LANGUAGE_CODE):
            send_confirmation(person)


@transaction.atomic
def set_teaching(person: User, can_teach: bool) -> None:
    """Give or take the right to create courses, so that a platform's next launch does not undo it."""
    User.objects.filter(pk=person.pk).update(can_teach=can_teach)
    # A platform grants the right only once, and withdraws only what it has granted.
    person.lti_people.update(was_granted_teaching=not can_teach)
