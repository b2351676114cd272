"""The files in the programs that they are for."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from django.utils import translation

from apps.analysis.exports.latex.project import report_as_latex
from apps.analysis.exports.latex.text import OTHER_SCRIPT, escaped
from apps.analysis.exports.word.document import report_as_docx
from apps.analysis.markup.mathml import math, symbol
from apps.analysis.report.blocks import Paragraph, Result, numbered
from tests.analysis.exports.reports import OTHER_SCRIPTS, PHOTOGRAPHS, TYPED, everywhere, from_library, sample, unzipped
from tests.factories import pdf_text

pytestmark = pytest.mark.slow


def program(name):
    if path := shutil.which(name):
        return path
    return (pytest.fail if os.environ.get("REQUIRE_TYPESETTERS") else pytest.skip)(f"no {name} on PATH")


def exported(write, *more):
    """An experiment in Polish, the sample text, and text full of special signs in every place."""
    with translation.override("pl"):
        frame = everywhere(f"{TYPED} {OTHER_SCRIPTS}")
        blocks = numbered([*from_library("pendulum-line").blocks, *sample().blocks, *frame.blocks, *more])
        return write(replace(frame, blocks=blocks), PHOTOGRAPHS)


def printed(pdf):
    return re.sub(r"\s", "", pdf_text(pdf.read_bytes()))


@pytest.mark.parametrize(("engine", "name"), [("pdflatex", "[U+418][U+432][U+430][U+43D]"), ("xelatex", "Иван")])
def test_the_latex_compiles(engine, name, tmp_path):
    command = [program(engine), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    signs = map(chr, [*range(0x20, 0x2C00), *range(0x1D400, 0x1D800)])
    known = Paragraph([" ".join(sign for sign in signs if OTHER_SCRIPT not in escaped(sign))])
    values = ["(1,20 ± 0,05)·10⁻³\u00a0s", "(3,40 ± 0,05)·10⁶", "−0,090 ± 0,200", "1200 ± 300\u00a0s", "12345,60"]
    results = [Result("k", "", math(symbol("k")), value) for value in values]
    (tmp_path / "figures").mkdir()
    for file, content in unzipped(exported(report_as_latex, known, *results)).items():
        (tmp_path / file).write_bytes(content)
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    log = (tmp_path / "report.log").read_text("utf-8", "replace")
    assert done.returncode == 0, log[-2000:]
    assert re.findall("Missing character.*", log) == []
    text = printed(tmp_path / "report.pdf")
    numbers = ("(1,20±0,05)·10−3s", "(3,40±0,05)·106", "−0,090±0,200", "1200±300s", "12345,60")
    expected = (*numbers, "9,824±0,043", "Tabela1.", "Calledfromacell.", r"\input{x}$b$5%#1&_", r"\end{verbatim}", name)
    assert [part for part in expected if part not in text] == []


def test_libreoffice_opens_the_word_file(tmp_path):
    command = [program("soffice"), f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    (tmp_path / "report.docx").write_bytes(exported(report_as_docx))
    subprocess.run([*command, "--convert-to", "pdf", "report.docx"], cwd=tmp_path, check=True, timeout=120)
    text = printed(tmp_path / "report.pdf")
    expected = ("9,824±0,043", "Tabela1.", "Calledfromacell.", "otherwise", "Zażółć", "Иван", TYPED.replace(" ", ""))
    assert [part for part in expected if part not in text] == []
    # LibreOffice prints ¿ where it cannot read a formula. The sample has one of its own.
    assert text.count("¿") == 1
