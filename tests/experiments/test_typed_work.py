"""A change that touches typed work says so first, keeps each number's unit, and can be taken back."""

import uuid
from decimal import Decimal

import pytest
from django.urls import reverse

from apps.analysis.editing.units import with_unit, without_unit
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_size, read_value
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.models import Sheet
from apps.datasets.moving import save_additions
from apps.datasets.services import add_photograph, open_sheet
from apps.experiments.models import Assignment
from apps.experiments.services import adopt_version
from apps.results.selectors import own_analysis
from tests import factories
from tests.experiments.editing import Page
from tests.factories import enter, fresh

SOURCE = """format = 1
title = "Fields"
[quantities]
B = { label = "Field", unit = "mT", u = 0.5, plausible = [1, 900] }
t = { label = "Time", unit = "s", repeat = 3 }
l = { label = "Length", unit = "m", u = "student" }
n = { label = "Turns" }
coil = { label = "Coil", text = true }
k = { label = "Given", unit = "m", value = 2 }
twice = { label = "Twice", unit = "mT", formula = "2 B", reveal = "checked" }
[tables.runs]
label = "Runs"
columns.I = { label = "Current", unit = "A", values = [1, 2] }
[tables.d]
label = "Data"
per = "runs"
columns.x = { label = "Place", unit = "cm", repeat = 3 }
[sample.values]
B = 20
"""


@pytest.fixture
def typed(lab, client_of):
    """Both teams have typed a field, and the first everything else too."""
    lab.assignment = factories.assignment(lab.course, SOURCE)
    lab.sheet, lab.other_sheet = (open_sheet(lab.assignment, sheet.team) for sheet in (lab.sheet, lab.other_sheet))
    enter(lab.sheet, B="12,5", t=["1.1", "1.2"], l="3", n="250", coil="Left", **{"d.x": ["1", "4"]})
    for part, texts in {"u": {"l": "0.1"}, "value#3": {"d.x": "7"}, "value@2": {"d.x": "9"}}.items():
        enter(lab.sheet, part, **texts)
    enter(lab.sheet, "answer", twice="25 ± 1")
    enter(lab.sheet, "text", method="We measured.")
    enter(lab.other_sheet, B="13")
    lab.editor = lambda: Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk]))
    return lab


def cells(sheet):
    return set(sheet.cells.exclude(text="").values_list("name", "row", "part", "text"))


def saved(lab):
    return parse_toml(fresh(lab.assignment).version.source)


def go_back(lab, version=1):
    page = lab.editor()
    page.take("earlier", version=version)
    page.save()


def changing(place, **keys):
    return lambda page: page.at(place).update(keys)


def without_the_field(page):
    page.remove("quantities.B")
    page.remove("quantities.twice")
    del page.state["keys"]["sample"]


CHANGES = [
    (changing("quantities.B", filled_by="instructor"), "“Field” is entered by the instructor.", "2 teams"),
    (changing("quantities.t", repeat=None), "Only the first reading of “Time” counts.", "1 team"),
    (changing("quantities.l", text=True, unit=None, u=None), "“Length” become text", "1 team"),
    (without_the_field, "“Field” is removed.", "2 teams"),
]
RARER_CHANGES = [
    (changing("quantities.B", value="3 mT"), "“Field” is given.", "2 teams"),
    (changing("quantities.B", formula="3 [mT]"), "“Field” is worked out by a formula.", "2 teams"),
    (changing("quantities.B", unit="T"), "each gets “mT” written after it", "2 teams"),
    (changing("quantities.l", unit="kg"), "stay in m, which does not fit", "1 team"),
    (changing("quantities.n", unit="%"), "had no unit, and will be read in %", "1 team"),
    (changing("quantities.t", clock=True), "is read as a time of day", "1 team"),
    (changing("quantities.l", u="0.1"), "The uncertainties that were stated for “Length”", "1 team"),
    (changing("quantities.coil", text=None, unit="m"), "“Coil” are read as numbers", "1 team"),
    (changing("quantities.coil", choices=["Big", "Small"]), "not among the choices", "1 team"),
    (changing("quantities.k", secret=True), "“Given” becomes secret", "2 teams"),
    (changing("quantities.twice", reveal=None), "“Twice” is no longer asked.", "1 team"),
    (changing("tables.d", per=None), "Only the first run of “Place” counts.", "1 team"),
    (changing("tables.d.columns.x", repeat=2), "Each row of “Place” keeps 2 of its readings.", "1 team"),
    (changing("tables.runs.columns.I", values=[2, 1]), "The given values of “Current” change.", "1 team"),
    (lambda page: page.remove("tables.d"), "“Data” is removed.", "1 team"),
    (lambda page: page.define('sections.aim.title = "Aim"'), "“Method” is removed.", "1 team"),
]


