from django.urls import reverse

from tests import factories
from tests.factories import post_edit


def stored(sheet):
    return {(cell.name, cell.row): cell.text for cell in sheet.cells.exclude(text="")}


def restore(client, sheet, action, revision):
    return client.post(
        reverse("restore", args=[sheet.pk]), {"action": action, "first": revision, "last": revision}, follow=True
    )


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
    restore(client, lab.sheet, "return", 1)
    assert stored(lab.sheet) == {("s", 0): "11"}
    restore(client, lab.sheet, "undo", 3)
    assert stored(lab.sheet) == latest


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
