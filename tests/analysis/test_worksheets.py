import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.analysis import limits
from apps.analysis.conventions import PRESETS
from apps.analysis.report.builder import build_report
from apps.analysis.worksheet import compile_worksheet, evaluate, schema
from tests.analysis.helpers import analyse, codes


@pytest.mark.parametrize(
    ("given", "where", "words"),
    [
        ({"valeu": 1}, "quantities.q.valeu", "Did you mean “value”?"),
        ({"value": 1, "u": {"resolutoin": 1}}, "quantities.q.u.resolutoin", "Did you mean “resolution”?"),
        ({"value": 1, "u": {"expanded": 1}}, "quantities.q.u", "expanded + k"),
        ({"value": 1, "u": -1}, "quantities.q", "negative"),
        ({"value": 1, "formula": "2"}, "quantities.q", "only one"),
        ({"value": True}, "quantities.q", "not a number"),
        ({"value": 1, "unit": "metres per"}, "quantities.q", "“per” is not a known unit"),
        ({"value": 1, "reference": "fnie"}, "quantities.q.reference", "Did you mean “fine”?"),
        ({"value": 1, "u": {"instrument": "dmm"}}, "quantities.q", "no usable instrument"),
        (5, "quantities.q", "table of keys"),
    ],
)
def test_a_wrong_definition_names_place_and_cause_and_leaves_the_rest(given, where, words):
    analysis = analyse(q=given, fine={"value": 2})
    (problem,) = analysis.problems
    assert (problem.where, problem.level) == (where, "error")
    assert words in problem.message
    assert analysis.quantities["fine"].value == 2


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "format"),
        (b"format = 2", "format"),
        (b"format = 1\ntitle = '\xb0C'", "encoding"),
        (b"a = " + b"[" * 5000, "toml"),
        (b"a = " + b"9" * 9000, "toml"),
    ],
    ids=lambda given: given[:12],
)
def test_a_file_that_is_no_worksheet(content, code):
    assert [problem.code for problem in compile_worksheet(content).problems] == [code]


def test_a_toml_number_keeps_its_last_digit():
    worksheet = compile_worksheet('format = 1\n[quantities]\nx = { value = 40.40, u = "last-digit" }')
    assert evaluate(worksheet).quantities["x"].u == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("own", "expected"),
    [({}, ("linear", "1-or-2")), ({"digits": 2}, ("linear", "2")), ({"preset": "gum"}, ("quadrature", "2"))],
)
def test_an_experiment_overrides_its_courses_conventions(own, expected):
    conventions = compile_worksheet({"format": 1, "conventions": own}, PRESETS["worst-case"]).conventions
    assert (conventions.propagation, conventions.digits) == expected


def test_an_empty_or_bad_cell_leaves_its_row_out_of_what_needs_it_and_nothing_else():
    columns = {"x": [1, "", "oops", 4], "y": [1, 2, 3, 6], "flat": {"formula": "x^0"}}
    analysis = analyse(columns=columns, n="count(d.flat)", m="mean(d.y)")
    assert (analysis.quantities["n"].value, analysis.quantities["m"].value) == (2, 3)
    assert [(problem.where, problem.row) for problem in analysis.problems] == [("tables.d.columns.x", 2)]


def test_a_hundred_thousand_rows():
    x = np.linspace(1, 2, 100_000)
    columns = {
        "x": {"values": x.tolist(), "u": 0.01},
        "y": {"formula": "3 x + 1", "u": 0.1},
        "centred": {"formula": "x - mean(x)"},
    }
    analysis = analyse(columns=columns, fit={}, m="mean(d.y)")
    assert (analysis.quantities["m"].value, analysis.fits["f"].parameters["slope"].value) == pytest.approx((5.5, 3))
    assert len(repr(build_report(analysis))) < 2_000_000


def test_too_many_rows_are_refused():
    assert codes(analyse(columns={"x": [1] * (limits.ROWS + 1)})) == {("tables.d.columns.x.values", "invalid")}


def test_a_formula_cannot_exhaust_memory():
    given = {f"k{index}": {"value": 1, "u": 0.1} for index in range(400)}
    analysis = analyse(columns={"x": [1] * limits.ROWS, "y": {"formula": "x " + " ".join(given)}}, **given)
    assert codes(analysis) == {("tables.d.columns.y", "too-large")}


def test_monte_carlo_work_is_bounded():
    analysis = analyse(x={"value": 1, "u": 0.1}, q={"formula": "+".join("x" * 900), "monte_carlo": True})
    assert (codes(analysis), analysis.quantities["q"].value) == ({("quantities.q", "too-much-work")}, 900)


def test_a_long_chain_of_definitions():
    chain = {f"q{index + 1}": f"q{index} + 1" for index in range(600)}
    assert analyse(q0={"value": 0, "u": 1}, **chain).quantities["q600"].value == 600


anything = st.recursive(
    st.sampled_from(
        [
            0,
            1,
            -1,
            2.5,
            1e308,
            1e-320,
            float("nan"),
            True,
            "",
            "x",
            "d.x",
            "d.y",
            "m",
            "°C",
            "1,5",
            "line",
            "counts",
            "mean(d.x)",
            "f(x)",
        ]
    ),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(sorted(schema.ComponentSpec.model_fields)), inner, max_size=2)
    ),
    max_leaves=5,
)


def keys_of(spec):
    return st.dictionaries(st.sampled_from(sorted(spec.model_fields)), anything, max_size=2)


@settings(max_examples=300)
@given(keys_of(schema.QuantitySpec), keys_of(schema.ColumnSpec), keys_of(schema.FitSpec))
def test_any_keys_give_results_or_problems_and_a_report(quantity, column, fit):
    analysis = analyse(
        x={"value": 1} | quantity, columns={"x": [1, 2, 3], "y": {"values": [2, 4, 7]} | column}, fit=fit, q="f(x)"
    )
    assert "q" in analysis.quantities or analysis.problems
    assert build_report(analysis).blocks
