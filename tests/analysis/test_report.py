"""A method counts when a student can read it, on the page and in the PDF."""

import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
import typst
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from apps.analysis.figures import rendering
from apps.analysis.figures.rendering import NARROW, render
from apps.analysis.figures.specs import Scatter
from apps.analysis.markup.html import to_html
from apps.analysis.markup.markdown import from_markdown
from apps.analysis.report.blocks import Figure, Prose, Report, flattened, report_from_json, report_to_json
from apps.analysis.report.builder import build_report, every_figure, measurement_blocks, result_blocks
from apps.analysis.report.fonts import fonts
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.sections import Writing
from apps.analysis.report.text import report_as_text
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.results.templatetags.reports import blocks
from tests.analysis.helpers import COLUMN, analyse
from tests.factories import pdf_text

EXPLAINED = [
    "Each partial derivative",
    "use relative errors",
    "Uncertainty budget",
    "Covariance terms",
    "Improving the largest source",
    "one standard uncertainty",
    "degrees of freedom",
    "random and its systematic part",
    "lopsided",
    "Monte Carlo check",
    "Was it misread?",
    "is excluded: The stopwatch stuck",
    "Shapiro–Wilk",
    "Normal quantile plot",
    "Histogram of",
    "Compatible with",
    "weighted mean",
    "midrange",
    "neighbouring rows",
    "Orthogonal least squares",
    "An acceptable fit",
    "carried through the fit",
    "depend on",
    "cross every error box",
    "read backwards",
    "Hollow points",
    "smaller than the markers",
]
TUTORING = [
    "Each partial derivative",
    "use relative errors",
    "Improving the largest source",
    "random and its systematic part",
    "weighted mean",
    "neighbouring rows",
    "carried through the fit",
    "depend on",
    "cross every error box",
    "read backwards",
]


@pytest.fixture(scope="module")
def analysis():
    analysis = evaluate(compile_worksheet((Path(__file__).parents[2] / "docs" / "toolkit.toml").read_bytes()))
    assert not analysis.has_errors
    return analysis


@pytest.fixture(scope="module")
def toolkit(analysis):
    """With every figure that is on offer."""
    return build_report(
        analysis, Writing(arrangement="\n".join(f"+ {{{{fig:{f.key}}}}}" for f in every_figure(analysis)))
    )


def test_every_method_is_explained_on_the_page_and_its_findings_are_in_the_pdf(analysis, toolkit):
    page, pdf = (
        blocks([*measurement_blocks(analysis), *result_blocks(analysis)], "/figures/"),
        pdf_text(report_as_pdf(toolkit)).replace("\xad ", "").replace("\xad", ""),
    )
    assert [words for words in EXPLAINED if words not in page] == []
    assert [words for words in EXPLAINED if words not in pdf] == TUTORING


def test_a_report_survives_being_stored(toolkit):
    assert report_from_json(json.loads(json.dumps(report_to_json(toolkit), allow_nan=False))) == toolkit


def test_figures_are_numbered_described_and_drawn_as_vectors(toolkit):
    figures = [block for block in flattened(toolkit.blocks) if isinstance(block, Figure)]
    assert [figure.number for figure in figures] == list(range(1, len(figures) + 1))
    assert len({figure.key for figure in figures if figure.description}) == len(figures)
    assert {figure.spec.kind for figure in figures} == {"scatter", "histogram", "shares", "error-bars"}
    for figure in figures:
        assert ElementTree.fromstring(render(figure.spec, "svg", NARROW)).tag.endswith("svg")
    assert not any(page.images for page in PdfReader(io.BytesIO(report_as_pdf(toolkit))).pages)


def test_the_working_puts_the_numbers_in():
    analysis = evaluate(compile_worksheet(COLUMN))
    text, printed = report_as_text(Report("", result_blocks(analysis))), report_as_text(build_report(analysis))
    assert all("∂H/∂a = s/o = (11.4 m)/(0.71 m) = 16.06" in shown for shown in (text, printed))
    assert "= √(0.0803^2 + 0.587^2 + 0.305^2) m = 0.666 m" in printed
    assert "u(H) = √(0.0803^2 + 0.587^2 + 0.305^2) m = 0.666 m" in text
    assert "√((0.29 %)^2 + (2.1 %)^2 + (1.1 %)^2) = 2.4 %" in text


def test_the_short_form_is_left_out_where_it_would_be_wrong():
    analysis = analyse(T={"value": 20, "u": 1, "unit": "°C"}, k={"value": 2, "u": 0.1, "unit": "J/K"}, q="k T")
    assert "shorter way" not in repr(result_blocks(analysis))


