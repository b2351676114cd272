"""What a report prints by default, and what students and instructors can change about that."""

import io
import re

import pytest
from pypdf import PdfReader

from apps.analysis.checking.concealing import conceal
from apps.analysis.markup.elements import descendants
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Equation, Heading, Photograph, Prose, Table, find_figure, flattened
from apps.analysis.report.breaking import LINE, in_lines
from apps.analysis.report.builder import build_report, outline_of, result_blocks
from apps.analysis.report.outline import rearranged
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.placing import word_count, written_sections
from apps.analysis.report.sections import Writing
from apps.analysis.report.text import report_as_text
from apps.analysis.report.widths import mathematics_width
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library_source
from tests.analysis.helpers import analyse
from tests.factories import pdf_text

X = {"value": 2, "u": 0.1}


def sample(name, more=""):
    worksheet = compile_worksheet(library_source(name, "en") + more)
    return evaluate(worksheet, sample_entries(worksheet.spec.sample))


def keys(report, kind):
    return [block.key for block in report.blocks if isinstance(block, kind)]


def words(report):
    return " ".join(report_as_text(report).split())


def table_of(analysis, key="d"):
    table = next(block for block in build_report(analysis).blocks if isinstance(block, Table) and block.key == key)
    return [[to_plain(cell) for cell in cells[1:]] for cells in (table.header, *(row.cells for row in table.rows))]


def test_the_pendulums_report_has_at_most_four_pages_and_no_tutoring():
    analysis = sample("pendulum-swings")
    pdf = report_as_pdf(build_report(analysis))
    assert len(PdfReader(io.BytesIO(pdf)).pages) <= 4
    for tutoring in ("Each partial derivative says", "Improving the largest source", "shorter way"):
        assert tutoring in repr(result_blocks(analysis))
        assert tutoring not in pdf_text(pdf)
    assert keys(build_report(analysis), Table) == ["quantities", "readings-t", "derived-quantities", "budget-g"]


def test_working_comes_once_for_each_formula_after_that_of_its_inputs():
    samples = dict.fromkeys("abc", X) | {f"y_{name}": f"3 {name}^2" for name in "abc"}
    report = build_report(analyse(last="first / x", first="x^3", x=X, **samples))
    firsts = [to_plain(b.math.children[:1]) for b in report.blocks if isinstance(b, Equation)]
    assert [name for name in firsts if not re.search("[∂(]", name)] == ["first", "last", "y_a"]
    assert "The same working gives y_b, y_c." in words(report)
    assert keys(report, Table) == ["quantities", "derived-quantities", "budget-last"]


def test_runs_share_one_table():
    assert [key for key in keys(build_report(sample("rate-law")), Table) if "trace" in key] == ["trace"]
    assert len(table_of(sample("rate-law"), "trace")[0]) == 6


def test_nothing_drops_out_of_the_headline_unsaid():
    many = build_report(analyse(x=X, **{f"q{power}": f"x^{power}" for power in range(2, 12)}))
    assert (len(many.headline), many.legend.partition(".")[0]) == (8, "2 more results follow below")
    pendulum = sample("pendulum-swings")
    assert "mean of the class" in build_report(pendulum).legend
    (hidden,) = build_report(conceal(pendulum, ["g"])).headline
    assert (hidden.label, hidden.value) == ("Acceleration of free fall (hidden for now)", "?")
    assert [line.label for line in build_report(analyse(x={"u": 0.1}, q="2 x")).headline] == ["q (no result yet)"]


@pytest.mark.parametrize(
    ("digits", "expected"),
    [
        ("2", [["x"], ["2.670 ± 0.010"], ["1.7640 ± 0.0082"]]),
        ("1", [["x"], ["2.67 ± 0.01"], ["1.764 ± 0.008"]]),
    ],
)
def test_readings_with_a_plus_minus_follow_the_courses_rounding(digits, expected):
    column = {"values": ["2.670", "1.764"], "uncertainties": [0.01, 0.0082]}
    assert table_of(analyse(columns={"x": column}, keys={"conventions": {"digits": digits}})) == expected


def test_no_reading_loses_a_digit_to_rounding():
    column = {"values": ["2.6714", "1.760"], "uncertainties": [0.1, 0.0082]}
    assert table_of(analyse(columns={"x": column})) == [["x", "u(x)"], ["2.6714", "0.10"], ["1.760", "0.0082"]]


