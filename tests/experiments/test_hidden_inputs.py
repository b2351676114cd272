import pytest
from django.urls import reverse

from apps.analysis.checking.concealing import conceal
from apps.analysis.editing.hidden_inputs import hidden_inputs
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library, library_names
from tests.experiments.editing import Page

BASE = """
format = 1
title = "Lines"
tables.d.columns = { x = {}, y = { u = 0.1 }, ratio = { formula = "y / x" } }
fits.f = { label = "The line", x = "d.x", y = "d.y" }
quantities.w = { u = 0.1 }
quantities.key = { label = "Key", value = 3, secret = true }
"""
SAMPLE = 'sample.values = { w = 7.3, "d.x" = [1, 2, 3, 4], "d.y" = [2.6, 4.4, 6.7, 8.5] }\n'
SCALED = (
    'tables.e.columns = { x = { values = [1, 2, 3] }, y = { formula = "B x^2" } }\nfits.g = { x = "e.x", y = "e.y" }\n'
)


def source(extra="", **results):
    """A result is its formula, with ! before it if it is withheld and = if it is computed."""
    modes = {"!": "withheld", "=": "computed"}
    lines = [
        f'quantities.{name} = {{ label = "Result {name}", formula = "{formula.lstrip("!=")}", '
        f'reveal = "{modes.get(formula[0], "checked")}" }}\n'
        for name, formula in results.items()
    ]
    return BASE + extra + "".join(lines)


def trial(worksheet):
    assert [problem for problem in worksheet.problems if problem.level == "error"] == []
    return evaluate(worksheet, sample_entries(worksheet.spec.sample))


def warnings(text):
    return {problem.where.split(".")[1]: problem.message for problem in hidden_inputs(trial(compile_worksheet(text)))}


@pytest.mark.parametrize("sample", ["", SAMPLE])
@pytest.mark.parametrize(
    ("results", "expected"),
    [
        ({"A": "f.slope"}, {"A": "“The line”, which is hidden since it would give the answer away"}),
        ({"A": "!-abs(f.slope)"}, {"A": "would give the answer away"}),
        ({"A": "B", "B": "=f.slope"}, {"A": "would give the answer away"}),
        ({"A": "2 f.intercept", "B": "f.slope"}, {"A": "Have “Result B” computed", "B": "give the answer away"}),
        ({"A": "w key"}, {"A": "“Key”, which is secret"}),
        ({"A": "2 B", "B": "=w key"}, {"A": "“Key”, which is secret"}),
        ({"A": "2 g.slope", "B": "!2 w", "extra": SCALED}, {"A": "“y against x”, which is hidden until marking"}),
        ({"A": "mean(class.B)", "B": "!2 w"}, {"A": "Have “Result B” checked"}),
        ({"A": "2 g.slope", "B": "2 w", "extra": SCALED}, {}),
        ({"A": "mean(class.B)", "B": "2 w"}, {}),
        ({"A": "1 / f.slope"}, {}),
        ({"A": "mean(d.ratio)"}, {}),
        ({"A": "3 B", "B": "!2 w"}, {}),
        ({"A": "=f.slope", "B": "=w key"}, {}),
    ],
)
def test_only_what_students_cannot_get_at_is_warned_of(results, expected, sample):
    found = warnings(source(**results) + sample)
    assert found.keys() == expected.keys()
    for name, words in expected.items():
        assert words in found[name]
        assert f"“Result {name}”" in found[name]


def test_two_results_that_hide_each_others_fits():
    other = 'fits.g = { label = "The curve", x = "d.x", y = "d.ratio" }\n'
    found = warnings(source(other, A="f.slope + 0 g.slope", B="g.slope + 0 f.slope") + SAMPLE)
    assert found.keys() == {"A", "B"}


@pytest.mark.parametrize("name", library_names())
def test_the_library_shows_every_fit_that_an_asked_result_uses(name):
    analysis = trial(worksheet := library()[name])
    assert list(hidden_inputs(analysis)) == []
    asked = [quantity for quantity in worksheet.quantities.values() if quantity.spec.mode != "computed"]
    shown = conceal(analysis, [quantity.name for quantity in asked])
    assert {key[5:] for quantity in asked for key in quantity.needs if key.startswith("fits.")} <= shown.fits.keys()


def test_the_editor_warns_and_still_saves(lab, client_of):
    page = Page(client_of(lab.instructor), reverse("new-experiment", args=[lab.course.pk]))
    page.define(source(A="f.slope"))
    found = [(p["where"], p["level"]) for p in page.ask("preview").json()["problems"] if p["code"] == "hidden-input"]
    assert found == [("quantities.A.reveal", "warning")]
    page.save(settings={"due_at": "2099-01-01T12:00", "max_mark": "10"})
