import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.analysis.exports.latex.mathematics import formula
from apps.analysis.exports.latex.project import report_as_latex
from apps.analysis.exports.latex.quantities import quantity
from apps.analysis.exports.latex.text import escaped
from apps.analysis.markup.latex import from_latex
from apps.analysis.markup.plain import to_plain
from tests.analysis.exports.reports import TYPED, everywhere, from_library, sample, source_of, unzipped, written


@pytest.mark.parametrize(
    "typed",
    [
        r"T = 2\pi\sqrt{\frac{l}{g}}",
        r"\bar{x} = \frac{1}{n}\sum_{i = 1}^{n}x_{i}",
        r"\left(\frac{a}{b}\right)^{2}",
        r"\sqrt[{3}]{x}\cdot\vec{v}\leq\overline{AB}",
        r"\begin{pmatrix} a &b \\ c &d \end{pmatrix}",
        r"\begin{cases} 1 &x > 0 \\ 0 &\textrm{otherwise} \end{cases}",
        r"\frac{\cancel{m}g}{\boxed{m}}",
        r"x^{\prime 2}",
        r"\sin\theta = 9{,}81\,\%",
        r"\mathbb{R}\mathbf{v}\mathcal{L}\epsilon\varepsilon\phi\varphi f'",
    ],
)
def test_mathematics_comes_back_as_a_student_would_type_it(typed):
    assert formula([from_latex(typed, display=True)]) == typed


@pytest.mark.parametrize("typed", [r"\ce{SO4^2- + Ba^2+}", r"\qty{9.81+-0.02}{m/s^2}", r"\underbrace{a+b}_c {x^2}^3"])
def test_what_is_written_reads_as_the_same_mathematics(typed):
    tree = from_latex(typed)
    assert to_plain([from_latex(formula([tree]))]) == to_plain([tree])


@pytest.mark.parametrize(
    ("shown", "latex"),
    [
        ("9.824 ± 0.043\u00a0m/s²", r"\qty{9.824 +- 0.043}{m/s^{2}}"),
        (
            "(1.20 ± 0.05)·10⁻³\u00a0µΩ·m",
            r"\qty[separate-uncertainty-units = bracket]{1.20 +- 0.05e-3}{\micro \ohm .m}",
        ),
        ("−0.50", r"\num{-0.50}"),
        *((text, "") for text in ("007", "1.50 ± 0.1", "2 ± 0", "−0.0", "1,5", r"1 \input", "3 of 4")),
    ],
)
def test_siunitx_gets_only_what_it_prints_unchanged(shown, latex):
    assert quantity(shown) == latex


def commands_in(latex):
    return set(re.findall(r"\\([A-Za-z]+|.)", latex))


def test_typed_text_adds_only_escapes_wherever_it_stands():
    added = commands_in(source_of(everywhere(TYPED))) - commands_in(source_of(everywhere("some words")))
    escapes = {"textbackslash", "textasciicircum", "textasciitilde", "textasciigrave", "textquotedbl", *"{}%&#$_"}
    assert added <= escapes | {"fittedmath", "narrowed"}
    assert "^^" not in source_of(everywhere(TYPED))


@settings(derandomize=True, deadline=None)
@given(st.text(st.characters() | st.sampled_from("\\{}%$^~\n＼﹛⁽")))
def test_any_text_leaves_groups_closed_and_starts_no_comment(text):
    bare = re.sub(r"\\[^A-Za-z]", "", escaped(text))
    assert bare.count("{") == bare.count("}")
    assert bare.count("$") % 2 == 0
    assert not re.search(r"[%#&\n]|\^\^", bare)


def test_a_tab_keeps_two_numbers_apart_and_a_link_keeps_its_hyphens():
    assert escaped("1\t92.61") == r"1\quad{}92.61"
    assert r"\href{https://example.org/a--b\#c}{\emph{x}}" in source_of(written("[*x*](https://example.org/a--b#c)"))


def test_the_engine_is_pdflatex_unless_it_lacks_letters():
    assert source_of(written("Łódź, l·l, 5 µm, 3 Ω, θ ≤ 20 °C, m⁻²")).startswith("% !TeX program = pdflatex\n")
    assert source_of(written("Иван")).startswith("% !TeX program = xelatex\n")


def test_latex_counts_equations_and_footnotes_itself():
    source = source_of(sample())
    assert re.findall(r"\\label\{eq:(\d)\}|\\tag\{(\w)\}", source) == [("1", ""), ("2", ""), ("3", ""), ("", "A")]
    assert r"\footnote{A named note.}" in source
    assert r"\footnotetext[4]{Called from a cell.}" in source


def test_a_project_has_its_tables_and_vector_figures():
    files = unzipped(report_as_latex(from_library("pendulum-line")))
    source = files["report.tex"].decode()
    included = re.findall(r"\\includegraphics\[.*?\]\{(.*?)\}", source)
    assert {files[name][:4] for name in included} == {b"%PDF"}
    assert all(command in source for command in (r"\toprule", "S[table-format=", r"\qty{9.824 +- 0.043}"))


def test_paper_cover_appendix_and_legend_are_honoured():
    source = source_of(everywhere("x"))
    assert all(part in source for part in ("letterpaper", r"\makecover{\includegraphics", r"\appendix", r"\sffamily"))
    assert r"\caption{x \computedtext{x}}" in source
