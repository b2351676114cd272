"""What makes the PDF readable to everyone: tags, text alternatives, and letters of any script."""

import io
import tempfile
from dataclasses import replace

import pytest
from pypdf import PdfReader

from apps.analysis.report import fonts
from apps.analysis.report.blocks import Paragraph, Report
from apps.analysis.report.builder import build_report
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.sections import Writing
from apps.analysis.worksheet import compile_worksheet, evaluate
from tests.factories import pdf_text

SOURCE = """
format = 1
[quantities]
a = { value = 2, u = 0.1 }
b = { formula = "a^2", reference = 4 }
"""


def pdf_by(*authors):
    writing = Writing({"discussion": "{{fig:values-b}}"})
    return report_as_pdf(build_report(evaluate(compile_worksheet(SOURCE)), writing, authors=authors))


def tags_in(node):
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from tags_in(child)
    elif isinstance(node, dict) and "/K" in node:
        yield node
        yield from tags_in(node["/K"])


def test_the_pdf_is_tagged_and_its_figures_and_formulas_have_text_alternatives():
    root = PdfReader(io.BytesIO(pdf_by("Test Person"))).root_object
    tags = list(tags_in(root["/StructTreeRoot"]))
    assert (root["/MarkInfo"]["/Marked"], root["/Lang"]) == (True, "en")
    assert {"/H1", "/P", "/Table", "/TH", "/Figure", "/Formula"} <= {tag.get("/S") for tag in tags}
    assert all(tag.get("/Alt") for tag in tags if tag.get("/S") in ("/Figure", "/Formula"))


def test_latin_greek_and_cyrillic_names_need_no_other_font():
    names = ["Łucja Żółć", "Núria Col·lell", "Nguyễn Thị", "Ελένη", "Жанна"]
    text = pdf_text(pdf_by(*names))
    assert all(name in text for name in names)
    assert "font is missing" not in text


@pytest.mark.parametrize(("name", "font"), [("李明", "Noto Sans CJK"), ("ሰላም", "Noto Sans Ethiopic")])
def test_a_missing_font_is_named(name, font, monkeypatch):
    own_fonts_only = fonts.typst.Fonts(include_system_fonts=False)
    monkeypatch.setattr(fonts, "fonts", lambda: own_fonts_only)
    monkeypatch.setattr(fonts, "is_printable", fonts.is_printable.__wrapped__)
    assert f"install {font}." in pdf_text(pdf_by(name))


def test_a_name_is_tried_before_the_letters_of_a_long_text(monkeypatch):
    monkeypatch.setattr(fonts, "is_printable", lambda letter: letter not in "ሰላም")
    long_text = Paragraph(["".join(chr(0x4E00 + step) for step in range(fonts.MOST_TRIED))])
    assert "install Noto Sans Ethiopic." in pdf_text(report_as_pdf(Report("Test", [long_text], ["ሰላም"])))


def test_a_report_keeps_nothing_of_the_like_one_before_it(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for author, value in [("First Author", 2), ("Second Author", 3)]:
        report = build_report(evaluate(compile_worksheet(SOURCE.replace("= 2", f"= {value}"))), authors=[author])
        reader = PdfReader(io.BytesIO(report_as_pdf(replace(report, blocks=report.blocks * 3))))
    pages = [page.extract_text() for page in reader.pages]
    assert reader.metadata.author == "Second Author"
    assert len(pages) > 1
    assert all("Second Author" in page and "First" not in page for page in pages)
    assert ("9.00 ± 0.60" in pages[0], "4.00 ± 0.40" in "".join(pages)) == (True, False)
    assert list(tmp_path.iterdir()) == []
