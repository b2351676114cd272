"""What importing a class list would change in a course, and making those changes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.courses import services
from apps.courses.mail import tell_of_waiting
from apps.courses.matching import Key, keys_of, plain_id, trusted_keys, typed_keys
from apps.courses.models import LTI_USER, Confirmation, Course, Expected, FormerStudent, Membership, Student, Team
from apps.courses.roster import Listed
from apps.courses.selectors import by_surname, joined_students, students_of
from apps.courses.signals import partner_coming, student_confirmed, team_formed


@dataclass(frozen=True)
class Placement:
    """One row of the list, the person it is `known` as, and the section and team that they are to have.

    `label` is the list's name for the team; `team` is None where that is still to be made.
    """

    listed: Listed
    known: Student | None
    is_matched_by_name: bool
    section: str
    label: str
    team: Team | None

    @property
    def changes(self) -> list[str]:
        """In words, for someone who is in the course already."""
        if (known := self.known) is None:
            return []
        found = [_("matched by name with {email}").format(email=known.email)] if self.is_matched_by_name else []
        if self.section != str(known.section or ""):
            found.append(_("section: {old} → {new}").format(old=known.section or "–", new=self.section or "–"))
        if self.team != known.team or (self.label and self.team is None):
            new = self.team or (_("a new team, “{name}”").format(name=self.listed.team) if self.label else "–")
            found.append(_("team: {old} → {new}").format(old=known.team or "–", new=new))
        if self.listed.student_id not in ("", known.student_id):
            found.append(_("ID: {old} → {new}").format(old=known.student_id or "–", new=self.listed.student_id))
        return found


class RosterPlan:
    """What importing these rows would do.

    `absent` are the course's students who are not on the list. The rows of `staff`, and of people who were `removed`,
    are left out. The `unconfirmed` students seem to be on the list, but only by what they typed, so their rows wait.
    """

    def __init__(self, course: Course, rows: Sequence[Listed]) -> None:
        self.course, students = course, students_of(course)
        staff = {member.user_id: member.email for member in course.memberships.all() if member.is_staff}
        addresses = set(staff.values()) - {""}
        self.staff, self.removed = [row for row in rows if row.email in addresses], list[Listed]()
        rows = [row for row in rows if row.email not in addresses]
        matches = _match(rows, students, list(course.former_students.select_related("user")))
        kept = list[tuple[Listed, Student | None, str]]()
        for place, row in enumerate(rows):
            person, kind = matches.get(place, (None, ""))
            if isinstance(person, FormerStudent):
                (self.staff if person.user_id in staff else self.removed).append(row)
            else:
                kept.append((row, person, kind))
        people = [person for _row, person, _kind in kept]
        labels = [f"{row.group}/{row.team}" if row.team else "" for row, _person, _kind in kept]
        teams = _teams_by_label(course, labels, people, students)
        self.placements = []
        for (row, known, kind), label in zip(kept, labels, strict=True):
            is_by_name = isinstance(known, Membership) and kind == "name"
            self.placements.append(Placement(row, known, is_by_name, *_place(row, known, label, teams.get(label))))
        unmatched = sorted((student for student in set(students) - set(people) if student), key=by_surname)
        open_keys = {key for row, person, _kind in kept if not isinstance(person, Membership) for key in _keys(row)}
        self.unconfirmed = [
            student
            for student in unmatched
            if isinstance(student, Membership) and not student.is_confirmed and open_keys & {*typed_keys(student)}
        ]
        left = set(unmatched) - set(self.unconfirmed)
        self.absent = [student for student in unmatched if student in left]

    @property
    def left_waiting(self) -> list[Membership]:
        """Return those who joined before there was a list and are not on this one. They will need confirming too."""
        joined = [student for student in self.absent if isinstance(student, Membership)]
        return [student for student in joined if student.confirmation == Confirmation.UNASKED and self.placements]

    @property
    def new(self) -> list[Placement]:
        return [placement for placement in self.placements if placement.known is None]

    @property
    def changed(self) -> list[Placement]:
        return [placement for placement in self.placements if placement.changes]

    @property
    def unchanged(self) -> int:
        return len(self.placements) - len(self.new) - len(self.changed)

    @property
    def new_sections(self) -> list[str]:
        known = {"", *self.course.sections.values_list("name", flat=True)}
        return list(dict.fromkeys(placement.section for placement in self.placements if placement.section not in known))

    @property
    def new_teams(self) -> int:
        return len({placement.label for placement in self.placements if placement.label and placement.team is None})

    @property
    def crowded(self) -> list[str]:
        """The list's teams that would be larger than the course allows, with those who stay in them."""
        staying = Counter(student.team for student in self.absent if student.team)
        sizes = Counter((placement.label, placement.team) for placement in self.placements if placement.label)
        large = (
            label
            for (label, team), size in sizes.items()
            if size + (staying[team] if team else 0) > self.course.team_size
        )
        return [label.lstrip("/") for label in large]