@pytest.mark.parametrize("label", ["$\\frac$", "<b>&amp;", "\x01 #box[x]", "名前"])
def test_a_label_is_only_ever_text(label):
    analysis = analyse(columns={"x": {"values": [1, 2, 3], "label": label}, "y": [2, 4, 7]}, fit={"label": label})
    assert report_as_pdf(build_report(analysis)).startswith(b"%PDF")


def test_markdown_with_mathematics():
    html = to_html(
        from_markdown("A *b* $\\frac{1}{2}$ costs $5 and $6 <q>c</q> ![d](https://x.example/e.png)\n\n$\\frac{$")
    )
    assert "<em>b</em>" in html
    assert "<mfrac>" in html
    assert "costs $5 and $6 &lt;q&gt;c&lt;/q&gt;" in html
    assert "<img" not in html
    assert '} is missing."><code>$\\frac{$</code></mark>' in html


LATEX = [
    *"$$${}^_&x1,| ",
    "\\\\",
    "\\frac",
    "\\sqrt",
    "\\left(",
    "\\right)",
    "\\text{",
    "\\bar",
    "\\vec",
    "\\sum",
    "\\,",
    "\\mathrm",
    "\\def",
]
MARKDOWN = [
    "\n",
    "\n\n",
    "- ",
    "1. ",
    "> ",
    "# ",
    "**",
    "`",
    "|a|b|\n|-|-|\n",
    "[x](https://x.example)",
    "\\begin{matrix}",
    "\\end{matrix}",
    "é\u0301",
]


@settings(max_examples=40)
@given(
    st.lists(
        st.lists(st.sampled_from(LATEX + MARKDOWN), max_size=14).map("".join) | st.text(max_size=20),
        min_size=8,
        max_size=8,
    )
)
def test_whatever_is_written_can_be_typeset(texts):
    written = [Prose(from_markdown(form.format(text))) for text in texts for form in ("{}", "${}$")]
    assert report_as_pdf(Report("Test", written)).startswith(b"%PDF")


def test_a_lightened_svg_has_the_pixels_of_matplotlibs_own(toolkit, monkeypatch):
    def pixels(svg):
        template = b'#image(bytes(sys.inputs.svg), format: "svg")'
        return typst.compile(template, sys_inputs={"svg": svg.decode()}, font_paths=fonts(), format="png")

    spec = next(b.spec for b in flattened(toolkit.blocks) if isinstance(b, Figure) and isinstance(b.spec, Scatter))
    light = rendering.render(spec)
    monkeypatch.setattr(rendering, "_lightened", str)
    plain = rendering._drawn(spec, "svg", rendering.WIDE)
    assert len(light) < len(plain)
    assert pixels(light) == pixels(plain)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1,70 m", "1.70"),
        ("170 cm", "1.70"),
        ("-20.0 mm", "−0.0200"),
        ("0.050 km", "50"),
        ("2.50e-1", "0.250"),
        ("0 cm", "0"),
        ("10 in", "0.254"),
    ],
)
def test_a_converted_reading_keeps_its_significant_zeros(typed, shown):
    columns = {"x": {"unit": "m", "u": 0.01, "values": [typed]}}
    report = build_report(evaluate(compile_worksheet({"format": 1, "tables": {"d": {"columns": columns}}})))
    (table,) = (block for block in report.blocks if block.kind == "table")
    assert table.rows[0].cells[1] == [shown]


@pytest.mark.parametrize(
    ("typed", "html"),
    [
        ("4*pi^2*l/g", "4*pi<sup>2</sup>*l/g"),
        ("2*(a+b)*(c+d)*e", "2*(a+b)*(c+d)*e"),
        ("*v*(t), **a*b** and *(so)*.", "<em>v</em>(t), <strong>a*b</strong> and <em>(so)</em>."),
    ],
)
def test_an_asterisk_between_operands_stays(typed, html):
    assert to_html(from_markdown(typed)) == f"<p>{html}</p>"


def test_a_negative_r_squared_is_not_called_a_share():
    falling = {"x": [1, 2, 3], "y": [3, 2, 1]}
    pinned, free = (analyse(columns=falling, fit={"model": model}) for model in ("proportional", "line"))
    assert pinned.fits["f"].r2 < 0
    assert ["R²" in report_as_text(build_report(analysis)) for analysis in (pinned, free)] == [False, True]
