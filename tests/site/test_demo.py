from apps.analysis.classroom.blunders import find_blunders
from apps.courses.models import Course
from apps.results.selectors import class_analysis
from apps.reviews.queue import progress_of_teams
from labsite.demo import simulation
from labsite.demo.course import load_demo


def test_the_demo_has_29_simulated_pairs_a_marking_queue_and_blunders_that_are_all_flagged(db):
    load_demo()
    load_demo()
    course = Course.objects.get()
    person, square = course.assignments.order_by("pk")[:2]
    assert "simulated" in course.title

    analysis = class_analysis(person, None, hidden=())[0]
    result = analysis.quantities["H_class"]
    assert result.reduction.account.summary.n == 29
    assert abs(result.value - 30) < 3 * result.u
    assert find_blunders(analysis) == []
    assert {row.status for row in progress_of_teams(person)} >= {"to-mark", "marked", "released"}

    flagged = {
        (blunder.team + 1, blunder.kind) for blunder in find_blunders(class_analysis(square, None, hidden=())[0])
    }
    planted = {(simulation.IN_CENTIMETRES, "unit"), (simulation.OUTLIER, "outlier")}
    assert flagged == planted | {(number, "copied") for number in simulation.COPIED}