@pytest.mark.parametrize(
    ("change", "words", "teams"), [*CHANGES, *(pytest.param(*case, marks=pytest.mark.slow) for case in RARER_CHANGES)]
)
def test_a_change_says_so_first_and_an_earlier_version_takes_it_back(typed, change, words, teams):
    before, page = cells(typed.sheet), typed.editor()
    change(page)
    (said,) = [p["message"] for p in page.ask("preview").json()["problems"] if words in p["message"]]
    assert said.endswith(f"This touches the work of {teams}.")
    assert said in page.ask("save").json()["effects"]
    assert fresh(typed.assignment).version.number == 1
    page.save()
    go_back(typed)
    assert (cells(typed.sheet), fresh(typed.assignment).version.source) == (before, SOURCE)


def test_a_change_that_touches_nothing_typed_asks_nothing(typed):
    page = typed.editor()
    page.rename("quantities.B", "field")
    page.at("quantities.t")["repeat"] = 2
    page.at("quantities.k")["unit"] = "cm"
    page.set_unit("tables.runs.columns.I", "mA")
    assert page.ask("save").status_code == 200


def test_a_confirmation_holds_only_for_what_was_shown(typed):
    page = typed.editor()
    page.at("quantities.t")["repeat"] = None
    digest = page.ask("save").json()["digest"]
    enter(typed.other_sheet, t=["2", "3"])
    assert "2 teams" in page.ask("save", confirmed=digest).json()["effects"]


def test_readings_return_when_the_teams_enter_them_again(typed):
    before, shared = cells(typed.sheet), open_sheet(typed.assignment, None)
    for who, field in (("instructor", 40), ("students", 12.5), ("instructor", 40)):
        page = typed.editor()
        page.at("quantities.B")["filled_by"] = who
        page.save()
        if not shared.cells.exists():
            enter(fresh(shared), B="40")
        assert own_analysis(fresh(typed.sheet), ()).quantities["B"].value == field
        assert who == "instructor" or cells(typed.sheet) == before


def test_what_a_team_can_no_longer_see_does_not_count(typed):
    page = typed.editor()
    page.at("quantities.l")["u"] = "0.02"
    page.at("tables.d.columns.x")["repeat"] = 2
    page.at("tables.d")["per"] = None
    page.save()
    analysis = own_analysis(fresh(typed.sheet), ())
    assert (analysis.quantities["l"].u, analysis.columns["d.x"].value.tolist()) == (0.02, [1, 4])


def test_importing_the_first_file_again_brings_its_readings_back(typed):
    photograph = add_photograph(typed.sheet, typed.owner, "method", factories.picture())
    before = cells(typed.sheet)
    for source in ('format = 1\ntitle = "Other"\nsections.aim.title = "Aim"\nquantities.q.unit = "m"', SOURCE):
        page = typed.editor()
        page.state |= {"source": source, "keys": {}}
        page.define(source)
        page.state["seen"] = page.state["keys"]
        page.save()
    assert (cells(typed.sheet), fresh(photograph).section) == (before, "method")


def test_another_thing_under_a_removed_ones_name_starts_empty(typed):
    page = typed.editor()
    page.remove("quantities.l")
    page.at("quantities")["l"] = {"label": "Leg", "unit": "m"}
    page.save()
    assert "l" not in {name for name, *_rest in cells(typed.sheet)}
    go_back(typed)
    assert ("l", 0, "value", "3") in cells(typed.sheet)


