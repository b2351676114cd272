"""A simulated term of any size, for counting queries and for benchmarks. Its reports are stored without contents."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.courses.models import Membership, Section, Team
from apps.datasets.models import Sheet
from apps.experiments.library import library_source
from apps.prelabs.models import PrelabResponse
from apps.results.models import Submission
from apps.reviews.models import Review
from apps.timetable.services import Rotation, fill_timetable, set_exception
from tests import factories

PRELAB = '\n[prelab.period]\nprompt = "The period?"\nkind = "number"\nanswer = 2\n'


@transaction.atomic
def simulated_term(students, sections=10, experiments=10):
    """Pairs rotate through the experiments. Three in four have submitted each, and two in four have their mark."""
    course, now = factories.course(late_percent_a_day=10, drop_lowest=1), timezone.now()
    groups = Section.objects.bulk_create(Section(course=course, name=f"Section {n}") for n in range(sections))
    teams = Team.objects.bulk_create(
        Team(course=course, number=n + 1, section=groups[n % sections]) for n in range(students // 2)
    )
    users = User.objects.bulk_create(
        User(email=f"{course.pk}-{n}@test.example", name=f"Simulated {n}") for n in range(students)
    )
    pairs = {team: users[2 * n : 2 * n + 2] for n, team in enumerate(teams)}
    Membership.objects.bulk_create(
        Membership(course=course, user=user, team=team, section=team.section)
        for team, pair in pairs.items()
        for user in pair
    )
    assignments = [
        factories.assignment(course, library_source("pendulum-swings") + PRELAB) for _n in range(experiments)
    ]
    stations = -(-len(teams) // (sections * experiments))
    fill_timetable(course, Rotation(assignments, dict.fromkeys(groups, now - timedelta(weeks=experiments)), stations))
    for assignment in assignments:
        _do(assignment, pairs, now)
    for user in users[::8]:
        set_exception(assignments[0], user, due_at=now)
    return course, assignments


def _do(assignment, pairs, now):
    sheets = Sheet.objects.bulk_create(
        Sheet(assignment=assignment, team=team, is_begun=True, revision=1, is_frozen=team.number % 4 > 0)
        for team in pairs
    )
    Sheet.members.through.objects.bulk_create(
        Sheet.members.through(sheet=sheet, user=user) for sheet in sheets for user in pairs[sheet.team]
    )
    contents = {name: {} for name in ("cells", "shared_cells", "results", "report")}
    submissions = Submission.objects.bulk_create(
        Submission(sheet=sheet, version=assignment.version, submitted_at=now - timedelta(weeks=4), **contents)
        for sheet in sheets
        if sheet.is_frozen
    )
    Submission.authors.through.objects.bulk_create(
        Submission.authors.through(submission=made, user=user)
        for made in submissions
        for user in pairs[made.sheet.team]
    )
    Review.objects.bulk_create(
        Review(submission=made, mark=made.pk % 11, out_of=10, released_at=now)
        for made in submissions
        if made.sheet.team.number % 2
    )
    PrelabResponse.objects.bulk_create(
        PrelabResponse(assignment=assignment, user=user, answers={"period": "2.01"}, handed_in_at=now, due_at=now)
        for pair in pairs.values()
        for user in pair
    )
