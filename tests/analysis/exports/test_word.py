import pytest

from apps.analysis.exports.word.document import report_as_docx
from apps.analysis.report.blocks import Figure, Table, flattened
from tests.analysis.exports.reports import (
    OTHER_SCRIPTS,
    PHOTOGRAPHS,
    TYPED,
    everywhere,
    from_library,
    sample,
    unzipped,
    word_part,
    words_in,
    written,
)

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def values(root, tag, attribute="val"):
    return [node.get(W + attribute) for node in root.iter(W + tag)]


@pytest.mark.parametrize(
    ("typed", "path", "text"),
    [
        (r"\frac{l}{g}", "f/den", "g"),
        (r"\sqrt[3]{x}", "rad/deg", "3"),
        (r"x_i^2", "sSubSup/sub", "i"),
        (r"\sum_{i=1}^n a x + b", "nary/e", "ax"),
        (r"\left(\frac{a}{b}\right)", "d/e/f/num", "a"),
        (r"\vec v", "acc/e", "v"),
        (r"\begin{pmatrix}a&b\\c&d\end{pmatrix}", "d/e/m/mr", "ab"),
        (r"\cancel{m}", "borderBox/e", "m"),
        (r"9,81", "r", "9,81"),
    ],
)
def test_equations_are_office_math(typed, path, text):
    equation = word_part(report_as_docx(written(f"$${typed}$$"))).find(".//{*}oMathPara/{*}oMath")
    assert words_in(equation.find("/".join(f"{{*}}{step}" for step in path.split("/")))) == text


def test_typed_text_survives_and_makes_no_field():
    text = f"{TYPED} {OTHER_SCRIPTS} 山田 😀 °µΩ²"
    docx, plain = (report_as_docx(everywhere(typed), PHOTOGRAPHS) for typed in (text + "\0\ufffe", "¤"))
    body = word_part(docx)
    assert words_in(body).replace("″", '"').count(text) == words_in(word_part(plain)).count("¤") > 50
    assert set(values(body, "fldSimple", "instr")) == {r"SEQ Table \* ARABIC", r"SEQ Figure \* ARABIC"}
    assert body.find(".//{*}instrText") is None


def test_footnotes_lists_and_links_are_words_own():
    docx = report_as_docx(sample())
    body, notes = word_part(docx), word_part(docx, "footnotes")
    assert values(body, "footnoteReference", "id") == values(notes, "footnote", "id")[2:] == ["1", "2", "3", "4"]
    assert words_in(notes[2]) == " A named note."
    assert b"https://example.org/note" in unzipped(docx)["word/_rels/footnotes.xml.rels"]
    numbering = word_part(docx, "numbering")
    assert set(values(body, "numId")) <= {"0", *values(numbering, "num", "numId")}
    assert {"•", "[%1]", "%1."} <= set(values(numbering, "lvlText"))
    assert "3" in values(numbering, "start")


def test_every_table_and_figure_is_there():
    report = from_library("pendulum-line")
    body = word_part(report_as_docx(report))
    tables = [block for block in flattened(report.blocks) if isinstance(block, Table)]
    assert [len(table.findall("{*}tr")) - 1 for table in body.iter(W + "tbl")] == [len(table.rows) for table in tables]
    descriptions = [block.description for block in flattened(report.blocks) if isinstance(block, Figure)]
    assert [picture.get("descr") for picture in body.iterfind(".//{*}docPr")] == descriptions


def test_paper_cover_and_appendix_are_honoured_with_styles_that_exist():
    docx = report_as_docx(everywhere("x"), PHOTOGRAPHS)
    body = word_part(docx)
    assert values(body, "pgSz", "w") == ["12240"]
    assert "page" in values(body, "br", "type")
    assert len(body.findall(".//{*}drawing")) == 2
    assert "upperLetter" in values(word_part(docx, "numbering"), "numFmt")
    assert {*values(body, "pStyle"), *values(body, "rStyle")} <= {
        *values(word_part(docx, "styles"), "style", "styleId")
    }
