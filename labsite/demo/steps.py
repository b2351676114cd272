"""What the demonstration's simulated people do, through the same services that the pages use."""

from apps.accounts.models import User
from apps.courses import services as courses
from apps.courses.models import Course, Membership
from apps.datasets.cells import Write
from apps.datasets.models import Sheet
from apps.datasets.services import save_cells
from apps.results.models import Submission
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import points_for, rubric_of
from apps.reviews.services import Marking, save_marking
from labsite.demo.simulation import Readings


def mark(submission: Submission, marker: User, share: float, confirms: bool = True) -> None:
    """Give that share of every item, except those whose proposal it `confirms`."""
    rubric = rubric_of(submission.sheet.assignment)
    proposals = proposals_for(submission, rubric) if confirms else {}
    points = {
        key: points_for(item, proposals[key].share if key in proposals else share) for key, item in rubric.items()
    }
    save_marking(submission, marker, Marking(points, "Simulated mark."))


def new_student(course: Course, email: str, name: str, password: str | None = None) -> Membership:
    return courses.enrol(User.objects.create_user(email, name, password), course)


def enter(sheet: Sheet, author: User, readings: Readings) -> None:
    save_cells(sheet, author, [Write(address, "", text) for address, text in readings.items()])
