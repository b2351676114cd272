"""What students type into a report, in the preview and in the PDF."""

import re
import unicodedata
from contextlib import closing
from html.parser import HTMLParser

import pypdfium2
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from apps.analysis.markup.elements import descendants
from apps.analysis.markup.html import to_html
from apps.analysis.markup.markdown import from_markdown, from_one_line, unnumbered
from apps.analysis.markup.numbering import with_numbers
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Photograph, Prose, Report
from apps.analysis.report.builder import build_report
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.placing import caption_from, with_places
from apps.analysis.report.sections import Reference, Writing, slips_in, with_references
from tests.analysis.helpers import analyse

TAYLOR = """@book{taylor,
  author = {Taylor, John R. and M{\\"u}ller, A.},
  title = {An Introduction to {E}rror Analysis}, year = 1997
}"""


def written(text):
    return from_markdown(text, keeps_lines=True)


def letters(text):
    return re.sub(r"\s", "", to_plain(written(text)))


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("one\ntwo", "<p>one<br>two</p>"),
        ("H~2~O, H<sub>2</sub>O", "<p>H<sub>2</sub>O, H<sub>2</sub>O</p>"),
        ("Ca^2+^, 10^-3, m^2/s^2", "<p>Ca<sup>2+</sup>, 10<sup>−3</sup>, m<sup>2</sup>/s<sup>2</sup></p>"),
        ("x^2y^2", "<p>x<sup>2</sup>y<sup>2</sup></p>"),
        ("~5 cm to ~6 cm, 5~6~7", "<p>~5 cm to ~6 cm, 5~6~7</p>"),
        ("•\tone\n\uf0b7\ttwo", "<ul><li>one</li><li>two</li></ul>"),
        ("1.\tone\n2.\ttwo", '<ol start="1"><li>one</li><li>two</li></ol>'),
        ("\tIndented.\n\tAgain.", "<p>Indented.<br>Again.</p>"),
        ("1\t92.61", "<p>1\u200392.61</p>"),
        ("12\u202e34\u200b5", "<p>12345</p>"),
        ("<b>a</b> <script>b</script>", "<p><strong>a</strong> &lt;script&gt;b&lt;/script&gt;</p>"),
        (r"\textbf{a *b*} \foo{c}", r"<p><strong>a <em>b</em></strong> \foo{c}</p>"),
    ],
)
def test_ordinary_writing(typed, shown):
    assert to_html(written(typed)) == shown


def test_a_pasted_block_is_a_table_with_a_header_only_if_it_has_words():
    def cells(text):
        rows = (part for part in descendants(written(text)) if part.tag == "tr")
        return [[(cell.tag, to_plain(cell.children)) for cell in row.children] for row in rows]

    assert cells("See:\nn\tt (s)\n1\t92.61") == [[("th", "n"), ("th", "t (s)")], [("td", "1"), ("td", "92.61")]]
    assert cells("1\t92.61\t3\n2\t\t4\n3\t") == [
        [("td", text) for text in row] for row in (("1", "92.61", "3"), ("2", "", "4"), ("3", "", ""))
    ]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (r"\(a+b\)", "a+b"),
        (r"$\sen x = 9,81 %$", "senx=9,81%"),
        (r"\SI{9.81+-0.02}{\metre\per\second\squared}", "(9.81±0.02)ms^(−2)"),
        (r"$\qty{1.2e-3}{kg.m/s^2}$", "1.2×10^(−3)kgm/s^2"),
        (r"\si{\kilo\ohm} \SI{20}{\celsius} \num{1e5}", "kΩ20°C1×10^5"),
        (r"\ce{2H2 + O2 -> 2H2O}", "2H_2+O_2→2H_2O"),
        (r"\ce{Cu^2+ + Cl-(aq)}", "Cu^(2+)+Cl^(−)(aq)"),
        (r"$$\begin{aligned} a &= b \\ c &= d \end{aligned}$$", "a=b;c=d"),
        ("\\[\na\n- b\n\\]", "a−b"),
        (r"$$a \\ b$$", "a;b"),
        (r"$a\phantom{x}b$", "ab"),
    ],
)
def test_mathematics_keeps_its_digits_and_signs(typed, read):
    assert letters(typed) == read


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        (r"$\foo x$", r"\foo is not a known command"),
        (r"$\frac{a}{b$", "} is missing"),
        (r"$a^b^c$", "two superscripts"),
        (r"\SI{3}{\furlong}", r"\furlong is not a known unit"),
        (r"$\SI{3}$", "2 in all"),
        (r"\ce{A @ B}", "more than"),
        (r"$\begin{array}{c|c}a&b\end{array}$", "lines in an array"),
        (r"$\def\a{\a\a}\a$", ""),
        (r"\eqref{none}", "No equation has the label"),
        ("[@none]", "No source has the key"),
        ("[^none]", "has no text"),
        ("[^none]: lost words", "Nothing calls"),
        ("@book{x, title = }", "cannot be read"),
    ],
)
def test_what_cannot_be_typeset_stays_in_sight_with_its_reason(typed, reason):
    (slip,) = slips_in(written(typed))
    assert reason in slip
    assert to_plain(written(typed)).strip() == typed


