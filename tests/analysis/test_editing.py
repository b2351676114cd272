import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.analysis.characters import storable
from apps.analysis.editing.additions import merged, refusals
from apps.analysis.editing.keys import from_json, places_in, to_json
from apps.analysis.editing.remarks import at_fields
from apps.analysis.editing.renaming import renamed, renames_for, with_renamed_marks
from apps.analysis.editing.units import with_unit
from apps.analysis.editing.writing import written
from apps.analysis.problems import AnalysisError
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.analysis.worksheet.loading import parse_toml

ROOT = Path(__file__).parents[2]
FILES = [ROOT / "docs/toolkit.toml", *sorted((ROOT / "apps/experiments/library").glob("*.toml"))]
each_file = pytest.mark.parametrize("source", [f.read_text("utf-8") for f in FILES], ids=[f.stem for f in FILES])


def through_a_page(keys):
    return from_json(json.loads(json.dumps(to_json(keys))))


def results(keys):
    worksheet = compile_worksheet(keys)
    assert worksheet.problems == ()
    return [(r.value, r.u) for r in evaluate(worksheet, sample_entries(worksheet.spec.sample)).quantities.values()]


@each_file
def test_an_unchanged_worksheet_keeps_its_text(source):
    assert written(source, through_a_page(parse_toml(source))) == source


@each_file
def test_an_edit_keeps_every_other_key_and_comment(source):
    keys = through_a_page(parse_toml(source)) | {"title": "Another"}
    text = written(source, keys)
    assert to_json(parse_toml(text)) == to_json(parse_toml(source) | {"title": "Another"})
    assert list(parse_toml(text)["quantities"]) == list(keys["quantities"])
    assert all(comment in text for comment in re.findall(r"^#.*", source, re.M))


def test_comments_follow_their_keys():
    source = '# top\nformat = 1\n[quantities] # all\n# of a\na = { label = "# no", readings = [\n1, # in\n] }\n# end'
    renames = {"quantities.a": "quantities.b"}
    assert written(source, renamed(parse_toml(source), renames), renames) == (
        "# top\nformat = 1\n\n# all\n[quantities]\n\n# of a\n# in\n"
        '[quantities.b]\nlabel = "# no"\nreadings = [1]\n# end\n'
    )


@given(st.text().map(storable), st.text(alphabet="'\"\\\n\r#a ["))
def test_any_text_survives(key, text):
    keys = {"instructions": text, "quantities": {key: {"label": text + key}}}
    assert parse_toml(written(written("# kept", keys), keys | {"format": 1})) == keys | {"format": 1}


@each_file
def test_renaming_everything_changes_no_result(source):
    keys = parse_toml(source)
    for number, place in enumerate(sorted(places_in(keys), key=len, reverse=True)):
        keys = renamed(keys, renames_for(keys, place, f"n{number}"))
    assert sorted(results(keys)) == [pytest.approx(pair) for pair in sorted(results(parse_toml(source)))]


def test_a_rename_leaves_units_numbers_and_other_scopes_alone():
    keys = parse_toml("""
        quantities = { m = {}, y = { formula = "2m + 1e3[m] m (mean(class.m) + t.m" } }
        tables.t.columns = { m = {}, z = { formula = "m" } }
        rubric.r = { result = "m" }
        sample.values = { m = 1, "t.m" = [2] }""")
    keys = renamed(keys, renames_for(keys, "quantities.m", "e1"))
    assert keys["quantities"]["y"]["formula"] == "2 e1 + 1e3[m] e1 (mean(class.e1) + t.m"
    assert keys["tables"]["t"]["columns"]["z"]["formula"] == "m"
    assert (keys["rubric"]["r"]["result"], keys["sample"]["values"]) == ("e1", {"e1": 1, "t.m": [2]})


@pytest.mark.parametrize("name", ["a", "H", "pi", "2x", ""])
def test_a_name_that_would_change_a_meaning_is_refused(name):
    keys = parse_toml((ROOT / "apps/experiments/library/column-person.toml").read_text("utf-8"))
    with pytest.raises(AnalysisError):
        renamed(keys, renames_for(keys, "quantities.s", name))


def test_marks_in_text_are_renamed():
    renames = {"quantities.H": "quantities.h", "fits.f": "fits.g", "tables.t": "tables.u"}
    text = "H {{ H }} {{f.slope}} {{fig:fit-f}} {{tab:t}} {{fig:budget-H}} {{fig:photo-1}}"
    assert (
        with_renamed_marks(text, renames)
        == "H {{ h }} {{g.slope}} {{fig:fit-g}} {{tab:u}} {{fig:budget-h}} {{fig:photo-1}}"
    )


@pytest.mark.parametrize(
    ("typed", "kept"),
    [("1,73", "1,73 m"), ("1.73(5)", "1.73(5) m"), ("2 ± 1 %", "2 m ± 1 %"), ("5 cm", "5 cm"), ("", ""), ("x", "x")],
)
def test_a_bare_number_gets_its_old_unit(typed, kept):
    assert with_unit(typed, "m") == kept


@pytest.mark.parametrize(
    ("definition", "field"),
    [
        ({"unit": "blorp"}, "unit"),
        ({"formula": "b"}, "formula"),
        ({"plausible": [2, 1]}, "plausible"),
        ({"u": "1 s"}, "u"),
    ],
)
def test_a_problem_is_placed_at_its_field(definition, field):
    keys = {"format": 1, "quantities": {"a": definition}}
    worksheet = compile_worksheet(keys)
    assert [p.where for p in at_fields(worksheet.problems, keys, worksheet)] == [f"quantities.a.{field}"]


@pytest.mark.parametrize(
    "addition",
    [
        {"quantities": {"H": {"value": 1}}},
        {"quantities": {"pi": {"value": 3}}},
        {"quantities": {"all": {"formula": "mean(class.H)"}}},
        {"tables": {"class": {"columns": {}}}},
        {"fits": {"a": {"x": "people.a", "y": "people.o"}}},
    ],
)
def test_an_addition_cannot_touch_what_was_assigned(addition):
    base = parse_toml((ROOT / "apps/experiments/library/column-person.toml").read_text("utf-8"))
    assert list(refusals(base, addition))
    assert places_in(merged(base, addition)) == places_in(base)
    assert merged(base, addition)["quantities"] == base["quantities"]
