"""Reports to export, and ways to read the files back."""

import io
import zipfile
from base64 import b64encode
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from apps.analysis.exports.latex.project import report_as_latex
from apps.analysis.markup.elements import element
from apps.analysis.markup.markdown import from_markdown
from apps.analysis.markup.mathml import math, symbol
from apps.analysis.report import blocks
from apps.analysis.report.builder import build_report
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries

LIBRARY = Path(__file__).parents[3] / "apps/experiments/library"
TYPED = r"""[a] \input{x} $b$ 5% #1 &_ ^^5c ~ } { SEQ "q" } <w:t> -- `c`"""
OTHER_SCRIPTS = "Νίκος Иван"


def picture(kind):
    output = io.BytesIO()
    Image.new("RGB", (40, 20), "teal").save(output, kind)
    return output.getvalue()


PHOTOGRAPHS = {7: picture("JPEG")}


def written(text, **fields):
    return blocks.Report("A title", [blocks.Prose(from_markdown(text, keeps_lines=True))], **fields)


def sample():
    return written((Path(__file__).parent / "sample.md").read_text("utf-8"))


def from_library(name):
    worksheet = compile_worksheet((LIBRARY / f"{name}.toml").read_bytes())
    return build_report(evaluate(worksheet, sample_entries(worksheet.spec.sample)))


def everywhere(text):
    """A report with this text in every place that a person can fill."""
    formula = element(
        "math", *(element(tag, text) for tag in ("mi", "mn", "mo", "mtext")), display="block", number=text
    )
    result = blocks.Result(text, text, math(symbol("g")), text)
    link = element("a", text, href=f"https://example.org/{text}")
    prose = [
        element("p", *(element(tag, text) for tag in ("em", "s", "code", "sub", "mark")), link),
        element("p", element("footnote", text, number="1"), element("br"), text),
        element("ul", element("li", text)),
        *(element(tag, text) for tag in ("pre", "h3", "blockquote")),
    ]
    rows = [blocks.Row([[text], [text]], style) for style in ("plain", "struck", "strong")]
    parts = [
        blocks.Heading(text),
        blocks.Paragraph([text], "comment"),
        blocks.Prose(prose),
        blocks.Equation(formula),
        blocks.Heading(text, is_appendix=True),
        *(blocks.Table(text, [text], [[text], [text]], rows * n, "lr", own_caption=[text]) for n in (1, 5)),
        blocks.Photograph(text, [text], 7, 40, 20),
        result,
    ]
    cover = {"has_cover": True, "logo": b64encode(picture("PNG")).decode(), "legend": text, "paper": "letter"}
    return blocks.Report(text, blocks.numbered(parts), [text], text, text, [result], **cover)


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def source_of(report):
    return unzipped(report_as_latex(report, PHOTOGRAPHS))["report.tex"].decode()


def word_part(docx, name="document"):
    return ElementTree.fromstring(unzipped(docx)[f"word/{name}.xml"])


def words_in(node):
    return "".join(text.text or "" for text in node.iterfind(".//{*}t"))


def text_in(content):
    """All the source of a Word file or a LaTeX project."""
    files = unzipped(content)
    return " ".join(files[name].decode() for name in files if name.endswith((".xml", ".rels", ".tex")))
