"""Two instructors edit one experiment at once."""

import pytest
from django.urls import reverse

from apps.analysis.editing.keys import places_in
from apps.analysis.editing.merging import Side, merge_worksheets
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.selectors import entries_of
from tests import factories
from tests.experiments.editing import Page


@pytest.fixture
def editors(lab, client_of):
    factories.enter(lab.sheet, **factories.JULY)
    return [Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk])) for _one in "ab"]


def merge_and_save(page, **details):
    answer = page.ask("merge", **details)
    assert answer.status_code == 200, answer.json()
    page.state |= answer.json()
    page.save()


def saved(lab):
    return parse_toml(factories.fresh(lab.assignment).version.source)


def entered(lab):
    return {name: entry.values[0] for name, entry in entries_of(lab.sheet).items() if entry.values}


def test_renames_meet_the_others_edits_and_new_formulas(lab, editors):
    first, second = editors
    first.rename("quantities.s", "shadow")
    first.rename("tables.people", "pair")
    first.state["keys"]["quantities"]["twice"] = {"formula": "2 * H", "unit": "m"}
    first.save()
    second.rename("quantities.H", "Z")
    second.rename("tables.people.columns.a", "tall")
    second.state["keys"]["quantities"]["s"]["label"] = "Its shadow"
    second.state["keys"]["quantities"]["half"] = {"formula": "s / 2", "unit": "m"}
    merge_and_save(second)
    quantities = saved(lab)["quantities"]
    assert quantities["shadow"]["label"] == "Its shadow"
    assert (quantities["twice"]["formula"], quantities["half"]["formula"]) == ("2 * Z", "shadow / 2")
    assert entered(lab) == {"shadow": "11,40", "pair.tall": "1,73", "pair.o": "0,71"}


def test_only_the_same_part_asks_and_a_choice_holds_only_for_the_version_shown(lab, editors):
    first, second = editors
    first.state["keys"]["quantities"]["s"]["label"] = "Theirs"
    first.define('title = "New title"')
    first.save()
    second.state["keys"]["quantities"]["s"]["label"] = "Mine"
    asked = second.ask("merge").json()
    place = "quantities.s.label"
    assert asked["clashes"] == [{"place": place, "title": "Theirs › label", "mine": "Mine", "theirs": "Theirs"}]
    assert second.ask("merge", replacing=asked["state"] - 1, choices={place: "mine"}).status_code == 409
    merge_and_save(second, replacing=asked["state"], choices={place: "mine"})
    assert (saved(lab)["title"], saved(lab)["quantities"]["s"]["label"]) == ("New title", "Mine")


@pytest.mark.parametrize("side", ["mine", "theirs"])
def test_two_new_names_for_one_thing_ask(lab, editors, side):
    first, second = editors
    first.rename("quantities.s", "theirs")
    first.save()
    second.rename("quantities.s", "mine")
    asked = second.ask("merge").json()
    (clash,) = asked["clashes"]
    merge_and_save(second, replacing=asked["state"], choices={clash["place"]: side})
    assert entered(lab)[side] == "11,40"


def merged(base, mine, theirs, **renames):
    keys = parse_toml(base)
    places = {place: place for place in places_in(keys)}
    moved = {f"quantities.{old}": f"quantities.{new}" for old, new in renames.items()}
    own = {old: new for old, new in places.items() if new not in moved.values()} | moved
    return merge_worksheets(keys, Side(parse_toml(mine), own), Side(parse_toml(theirs), places), {})


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "expected"),
    [
        (
            "",
            'quantities = {q1 = {label = "M"}, r = {formula = "q1"}}',
            'quantities.q1.label = "T"',
            'quantities = {q1 = {label = "T"}, q1_2 = {label = "M"}, r = {formula = "q1_2"}}',
        ),
        ("quantities = {a = {}, b = {}}", "quantities.b = {}", "quantities.a = {}", "quantities = {}"),
        (
            "quantities = {a = {}, b = {}}",
            "quantities = {b = {}, a = {}}",
            "quantities = {a = {}, c = {}, b = {}}",
            "quantities = {b = {}, a = {}, c = {}}",
        ),
        ("x = 40.4", "x = 40.40", "x = 40.4", "x = 40.40"),
        ("x = [{a = 1}]", "x = [{a = 2}, {m = 1}]", "x = [{a = 1}, {t = 1}]", "x = [{a = 2}, {t = 1}, {m = 1}]"),
    ],
)
def test_changes_to_different_parts_are_both_kept(base, mine, theirs, expected):
    result = merged(base, mine, theirs)
    assert (repr(result.keys), result.clashes) == (repr(parse_toml(expected)), [])


def test_a_removal_of_what_the_other_changed_asks():
    result = merged('quantities.a.label = "A"', "", 'quantities.a.label = "B"')
    assert [(clash.place, clash.mine, clash.theirs) for clash in result.clashes] == [
        ("quantities.a", None, {"label": "B"})
    ]


def test_a_name_can_be_taken_from_a_removed_definition():
    base = 'quantities = {a = {label = "A"}, b = {label = "B"}}'
    result = merged(base, 'quantities.b.label = "A"', base.replace('"A"', '"A", unit = "m"'), a="b")
    assert (result.keys, result.clashes) == ({"quantities": {"b": {"label": "A", "unit": "m"}}}, [])