def test_equations_notes_and_sources_are_counted_through_all_sections():
    first = (
        r"See \eqref{g}[^a] in [@gum; @taylor, p. 5]."
        + "\n"
        + r"\begin{align} a &= 1 \\ b &= 2 \nonumber \\ c &= 3 \end{align}"
    )
    second = "$$g = 4 \\label{g}$$\nAgain \\cite{taylor}.^[Second.]\n\n[^a]: First.\n[@gum]: The *Guide*.\n" + TAYLOR
    one, two = (to_plain(text) for text in with_numbers([unnumbered(first), unnumbered(second)]))
    assert one.startswith("See (3) [First.] in [1, 2, p. 5].")
    assert re.findall(r"\(\d\)", one[8:] + two) == ["(1)", "(2)", "(3)"]
    assert two.endswith(
        "Again [2]. [Second.]\nReferences\nThe Guide.\n"
        "John R. Taylor, A. Müller, An Introduction to Error Analysis, 1997.\n"
    )


def test_a_section_of_only_sources_holds_their_list():
    texts = with_numbers([unnumbered(text) for text in ("[@a]: One.", "As in [@a].")])
    assert [to_html(text) for text in texts] == [
        '<ol start="1" class="references"><li>One.</li></ol>',
        "<p>As in [1].</p>",
    ]


def test_a_result_may_stand_in_mathematics():
    blocks = with_references([Prose(unnumbered(r"$g = {{g}} + {{x}} + \frac{{g}}{2}$"))], {"g": Reference("9.8 m", "")})
    assert to_plain(blocks[0].content).strip() == "g = 9.8 m + x + g/2"


def test_an_escaped_sign_keeps_the_space_after_it():
    assert to_plain(written(r"$\text{5 \% 6}$ Eq.~\ref{a} $$x \label{a}$$")).split("\xa0")[:3] == ["5", "%", "6 Eq."]


def test_a_caption_displays_nothing():
    assert "display" not in to_html(from_one_line(r"A $$x \label{a}$$ and \[y\]"))


class Preview(HTMLParser):
    """The text that a browser shows, with the numbers and bullets of lists."""

    def __init__(self, html):
        super().__init__()
        self.text, self.lists = "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.text += " " * (tag in ("p", "br", "td", "th", "li", "h3", "h4", "pre", "mspace", "mtd"))
        if tag in ("ol", "ul"):
            self.lists.append(int(dict(attributes).get("start", 0)) if tag == "ol" else None)
        elif tag == "li" and self.lists[-1] is not None:
            self.text += f"{self.lists[-1]}. "
            self.lists[-1] += 1

    def handle_endtag(self, tag):
        self.text += " " * (tag in ("p", "table", "ol", "ul", "h3", "h4", "pre"))
        if tag in ("ol", "ul"):
            self.lists.pop()

    def handle_data(self, data):
        self.text += data


def signs_and_gaps(text):
    """The characters but for bullets, and the places where two digits are set apart."""
    words = re.sub("[•‣–]", "", unicodedata.normalize("NFKC", text)).split()
    signs = "".join(words)
    starts = {len("".join(words[:count])) for count in range(1, len(words))}
    return signs, {start for start in starts if signs[start - 1 : start + 1].isdigit()}


NUMBERS = st.from_regex(r"[0-9]{1,3}([.,][0-9]{1,2})?", fullmatch=True)
GAPS = st.sampled_from([*"\t\t\t \n\n\r\v\f\0\x1f\x85\xa0\xad\u2009\u200b\u2028\u202e\u202f\ufeff", "\n\n", "\t\t"])
SIGNS = st.sampled_from(
    [*"#*_`|<>&@[]\\\"'%±/~^=-", "--", "...", "//", "1. ", "- ", "s", "kg", "<sub>2</sub>", "**", "```"]
)
FORMULAS = st.sampled_from([r"$2\,3$", r"$x + 41$", r"$\text{1	2}$", r"$\nope 5$", r"\SI{12}{m}", r"$1\quad 2$"])


@settings(max_examples=120, deadline=None)
@given(st.lists(st.one_of(NUMBERS, NUMBERS, GAPS, GAPS, SIGNS, FORMULAS), max_size=14).map("".join))
@example("1\t92.61")
@example("1\t92.61\n2\t92.78")
@example("`1\t2` and\n```\n3\t4\n```")
def test_the_preview_and_the_pdf_never_differ_in_their_text(typed):
    content = written(typed)
    pdf = report_as_pdf(Report("Start", [Prose(content), Prose(written("End"))]))
    with closing(pypdfium2.PdfDocument(pdf)) as pages:  # PDFium gives a hyphen at a line's end as U+FFFE.
        whole = " ".join(page.get_textpage().get_text_range() for page in pages).replace("\ufffe", "-")
    printed = whole.partition("Start")[2].rpartition("End")[0]
    (shown, shown_gaps), (signs, gaps) = signs_and_gaps(Preview(to_html(content)).text), signs_and_gaps(printed)
    assert signs == shown
    assert shown_gaps <= gaps


def test_a_photographs_caption_refers_to_results_equations_and_sources():
    photograph = Photograph("photo-1", caption_from(r"Bob, {{g}}, see \eqref{a} [@b]"), 1, 60, 40)
    text = "$$x \\label{a}$$\n[@b]: A book."
    report = build_report(analyse(g={"value": 9.8, "u": 0.25}), Writing({"method": text}, {"method": [photograph]}))
    (shown,) = (block for block in report.blocks if isinstance(block, Photograph))
    assert to_plain(shown.caption) == "Bob, 9.80 ± 0.25, see (1) [1]"


def test_a_second_place_with_a_caption_is_marked():
    (slip,) = slips_in(with_places("{{fig:a}}\n{{fig:a}} caption: Mine", {"fig:a"}, {}))
    assert "stands elsewhere" in slip
