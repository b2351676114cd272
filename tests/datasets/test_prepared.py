from apps.datasets.models import Sheet
from apps.datasets.prepared import prepared


def test_a_prepared_query_finds_what_the_plain_one_finds_each_time(lab, django_assert_num_queries):
    def plain(sheet_id, course_id):
        return Sheet.objects.select_related("assignment").filter(assignment__course=course_id, pk=sheet_id, revision=0)

    quick = prepared(plain)
    for sheet_id in (lab.sheet.pk, lab.other_sheet.pk, 0, 10**30):
        assert quick(sheet_id, lab.course.pk) == list(plain(sheet_id, lab.course.pk))
    Sheet.objects.update(moves=[{"a": 1}])
    with django_assert_num_queries(1):
        (sheet,) = quick(lab.sheet.pk, lab.course.pk)
        assert (sheet.moves, sheet.assignment.due_at) == ([{"a": 1}], lab.assignment.due_at)
