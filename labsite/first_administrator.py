from django.conf import settings
from django.urls import Resolver404, resolve

from apps.accounts.selectors import invitation_for
from apps.accounts.services import invite_first_administrator

LINK_FILE = "administrator-link"


def first_administrator_path() -> str | None:
    """The link is kept beside the secret key, so that a second server does not cancel the one the first has printed.

    Call it under the maintenance lock.
    """
    file = settings.DATA_FOLDER / LINK_FILE
    if file.exists() and _is_open(kept := file.read_text()):
        return kept
    file.unlink(missing_ok=True)
    if path := invite_first_administrator():
        file.touch(mode=0o600)
        file.write_text(path)
    return path


def _is_open(path: str) -> bool:
    try:
        return invitation_for(resolve(path).kwargs.get("token", "")) is not None
    except Resolver404:
        return False
