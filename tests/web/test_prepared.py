from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.datasets.models import Edit, Sheet
from apps.web.prepared import prepared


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


def test_it_takes_texts_and_keys_and_keeps_the_shape_of_its_rows(lab):
    def plain(key, note):
        return Edit.objects.filter(key=key, note=note).values_list("revision", "changes")

    first = Edit.objects.create(sheet=lab.sheet, revision=1, note="it's 100%", changes=[["a"]])
    second = Edit.objects.create(sheet=lab.sheet, revision=2)
    quick = prepared(plain)
    assert quick(first.key, "it's 100%") == [(1, [["a"]])]
    assert quick(second.key, "") == [(2, [])]
    assert quick(second.key, "it's 100%") == []


def test_an_expired_session_signs_nobody_in(lab, client):
    client.force_login(lab.owner)
    assert client.get(f"/sheets/{lab.sheet.pk}/").status_code == 200
    Session.objects.update(expire_date=timezone.now())
    assert client.get(f"/sheets/{lab.sheet.pk}/").status_code == 302
