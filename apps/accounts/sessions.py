"""Finding who is signed in, as Django does it, with prepared queries."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from apps.accounts.models import User
from apps.web.prepared import prepared


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        for data, expiry in _session(self.session_key or ""):
            if expiry > timezone.now():
                return self.decode(data)
        return super().load()  # It forgets the key.


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return next(filter(self.user_can_authenticate, _user(user_id)), None)


@prepared
def _session(key: str) -> QuerySet[Session, tuple[str, Any]]:
    return Session.objects.filter(session_key=key).values_list("session_data", "expire_date")


@prepared
def _user(user_id: int) -> QuerySet[User]:
    return User.objects.filter(pk=user_id)