@transaction.atomic
def import_roster(course: Course, rows: Sequence[Listed], removes_absent: bool = False) -> RosterPlan:
    """Give everyone the list's section and team. Begun experiments stay with those who did them."""
    services.lock_course(course.pk)
    plan = RosterPlan(course, rows)
    if removes_absent:
        services.remove_students(plan.absent)
    names = dict.fromkeys(placement.section for placement in plan.placements)
    sections, teams = {name: services.section_named(course, name) for name in names}, dict[str, Team]()
    for placement in plan.placements:
        if (label := placement.label) and label not in teams:
            team = teams[label] = placement.team or services.new_team(course)
            course.teams.filter(listed_as=label).update(listed_as="")
            course.teams.filter(pk=team.pk).update(listed_as=label)
            services.move_team(team, sections[placement.section])
    section_of = dict(course.teams.values_list("pk", "section"))
    for placement in plan.placements:  # Before anyone moves, while the teams are still those that did their labs.
        coming_to = teams.get(placement.label)
        if isinstance(placement.known, Membership) and coming_to not in (None, placement.known.team):
            partner_coming.send(Membership, membership=placement.known, team=coming_to)
    left = {label: list[Team]() for p in plan.placements if (label := p.label) and p.team is None}
    for placement in plan.placements:
        if placement.label in left and placement.known and placement.known.team:
            left[placement.label].append(placement.known.team)
        new = teams.get(placement.label, placement.team)
        section = sections[placement.section]
        section_id = section_of[new.pk] if new else section.pk if section else None
        _store(placement.known or Expected(course=course), placement.listed, new, section_id)
    for label, former in left.items():
        if former:
            team_formed.send(Team, team=teams[label], former=former)
    if plan.placements:
        unasked = joined_students(course).filter(confirmation=Confirmation.UNASKED)
        if unasked.update(confirmation=Confirmation.AWAITED):
            tell_of_waiting(course)
    return plan


def _store(student: Student, row: Listed, team: Team | None, section_id: int | None) -> None:
    former_team = student.team
    student.take_details_from(Expected(student_id=row.student_id, surname=row.surname, platform_ids=row.platform_ids))
    student.team, student.section_id = team, section_id
    if isinstance(student, Expected):
        student.email, student.name = row.email or student.email, row.name or student.name
        if LTI_USER in row.platform_ids:
            _take_address(student)
        student.save()
        return
    was_confirmed, student.confirmation = student.is_confirmed, Confirmation.GIVEN
    student.listed_name, student.listed_email = row.name or student.listed_name, row.email or student.listed_email
    student.placed_at = student.placed_at if team == former_team else timezone.now()
    student.save()
    if not was_confirmed:
        student_confirmed.send(Membership, membership=student, former_team=former_team, shares_past_work=False)


