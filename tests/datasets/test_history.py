from django.urls import reverse

from tests import factories
from tests.factories import post_edit


def stored(sheet):
    return {(cell.name, cell.row): cell.text for cell in sheet.cells.exclude(text="")}


def restore(client, sheet, action, revision):
    return client.post(
        reverse("restore", args=[sheet.pk]), {"action": action, "first": revision, "last": revision}, follow=True
    )


def go_back(client, sheet, revision, action, meanwhile=lambda: None):
    page = client.get(reverse("history", args=[sheet.pk]), {"back_to": revision})
    assert f'name="action" value="{action}"' in page.text
    form = {"action": action, "first": page.context["first"], "last": page.context["sheet"].revision}
    meanwhile()
    client.post(reverse("restore", args=[sheet.pk]), form)
    return page.context["way_back"]


def test_history_shows_who_changed_what_with_one_act_of_typing_as_one_step(lab, client_of):
    for author, text in (
        (lab.owner, "1"),
        (lab.owner, "11,"),
        (lab.owner, "11,4"),
        (lab.owner, "13"),
        (lab.partner, "12"),
    ):
        factories.enter(lab.sheet, author=author, s=text)
    steps = client_of(lab.owner).get(reverse("history", args=[lab.sheet.pk])).context["steps"]
    assert [(step.edit.author, *vars(step.changes[0]).values()) for step in steps] == [
        (lab.partner, "Shadow of the column", "13", "12"),
        (lab.owner, "Shadow of the column", "11,4", "13"),
        (lab.owner, "Shadow of the column", "", "11,4"),
    ]


def test_going_back_restores_every_cell_and_can_itself_be_undone(lab, client_of):
    factories.enter(lab.sheet, s="11")
    factories.enter(lab.sheet, s="12", **{"people.a": ["1.7", "1.8"]})
    client, latest = client_of(lab.owner), stored(lab.sheet)
    go_back(client, lab.sheet, 1, "undo")
    assert stored(lab.sheet) == {("s", 0): "11"}
    restore(client, lab.sheet, "undo", 3)
    assert stored(lab.sheet) == latest


def test_going_back_says_what_it_takes_back_and_offers_the_readings_alone(lab, client_of):
    factories.enter(lab.sheet, s="11")
    factories.enter(lab.sheet, s="12")
    factories.enter(lab.sheet, "text", method="We measured.")
    shown = go_back(client_of(lab.owner), lab.sheet, 1, "undo-readings")
    assert [vars(change) for change in (*shown.readings, *shown.writing)] == [
        {"place": "Shadow of the column", "before": "12", "after": "11"},
        {"place": "Method", "before": "We measured.", "after": ""},
    ]
    assert stored(lab.sheet) == {("s", 0): "11", ("method", 0): "We measured."}


def test_going_back_takes_back_nothing_that_it_did_not_show(lab, client_of):
    factories.enter(lab.sheet, s="11")
    factories.enter(lab.sheet, s="12")
    go_back(client_of(lab.owner), lab.sheet, 1, "undo", lambda: factories.enter(lab.sheet, "text", method="Later."))
    assert stored(lab.sheet) == {("s", 0): "11", ("method", 0): "Later."}


def test_undoing_leaves_what_a_partner_has_changed_since(lab, client_of):
    factories.enter(lab.sheet, s="11", **{"people.a": "1.7"})
    factories.enter(lab.sheet, author=lab.partner, s="12")
    assert "left as they are" in restore(client_of(lab.owner), lab.sheet, "undo", 1).text
    assert stored(lab.sheet) == {("s", 0): "12"}


def test_a_stale_write_can_be_used_after_all(lab, client_of):
    factories.enter(lab.sheet, s="11")
    client = client_of(lab.owner)
    post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "", "12"])
    assert "“12” was not saved" in client.get(reverse("history", args=[lab.sheet.pk])).text
    restore(client, lab.sheet, "use", 2)
    assert stored(lab.sheet) == {("s", 0): "12"}
