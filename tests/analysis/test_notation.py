"""People see labels and symbols, and figures that have something to show."""

import pytest

from apps.analysis.markup.plain import to_label
from apps.analysis.report.blocks import Equation, Figure, Heading, Result, flattened
from apps.analysis.report.builder import build_report, result_blocks
from apps.analysis.report.classroom import Audience, class_blocks
from apps.analysis.report.sections import references
from apps.analysis.worksheet import Entry
from tests.analysis.helpers import analyse

LINE = {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9]}


def blocks_of(analysis, kind):
    on_screen = [*result_blocks(analysis), *(class_blocks(analysis, Audience()) if analysis.teams else [])]
    return [block for block in flattened(on_screen) if isinstance(block, kind)]


def equations(analysis):
    return [to_label([block.math]) for block in blocks_of(analysis, Equation)]


@pytest.mark.parametrize(
    ("name", "formula", "shown"),
    [
        ("T_sq", "T^2", "T²"),
        ("T2", "T T", "T²"),
        ("P_sq", "(T / 20)^2", "P²"),
        ("T_cubed", "T^3", "T³"),
        ("T_inv", "1 / T", "T⁻¹"),
        ("lnT", "ln(T)", "ln(T)"),
        ("sin_T", "sin(T)", "sin(T)"),
        ("Delta_T_0", "T - 1", "ΔT₀"),
        ("r2", "T^2", "r₂"),
        ("T2", "2 T", "T₂"),
        ("T2", "T^3", "T₂"),
        ("A_sq", "T^2", "A_sq"),
        ("air_temperature", "T", "air temperature"),
    ],
)
def test_a_name_reads_as_its_formula_only_if_it_spells_it_out(name, formula, shown):
    assert analyse(T={"value": 2}, **{name: formula}).worksheet.quantities[name].title == shown


def test_a_square_is_one_in_headlines_in_the_working_and_in_brackets_under_a_power():
    analysis = analyse(T={"value": "2 ± 0.1"}, T_sq="T^2", z="3 T_sq^2")
    assert [to_label([result.symbol]) for result in blocks_of(analysis, Result)] == ["T²", "z"]
    assert any(text.startswith("z = 3 (T²)²") for text in equations(analysis))
    assert not any("sq" in text for text in equations(analysis))


def test_an_unlabelled_fit_and_table_are_called_by_what_they_hold():
    columns = {"l": {"values": LINE["x"]}, "T": {"values": LINE["y"]}, "T2": {"formula": "T^2"}}
    keys = {"tables": {"table1": {"columns": columns}}, "fits": {"fit1": {"x": "table1.l", "y": "table1.T2"}}}
    analysis = analyse(keys=keys, g="fit1.slope + fit1(2) + mean(table1.l)")
    assert "Fit of T² against l" in [heading.text for heading in blocks_of(analysis, Heading)]
    assert any(text.startswith("g = slope + fit(2) + mean(l)") for text in equations(analysis))
    figures = {figure.key: figure for figure in blocks_of(analysis, Figure)}
    assert figures["fit-fit1"].spec.y_axis.label == "T²"
    offered = [found.title for found in references(analysis, build_report(analysis).blocks).values()]
    assert "Fit of T² against l: slope" in offered
    shown = " ".join([*equations(analysis), *offered, figures["budget-g"].description])
    assert "fit1" not in shown
    assert "table1" not in shown


@pytest.mark.parametrize(
    ("second", "shown"), [("d.x", "r = (slope_y)/slopeₓ"), ("d.y", "r = (slope_(fit 1))/(slope_(fit 2))")]
)
def test_the_parameters_of_two_fits_are_told_apart(second, shown):
    fits = {"fit1": {"x": "d.x", "y": "d.y"}, "fit2": {"x": "d.w", "y": second}}
    analysis = analyse(columns=LINE | {"w": [1, 3, 4, 7]}, keys={"fits": fits}, r="fit1.slope / fit2.slope")
    assert any(text.startswith(shown) for text in equations(analysis))


def test_no_heading_repeats_the_pages_own():
    blocks = result_blocks(analyse(columns=LINE, fit={}, b="f.slope"))
    assert [block.text for block in blocks if isinstance(block, Heading)] == [
        "Fit of y against x",
        "Derived quantities",
    ]


@pytest.mark.parametrize(("rows", "keys"), [(1, []), (2, ["plot-p", "values-m"])])
def test_one_row_makes_no_figure(rows, keys):
    columns = {name: {"values": values[:rows], "u": 0.1} for name, values in LINE.items()}
    analysis = analyse(columns=columns, keys={"plots": {"p": {"x": "d.x", "y": "d.y"}}}, m="mean(d.y)")
    assert [block.key for block in result_blocks(analysis) if isinstance(block, Figure)] == keys


def class_figures(*readings):
    teams = [{"a": Entry([a]), "b": Entry([b])} for a, b in readings]
    analysis = analyse(teams[0], teams, a={"u": 0.5}, b={"u": 0.5}, A="mean(class.a)", B="mean(class.b)")
    return {figure.key: figure.spec for figure in blocks_of(analysis, Figure) if figure.key.startswith("teams-")}


def test_each_figure_of_the_teams_is_in_order_of_its_own_result_and_a_team_keeps_its_number():
    figures = class_figures((2, 7), (1, 6), (3, 5))
    assert [(bar.label, bar.value) for bar in figures["teams-A"].bars] == [("1", 1), ("2", 2), ("3", 3)]
    assert [(bar.label, bar.value) for bar in figures["teams-B"].bars] == [("3", 5), ("1", 6), ("2", 7)]


def test_a_class_of_one_has_no_figure():
    assert class_figures((2, 7)) == {}
