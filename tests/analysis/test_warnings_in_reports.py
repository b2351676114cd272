"""A warning that remains reaches the report, whatever its authors leave out."""

import re
from pathlib import Path

import pytest

import apps.analysis
from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.exports.documents import DOCUMENTS
from apps.analysis.problems import Problem
from apps.analysis.report.builder import build_report, outline_of
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.sections import Writing
from apps.analysis.report.text import report_as_text
from apps.analysis.worksheet import Analysis, Entry
from tests.analysis.exports.reports import text_in
from tests.analysis.helpers import analyse
from tests.factories import pdf_text

SOURCE = " ".join(path.read_text("utf-8") for path in Path(apps.analysis.__file__).parent.rglob("*.py"))
CODES = sorted(
    {*re.findall(r'"warning",\s+"([a-z-]+)"', SOURCE), "missing", "one-not-invented-yet"} - {"no-class", "error"}
)
X, Y = [1, 2, 3, 4, 5, 6, 7, 8], ["2.02", "3.98", "6.01", "8.03", "1.00", "11.98", "14.01", "15.99"]


def barest_report(analysis):
    """Return the report with all left out that can be."""
    keys = (one.key for part in outline_of(analysis) for one in (part, *part.items) if one.key)
    return build_report(analysis, Writing(arrangement="\n".join(f"- {{{{{key}}}}}" for key in keys)))


def printed(analysis):
    return " ".join(report_as_text(barest_report(analysis)).split())


def with_every_kind_of_definition():
    keys = {
        "plots": {"p": {"series": [{"x": "d.x", "y": "d.y"}]}},
        "report": dict.fromkeys(("data", "figures", "budgets"), "optional"),
    }
    columns = {"x": X[:4], "y": [2.0, 4.1, 5.9, 8.0], "z": {"formula": "x y"}}
    return analyse(columns=columns, fit={}, keys=keys, a={"value": 1, "u": 0.1}, b="2 a", c="b f.slope")


@pytest.mark.parametrize("code", CODES)
def test_every_code_is_printed_at_every_place(code):
    analysis = with_every_kind_of_definition()
    places = [*analysis.worksheet.definitions, "quantities.c.reference", "conventions"]
    analysis.state.problems += [Problem(place, "warning", code, f"Doubt{n}x.") for n, place in enumerate(places)]
    text = printed(Analysis(analysis.state))
    assert [place for n, place in enumerate(places) if f"Doubt{n}x." not in text] == []


def test_a_report_without_warnings_has_no_such_section():
    assert "Warnings" not in printed(with_every_kind_of_definition())


def test_one_message_for_two_places_names_both():
    limited = {"plausible": [0, 1], "values": [5]}
    text = printed(analyse(columns={"x": limited, "y": limited}))
    assert ("x: Row 1: This is outside" in text, "y: Row 1: This is outside" in text) == (True, True)


def test_the_pages_doubts_reach_the_pdf_word_and_latex():
    entries = {"d.y": Entry(Y), "t": Entry(["96.10", "96.14", "9.612", "96.11", "96.13"]), "few": Entry(["1", "2"])}
    analysis = analyse(entries, columns={"x": X, "y": {}}, fit={}, t={"repeat": 5}, few={"repeat": 5})
    report = barest_report(analysis)
    for text in (pdf_text(report_as_pdf(report, {})), *(text_in(make(report, {})) for make in DOCUMENTS.values())):
        for words in ("Row 5 lies far from the curve", "Row 3: This one is far from the others", "Take 3 more"):
            assert words in text


def test_a_warning_under_a_figure_outlasts_the_figure():
    readings = [*(f"{10 + n / 100:.2f}" for n in range(10)), "12.00", "12.10"]
    assert "do not look normally distributed" in printed(analyse({"t": Entry(readings)}, t={"repeat": 12}))


def test_a_concealed_fit_keeps_its_warning_and_a_secret_has_none():
    secret = {"value": 7.77, "secret": True, "plausible": [0, 1]}
    analysis = analyse({"d.y": Entry(Y)}, columns={"x": X, "y": {"u": 0.02}}, fit={}, k="f.slope", key=secret)
    text = printed(conceal(analysis, ["k", *secrets_to_conceal(analysis.worksheet, is_marked=False)]))
    assert ("Row 5 lies far" in text, "χ²" in text, "outside the expected" in text) == (True, False, False)


@pytest.mark.parametrize("report", [build_report, barest_report])
def test_a_poor_fit_is_told_once(report):
    keys = {"report": {"figures": "optional"}}
    analysis = analyse({"d.y": Entry(Y)}, columns={"x": X, "y": {"u": 0.02}}, fit={}, keys=keys)
    assert [problem.code for problem in analysis.problems] == ["poor-fit"]
    assert " ".join(report_as_text(report(analysis)).split()).count("Row 5 lies far from the curve") == 1
