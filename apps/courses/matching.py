"""Telling which row of a class list is which person: by proof, or by what they have typed."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeVar

from apps.accounts.addresses import proven_addresses
from apps.courses.models import LTI_USER, Course, Expected, FormerStudent, Membership, Student
from apps.web.listing import folded

# A kind, such as "email", and its value.
Key = tuple[str, str]
Item = TypeVar("Item")


def plain_id(text: str) -> str:
    """As an ID is compared: "012.345-z" is "12345Z"."""
    return re.sub(r"[\W_]", "", folded(text)).lstrip("0")


def plain_name(text: str) -> str:
    """As a name is compared: whatever the order of its words."""
    return " ".join(sorted(re.findall(r"\w+", folded(text))))


def keys_of(email: str, student_id: str, platform_ids: Mapping[str, str], name: str) -> Iterator[Key]:
    """What someone can be known by, as (kind, value), the surest first."""
    keys = {
        "lti": platform_ids.get(LTI_USER, ""),
        "email": email,
        "canvas": platform_ids.get("canvas_id", ""),
        "id": plain_id(student_id),
        "login": (platform_ids.get("login") or email).partition("@")[0].lower(),
        "name": plain_name(name),
    }
    return ((kind, value) for kind, value in keys.items() if value)


def trusted_keys(person: Student | FormerStudent) -> set[Key]:
    """Return what a class list may know this person by. What they typed counts only once they are confirmed."""
    if isinstance(person, Expected):
        return set(keys_of(person.email, person.student_id, person.platform_ids, person.name))
    user, address, name = person.user, person.listed_email, person.listed_name
    if person.is_confirmed:
        # A platform vouches for the person, and not for the address of an account that they have linked.
        is_linked = LTI_USER in person.platform_ids and user.has_usable_password()
        address, name = address or ("" if is_linked else user.address), name or user.name
    proven = {("email", proven) for proven in proven_addresses(user)}
    return proven | set(keys_of(address, person.student_id, person.platform_ids, name))


def typed_keys(student: Membership) -> list[Key]:
    """Return what this student says that they are known by, the surest first. Anyone could have typed it."""
    said = student.claimed_as.lower()
    claimed = [("email", said), ("id", plain_id(said)), ("login", said.partition("@")[0])]
    return [*(key for key in claimed if key[1]), *keys_of(student.email, "", {}, student.name)]


def proven_listing(member: Membership, addresses: Collection[str]) -> Expected | None:
    """Return the row with their platform's ID or, if they hold none yet, with one of these proven addresses."""
    listings, known_as = member.course.expected.all(), member.platform_ids.get(LTI_USER)
    if known_as:
        if found := listings.filter(**{f"platform_ids__{LTI_USER}": known_as}).first():
            return found
        listings = listings.exclude(platform_ids__has_key=LTI_USER)  # Those are other people, whatever their names.
    if member.is_confirmed and member.has_listing:
        return None
    return listings.filter(email__in=addresses).exclude(email="").first()


def listing_with_id(course: Course, typed: str) -> Expected | None:
    wanted = plain_id(typed)
    return _only(
        row
        for row in course.expected.all()
        if wanted and wanted in (plain_id(row.student_id), plain_id(row.platform_ids.get("login", "")))
    )


def _only(items: Iterable[Item]) -> Item | None:
    found = list(items)
    return found[0] if len(found) == 1 else None