def test_what_the_release_left_of_a_removed_definition_comes_back(typed):
    without = SOURCE.replace('n = { label = "Turns" }\n', "")
    version = typed.assignment.version.experiment.versions.create(number=2, title="Fields", source=without)
    Assignment.objects.filter(pk=typed.assignment.pk).update(version=version)
    move = {"renames": {}, "names": {}, "sections": {}, "units": {}, "closed": [["n", "value", 1]]}
    typed.assignment.sheets.update(moves=[move])
    go_back(typed)
    assert ("n", 0, "value", "250") in cells(typed.sheet)


def test_a_removed_addition_says_so_first_and_comes_back(typed, client_of):
    Assignment.objects.update(allows_additions=True)

    def additions():
        return Page(client_of(typed.owner), reverse("edit-sheet", args=[typed.sheet.pk]))

    for label, text in (("Width", None), ("Depth", None), ("Width", "5")):
        page = additions()
        page.define(f'quantities.w = {{ label = "{label}", unit = "m" }}')
        page.save()
        assert typed.sheet.cells.filter(name="w").values_list("text", flat=True).first() == text
        enter(fresh(typed.sheet), w="5" if label == "Width" else "6")
        page = additions()
        page.remove("quantities.w")
        assert f"“{label}” is removed." in page.ask("save").json()["effects"]
        page.save()


def test_a_merge_keeps_the_unit_that_each_author_saw(typed):
    first, second = typed.editor(), typed.editor()
    first.set_unit("quantities.B", "T")
    first.at("quantities.B")["plausible"] = ["1 mT", {"#": "2"}]
    first.save()
    second.at("quantities.B")["u"] = {"#": "0.02"}
    second.at("sample.values")["B"] = {"#": "30"}
    second.take("merge")
    second.save()
    field = saved(typed)["quantities"]["B"]
    assert (field["unit"], field["u"], field["plausible"]) == ("T", "0.02 mT", ["1 mT", 2])
    assert saved(typed)["sample"]["values"]["B"] == "30 mT"


def test_numbers_typed_in_the_draft_keep_their_unit_also_through_a_typo(typed):
    page = typed.editor()
    page.at("quantities.B")["u"] = {"#": "0.020"}
    page.at("sample.values")["B"] = {"#": "30"}
    page.set_unit("quantities.B", "Tx")
    page.at("quantities.B")["unit"] = "T"
    page.take("units")
    assert (page.at("quantities.B.u"), page.at("sample.values.B")) == ("0.020 mT", "30 mT")
    page.at("quantities.B")["u"] = {"#": "0.5"}
    page.save()
    assert saved(typed)["quantities"]["B"]["u"] == Decimal("0.5")


def test_an_instruments_ranges_and_a_questions_answer_keep_their_unit(typed):
    page = typed.editor()
    page.define("instruments.probe.ranges = [{ range = 200, resolution = 0.1, digits = 2 }]")
    page.define('prelab.q = { prompt = "How far?", kind = "number", unit = "m", answer = 3, tolerance = 0.1 }')
    page.at("quantities.B")["u"] = {"instrument": "probe"}
    page.set_unit("quantities.B", "T")
    page.set_unit("prelab.q", "cm")
    assert page.at("instruments.probe.ranges") == [{"range": "200 mT", "resolution": "0.1 mT", "digits": {"#": "2"}}]
    assert (page.at("prelab.q.answer"), page.at("prelab.q.tolerance")) == ("3 m", "0.1 m")


@pytest.mark.parametrize(
    ("text", "old", "new", "value", "u"),
    [
        ("1,73 ± 0,05", "m", "cm", 173, 5),
        ("1.73(5)", "m", "cm", 173, 5),
        ("2 ± 5 %", "m", "cm", 200, 10),
        ("50 ± 2", "%", "", 0.5, 0.02),
        ("1:30", "h", "min", 90, None),
        ("2 3/4", "in", "cm", 6.985, None),
        ("20 ± 0.5", "°C", "K", 293.15, 0.5),
        ("5", "1/min", "1/h", 300, None),
        ("5", "(km/s)^2", "J/kg", 5e6, None),
    ],
)
def test_a_number_with_its_old_unit_means_the_same_in_the_new(text, old, new, value, u):
    reading = read_value(spelled := with_unit(text, old), read_unit(new))
    assert (reading.value, reading.u) == (pytest.approx(value), pytest.approx(u))
    assert without_unit(spelled, old) == text


