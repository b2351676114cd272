from apps.courses.models import Course
from apps.results.selectors import class_analysis
from labsite.demo.course import load_demo


def test_the_demo_has_29_simulated_pairs_who_find_the_columns_height(db):
    load_demo()
    load_demo()
    course = Course.objects.get()
    assert "simulated" in course.title
    for assignment in course.assignments.all():
        result = class_analysis(assignment, None, hidden=())[0].quantities["H_class"]
        assert result.reduction.account.summary.n == 29
        assert abs(result.value - 30) < 3 * result.u
