from apps.analysis.classroom.blunders import find_blunders
from apps.courses.models import Course
from apps.results.selectors import class_analysis
from apps.reviews.gradebook import gradebook_of
from apps.reviews.queue import progress_of_teams
from apps.timetable.models import LabDay
from labsite.demo import simulation
from labsite.demo.course import load_demo


def test_the_demo_has_29_simulated_pairs_a_marking_queue_and_blunders_that_are_all_flagged(db):
    load_demo()
    load_demo()
    course = Course.objects.get(title__startswith="Demonstration")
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

    term = Course.objects.exclude(pk=course.pk).get()
    lines = gradebook_of(term).lines
    assert ("simulated" in term.title, len(lines), term.sections.count()) == (True, 240, 10)
    assert LabDay.objects.filter(assignment__course=term).count() == 120 * 10
    standings = [standing for line in lines for standing in line.standings]
    assert {s.status for s in standings} >= {"released", "marked", "to-mark", "missing", "working", "not-started"}
    assert any(s.lateness.is_charged for s in standings)
    assert any(s.prelab and s.prelab.status == "released" for s in standings)