def test_a_mark_alone_on_its_line_places_its_block_with_the_students_caption():
    text = (
        "First[^a], see {{fig:photo-1}}:\n- a point\n{{fig:fit-hooke}} caption: 1. Our *line*, for {{k}}\n"
        "{{fig:photo-1}}\nThen $$a \\label{e}$$ and\n{{fig:fit-hooke}}\n```\n{{tab:loads}}\n```\n\n[^a]: A note."
    )
    writing = Writing({"method": text}, {"conclusion": [Photograph("photo-1", ["Ours"], 1, 4, 3)]})
    report = build_report(sample("hookes-law"), writing)
    before, figure, photograph, after = written_sections(report.blocks)["method"]
    assert (figure.number, photograph.number, keys(report, Photograph)) == (1, 2, ["photo-1"])
    assert [block.key for block in flattened(report.blocks) if block.kind == "figure"] == ["fit-hooke"]
    assert to_plain(figure.own_caption).startswith("1. Our line, for 24.52 ±")
    assert to_plain(figure.caption).startswith("The error bars")
    assert "Figure\u00a02" in to_plain(before.content)
    assert [part.tag for part in descendants(before.content)].count("footnote") == 1
    assert "Figure\u00a01" in to_plain(after.content)
    assert "{{tab:loads}}" in to_plain(after.content)


def arrangement_after(analysis, *steps, texts=None):
    text = ""
    for step in steps:
        text = rearranged(outline_of(analysis, Writing(texts or {}, {}, text)), text, *step)
    return build_report(analysis, Writing(texts or {}, {}, text))


STEPS = [("hide", "tab:budget-g"), ("hide", "part:working"), ("hide", "tab:quantities"), ("up", "part:analysis")]


def test_students_leave_out_add_and_reorder_what_is_not_required():
    report = arrangement_after(sample("pendulum-swings"), *STEPS, ("show", "fig:values-t"))
    assert keys(report, Heading) == ["analysis", "measurements"]
    assert keys(report, Table) == ["derived-quantities", "quantities", "readings-t"]
    assert find_figure(report.blocks, "values-t")


def test_what_is_required_or_referred_to_stays():
    strict = sample("pendulum-swings", '\n[report]\nworking = "required"\nbudgets = "required"\norder = "fixed"')
    assert arrangement_after(strict, *STEPS) == build_report(strict)
    referred = arrangement_after(sample("pendulum-swings"), *STEPS, texts={"method": "See {{tab:budget-g}}."})
    assert "budget-g" in keys(referred, Table)
    assert "working" not in keys(build_report(sample("pendulum-swings", '\n[report]\nworking = "none"')), Heading)


def test_words_are_counted_as_a_reader_would():
    assert word_count("- We *mea*sured $a + b$ –\n- twice.\n{{fig:a}} caption: Not these.\n\n[@k]: Nor these.") == 4
    analysis = analyse(keys={"sections": {"aim": {"title": "Aim", "max_words": 2}}})
    assert "over its word limit: 3 of 2" in words(build_report(analysis, Writing({"aim": "One two three"})))
    assert keys(build_report(analysis, Writing({"aim": "One two"})), Prose) == ["aim"]


def test_a_wide_equation_is_broken_into_lines_that_fit():
    inputs = {f"length_{letter}": X for letter in "abcdefghi"}
    equations = [
        b.math for b in build_report(analyse(q=" * ".join(inputs), **inputs)).blocks if isinstance(b, Equation)
    ]
    assert max(mathematics_width([math]) for math in equations) > 3 * LINE
    assert max(mathematics_width([in_lines(math, may_reword=True)]) for math in equations) < 1.1 * LINE


def test_a_narrow_range_fills_its_figure():
    analysis = analyse(columns={"x": range(100), "y": range(0, 200, 2)}, fit={"model": "line", "range": [0, 10]})
    figure = find_figure(build_report(analysis).blocks, "fit-f")
    assert (max(figure.spec.outside.x), "(84 of them)" in to_plain(figure.caption)) == (15, True)
    assert max(find_figure(result_blocks(analysis), "fit-f").spec.outside.x) == 99