def _take_address(listing: Expected) -> None:
    """Settle an address that a platform gives for one row while another has it.

    A row from a file is the same person, and is merged in. One that the platform knows as someone else keeps it.
    """
    others = listing.course.expected.exclude(pk=listing.pk).exclude(email="")
    if (twin := others.filter(email=listing.email).first()) is None:
        return
    if LTI_USER in twin.platform_ids:
        listing.email = ""
        return
    listing.take_details_from(twin)
    if listing.team is None:
        listing.team, listing.section = twin.team, twin.section or listing.section
    twin.delete()


def _keys(row: Listed) -> list[Key]:
    return list(keys_of(row.email, row.student_id, row.platform_ids, row.name))


def _match(
    rows: Sequence[Listed], students: Sequence[Student], former: Sequence[FormerStudent]
) -> dict[int, tuple[Student | FormerStudent, str]]:
    """By a row's place, who it is and what that was told by. Surer keys go first, and nobody is matched twice."""
    everyone: list[Student | FormerStudent] = [*students, *former]
    prefetch_related_objects([one.user for one in everyone if not isinstance(one, Expected)], "identities")
    holders = defaultdict[Key, list[Student | FormerStudent]](list)
    for person in everyone:
        for key in trusted_keys(person):
            holders[key].append(person)
    row_keys, taken = [dict(_keys(row)) for row in rows], set[Student | FormerStudent]()
    matches: dict[int, tuple[Student | FormerStudent, str]] = {}
    for kind in ("lti", "email", "canvas", "id", "login", "name"):
        wanted = {place: keys[kind] for place, keys in enumerate(row_keys) if kind in keys and place not in matches}
        claims = Counter(wanted.values())
        for place, value in wanted.items():
            if claims[value] > 1:
                continue
            found = _likeliest(kind, [person for person in holders[kind, value] if person not in taken])
            if len(found) == 1 and _is_credible(kind, rows[place], found[0]):
                matches[place] = (found[0], kind)
                taken.add(found[0])
    return matches


def _likeliest(kind: str, people: list[Student | FormerStudent]) -> list[Student | FormerStudent]:
    """Prefer those in the course to those who have left, and the row with an address, since only one may have it."""
    rows: list[Student | FormerStudent] = [one for one in people if kind == "email" and isinstance(one, Expected)]
    return rows or [one for one in people if not isinstance(one, FormerStudent)] or people


def _is_credible(kind: str, row: Listed, student: Student | FormerStudent) -> bool:
    """A login or a name counts only where no address or ID says that these are two people."""
    ids_differ = row.student_id and student.student_id and plain_id(row.student_id) != plain_id(student.student_id)
    are_both_known = LTI_USER in row.platform_ids and LTI_USER in student.platform_ids
    address = student.email if isinstance(student, Expected) else student.listed_email or student.user.address
    if kind not in ("login", "name"):
        return True
    is_proven = isinstance(student, Expected) or student.is_confirmed
    return is_proven and not (ids_differ or are_both_known or (row.email and address))


def _teams_by_label(
    course: Course, labels: Sequence[str], people: Sequence[Student | None], students: Sequence[Student]
) -> dict[str, Team]:
    """A team that has just these members already, whatever it was called; or else the one that had the label."""
    members, listed = defaultdict[Team | None, set[Student | None]](set), defaultdict[str, set[Student | None]](set)
    for student in students:
        members[student.team].add(student)
    for label, person in zip(labels, people, strict=True):
        listed[label].add(person)
    by_members = {frozenset(together): team for team, together in members.items() if team}
    kept = {label: team for label, named in listed.items() if label and (team := by_members.get(frozenset(named)))}
    taken = set(kept.values())
    return {team.listed_as: team for team in course.teams.exclude(listed_as="") if team not in taken} | kept


def _place(row: Listed, known: Student | None, label: str, team: Team | None) -> tuple[str, str, Team | None]:
    """The section's name, the label and the team. What the row leaves empty stays as it is."""
    present = str(known.section or "") if known else ""
    if label:
        return row.group or (team.group if team else present), label, team
    return row.group or present, "", known.team if known and row.group in ("", present) else None
