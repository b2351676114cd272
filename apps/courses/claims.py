"""Which row of the class list each waiting student seems to be, for staff to judge. Students are told none of it."""

from collections import defaultdict
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from apps.courses.matching import Key, keys_of, plain_name, trusted_keys, typed_keys
from apps.courses.models import LTI_USER, Course, Expected, Membership, Section
from apps.courses.selectors import by_surname, joined_students, waiting_students


@dataclass(frozen=True)
class Claim:
    """A waiting student, and the `listing` that what they typed points to, by a `kind` of key.

    `rivals` want the same row. `holder` has been confirmed already as the person whom they seem to be.
    """

    student: Membership
    listing: Expected | None = None
    kind: str = ""
    rivals: tuple[Membership, ...] = ()
    holder: Membership | None = None

    @property
    def key(self) -> str:
        """Name the claim as staff saw it, so that it is not confirmed after another row or a rival has turned up."""
        return "-".join(str(row.pk if row else 0) for row in (self.student, self.listing, *self.rivals))

    @property
    def section(self) -> Section | None:
        return (self.listing or self.holder or self.student).section

    @property
    def is_clear(self) -> bool:
        """Tell whether it may be confirmed with its whole section, without a choice of its own."""
        return self.listing is not None and not (self.rivals or self.is_named_otherwise)

    @property
    def is_named_otherwise(self) -> bool:
        """Tell whether the account's name has no word in common with the row's."""
        listed = set(plain_name(self.listing.name).split()) if self.listing else set()
        return bool(listed) and listed.isdisjoint(plain_name(self.student.name).split())

    @property
    def ground(self) -> str:
        grounds = {"email": _("same address"), "id": _("same ID"), "login": _("same login"), "name": _("same name")}
        return grounds.get(self.kind, "")


def claims_in(course: Course) -> list[Claim]:
    """Return a claim for each waiting student, by surname, in a fixed number of queries."""
    if not (waiting := sorted(waiting_students(course), key=by_surname)):
        return []
    rows, holders = defaultdict[Key, list[Expected]](list), dict[Key, Membership]()
    for row in course.expected.select_related("section", "team"):
        for key in trusted_keys(row):
            rows[key].append(row)
    for member in joined_students(course):
        if member.is_confirmed and member.has_listing:
            keys = keys_of(member.listed_email or member.email, member.student_id, {}, member.listed_name)
            holders |= dict.fromkeys(keys, member)
    claims = [_claim_of(student, rows, holders) for student in waiting]
    wanting = defaultdict[Expected | None, list[Membership]](list)
    for claim in claims:
        wanting[claim.listing].append(claim.student)
    return [
        replace(claim, rivals=tuple(other for other in wanting[claim.listing] if other != claim.student))
        if claim.listing
        else claim
        for claim in claims
    ]


def claims_seen_by(member: Membership) -> list[Claim]:
    claims = claims_in(member.course)
    return [claim for claim in claims if member.looks_after(claim.section.pk if claim.section else None)]


def _claim_of(student: Membership, rows: dict[Key, list[Expected]], holders: dict[Key, Membership]) -> Claim:
    """Take the surest key that fits one row alone. Someone from a platform is none of its other people."""
    for key in typed_keys(student):
        found = [row for row in rows.get(key, ()) if LTI_USER not in row.platform_ids.keys() & student.platform_ids]
        if len(found) == 1:
            return Claim(student, found[0], key[0])
        if not found and key in holders:
            return Claim(student, holder=holders[key])
    return Claim(student)
