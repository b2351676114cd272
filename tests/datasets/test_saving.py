import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections
from django.urls import reverse

from apps.datasets.cells import Address, Write
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet, save_cells
from apps.experiments.library import library_source
from tests import factories
from tests.factories import post_edit


def stored(sheet):
    return {(cell.name, cell.row): cell.text for cell in sheet.cells.all()}


@pytest.mark.parametrize("text", ["11,40", " 11.40 ", "about eleven", "<b>'; DROP TABLE cells; --", "१२"])
def test_text_is_kept_exactly_as_typed(lab, client_of, text):
    assert post_edit(client_of(lab.owner), lab.sheet, lab.owner, ["s", 0, "value", "", text]).status_code == 200
    assert stored(lab.sheet) == {("s", 0): text}


def test_partners_in_different_cells_never_conflict(lab, client_of):
    post_edit(client_of(lab.owner), lab.sheet, lab.owner, ["people.a", 0, "value", "", "1,73"])
    answer = post_edit(client_of(lab.partner), lab.sheet, lab.partner, ["people.a", 1, "value", "", "1,80"]).json()
    assert answer == {"revision": 2, "conflicts": []}
    assert [edit.author for edit in lab.sheet.edits.order_by("revision")] == [lab.owner, lab.partner]


def test_a_stale_write_keeps_both_values(lab, client_of):
    post_edit(client_of(lab.owner), lab.sheet, lab.owner, ["s", 0, "value", "", "11"])
    answer = post_edit(client_of(lab.partner), lab.sheet, lab.partner, ["s", 0, "value", "", "12"]).json()
    assert answer["conflicts"] == [["s", 0, "value", "11", "12"]]
    assert stored(lab.sheet) == {("s", 0): "11"}
    assert lab.sheet.edits.get(revision=2).conflicts == answer["conflicts"]


def test_an_edit_sent_twice_is_made_once(lab, client_of):
    client, key = client_of(lab.owner), uuid.uuid4()
    first = post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "", "11"], key=key).json()
    post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "11", ""])
    assert post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "", "11"], key=key).json() == first
    assert stored(lab.sheet) == {("s", 0): ""}


def test_one_persons_typing_is_never_saved_as_anothers(lab, client_of):
    assert post_edit(client_of(lab.partner), lab.sheet, lab.owner, ["s", 0, "value", "", "11"]).status_code == 401
    assert stored(lab.sheet) == {}


@pytest.mark.parametrize(
    "write",
    [
        ["H", 0, "value", "", "30"],
        ["people.h", 0, "value", "", "30"],
        ["s", 1, "value", "", "1"],
        ["people.a", -1, "value", "", "1"],
        ["people.a", 10**12, "value", "", "1"],
        ["s", 0, "colour", "", "1"],
        ["s", 0, "value", "", "1" * 501],
    ],
)
def test_a_write_that_cannot_be_stored_is_refused_with_a_reason(lab, client_of, write):
    response = post_edit(client_of(lab.owner), lab.sheet, lab.owner, write)
    assert (response.status_code, bool(response.json()["message"]), stored(lab.sheet)) == (409, True, {})


@pytest.mark.parametrize("body", [b"", b"[]", b'{"writes": 3}', b"\xff"])
def test_a_garbled_request_is_refused(lab, client_of, body):
    url = reverse("sheet-edits", args=[lab.sheet.pk])
    assert client_of(lab.owner).post(url, body, content_type="application/json").status_code == 400


def test_a_team_cannot_write_the_instructors_table(lab, client_of):
    sheet = open_sheet(factories.assignment(lab.course, library_source("column-set-square")), lab.sheet.team)
    assert post_edit(client_of(lab.owner), sheet, lab.owner, ["square.shadow", 0, "value", "", "1"]).status_code == 409


def test_changes_are_those_since_a_revision(lab, client_of):
    factories.enter(lab.sheet, s="11")
    factories.enter(lab.sheet, author=lab.partner, **{"people.a": "1.7"})
    answer = client_of(lab.owner).get(reverse("sheet-changes", args=[lab.sheet.pk]), {"since": 1}).json()
    assert (answer["cells"], answer["authors"]) == ([["people.a", 0, "value", "1.7"]], ["Pau Partner"])


def test_simultaneous_saves_all_land_and_only_one_wins_a_cell(transactional_db, lab):
    def save(row):
        try:
            writes = [Write(Address("people.a", row), "", "1.7"), Write(Address("s"), "", str(row))]
            return save_cells(Sheet.objects.get(pk=lab.sheet.pk), lab.owner, writes)
        finally:
            connections.close_all()

    with ThreadPoolExecutor(8) as pool:
        edits = list(pool.map(save, range(16)))
    assert sorted(edit.revision for edit in edits) == list(range(1, 17))
    assert sum(not edit.conflicts for edit in edits) == 1
    assert len(stored(lab.sheet)) == 17
