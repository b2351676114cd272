import pytest

from apps.datasets.services import open_sheet
from apps.results.services import submit_report
from tests import factories

RUBRIC = """
format = 1
title = "Essay"
[rubric.method]
title = "Method"
points = 6
levels = [{ title = "Complete", points = 6 }, { title = "Partial", points = 4 }]
deductions = [{ title = "No units", points = 0.5 }, { title = "No sketch", points = 1 }]
[rubric.result]
title = "Result"
points = 4
"""


@pytest.fixture
def essay(lab):
    """The course's only experiment has two criteria, and both teams have submitted."""
    lab.assignment.delete()
    lab.essay = factories.assignment(lab.course, RUBRIC)
    lab.sheet, lab.other_sheet = (open_sheet(lab.essay, team) for team in lab.course.teams.all())
    factories.enter(lab.sheet, "text", method="We timed it. We timed it again.")
    lab.ours, lab.theirs = submit_report(lab.sheet, lab.owner), submit_report(lab.other_sheet, lab.classmate)
    lab.url, lab.queue = f"/submissions/{lab.ours.pk}/", f"/assignments/{lab.essay.pk}/"
    return lab