@pytest.mark.parametrize(
    ("text", "old", "new", "size"), [("± 0.1", "m", "cm", 10), ("2", "%", "", 0.02), ("2 %", "m", "cm", 1)]
)
def test_so_does_a_stated_uncertainty(text, old, new, size):
    assert read_size(with_unit(text, old, is_size=True), read_unit(new), of=50) == pytest.approx(size)


def test_a_unit_that_cannot_follow_a_number_gives_no_number_until_it_is_back():
    with pytest.raises(AnalysisError):
        read_value(spelled := with_unit("5", "100 mL"), read_unit("L"))
    assert without_unit(spelled, "100 mL") == "5"


def test_a_chosen_range_keeps_its_unit_when_the_fit_takes_another_column(lab):
    source = """format = 1
    tables.d.columns = { x = { unit = "s" }, z = { unit = "ms" }, y = {} }
    fits.f = { x = "d.x", y = "d.y", range = "student" }"""
    assignment = factories.assignment(lab.course, source)
    enter(sheet := open_sheet(assignment, lab.sheet.team), **{"fits.f": ["1", "2"]})
    adopt_version(assignment, source.replace('x = "d.x"', 'x = "d.z"'), lab.instructor)
    assert {text for *_address, text in cells(sheet)} == {"1 s", "2 s"}


def test_a_page_is_told_of_a_new_unit_and_goes_on_in_the_old(typed, client_of):
    adopt_version(typed.assignment, SOURCE.replace('"m", u', '"cm", u'), typed.instructor)
    client = client_of(typed.owner)
    news = client.get(reverse("sheet-changes", args=[typed.sheet.pk]), {"layout": 0}).json()
    assert news["units"] == [{"layout": 0, "name": "l", "title": "Length", "was": "m", "now": "cm"}]
    edit = {"key": str(uuid.uuid4()), "user": typed.owner.pk, "layout": 0, "writes": [["l", 0, "u", "0.1", "±0.2"]]}
    client.post(reverse("sheet-edits", args=[typed.sheet.pk]), edit, "application/json")
    assert own_analysis(Sheet.objects.get(pk=typed.sheet.pk), ()).quantities["l"].u == pytest.approx(20)
    del edit["layout"]
    assert client.post(reverse("sheet-edits", args=[typed.sheet.pk]), edit, "application/json").status_code == 400


def test_an_old_page_shows_a_partners_number_with_its_new_unit(typed, client_of):
    adopt_version(typed.assignment, SOURCE.replace('"m", u', '"cm", u'), typed.instructor)
    enter(fresh(typed.sheet), l="310")

    def send(was):
        edit = {"key": str(uuid.uuid4()), "user": typed.owner.pk, "layout": 0, "writes": [["l", 0, "value", was, "4"]]}
        url = reverse("sheet-edits", args=[typed.sheet.pk]) + "?layout=0"
        return client_of(typed.owner).post(url, edit, "application/json").json()["conflicts"]

    assert send("3") == [["l", 0, "value", "310 cm", "4 m"]]
    assert (send("310 cm"), typed.sheet.cells.get(name="l", part="value").text) == ([], "4 m")


def test_a_teams_own_fit_keeps_the_unit_of_its_range(lab):
    source = 'format = 1\ntables.d.columns = { x = { unit = "s" }, y = {} }'
    assignment = factories.assignment(lab.course, source)
    sheet = open_sheet(assignment, lab.sheet.team)
    save_additions(sheet, 'format = 1\nfits.f = { x = "d.x", y = "d.y", range = [1, 2] }', {}, 0)
    adopt_version(assignment, source.replace('"s"', '"ms"'), lab.instructor)
    assert fresh(sheet).worksheet.fits["f"].range == pytest.approx((1000, 2000))


def test_a_version_that_clarifies_a_unit_leaves_the_numbers_bare(typed):
    adopt_version(typed.assignment, SOURCE.replace('"m", u', '"m/s", u'), typed.instructor, clarifies=True)
    assert ("l", 0, "value", "3") in cells(typed.sheet)
