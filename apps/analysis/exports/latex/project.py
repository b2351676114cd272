"""A report as a ZIP that Overleaf or TeX Live compiles: `report.tex`, its style and its pictures."""

import io
import zipfile
from base64 import b64decode
from collections.abc import Mapping
from pathlib import Path

from apps.analysis.exports.fitting import MARGIN_MM
from apps.analysis.exports.latex.body import BodyWriter, stated
from apps.analysis.exports.latex.prose import environment, wrapped
from apps.analysis.exports.latex.text import OTHER_SCRIPT, escaped
from apps.analysis.language import decimal_mark
from apps.analysis.language import gettext as _
from apps.analysis.report.blocks import Report

STYLE = Path(__file__).parent / "labreport.sty"
_BABEL_NAMES = {"en": "english", "es": "spanish", "ca": "catalan", "pl": "polish"}


def report_as_latex(report: Report, photographs: Mapping[int, bytes] | None = None) -> bytes:
    """`photographs` holds the JPEG of each `Photograph.image`. The report's language must be the current one."""
    writer = BodyWriter(photographs or {})
    body = "\n\n".join([r"\begin{document}", _opening(report), writer.blocks(report.blocks), "\\end{document}\n"])
    source = f"{_preamble(report)}\n\n{body}"
    files = {"report.tex": f"{_first_lines(source)}\n{source}".encode(), STYLE.name: STYLE.read_bytes(), **writer.files}
    if report.has_cover and report.logo:
        files["figures/logo.png"] = b64decode(report.logo)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def _first_lines(source: str) -> str:
    """Name the engine: pdfLaTeX, which is Overleaf's default, unless it lacks some of the letters."""
    if OTHER_SCRIPT not in source:
        return "% !TeX program = pdflatex"
    advice = _(
        "This report has letters that pdfLaTeX can only print as codes. In Overleaf, choose XeLaTeX as the compiler."
    )
    return f"% !TeX program = xelatex\n% {advice}"


def _preamble(report: Report) -> str:
    lines = [
        rf"\documentclass[11pt, {'letter' if report.paper == 'letter' else 'a4'}paper]{{article}}",
        rf"\usepackage[margin={MARGIN_MM}mm]{{geometry}}",
        r"\usepackage{babel}",
        rf"\babelprovide[import, main]{{{_BABEL_NAMES.get(report.language, 'english')}}}",
        r"\usepackage{booktabs, siunitx}",
        r"\usepackage{labreport}",
        "",
        rf"\sisetup{{output-decimal-marker = {{{decimal_mark()}}}}}",
        rf"\captionsetup[table]{{name = {{{escaped(_('Table'))}}}}}",
        rf"\captionsetup[figure]{{name = {{{escaped(_('Figure'))}}}}}",
        *([r"\renewcommand{\computedfont}{\sffamily}"] if report.legend else []),
        "",
        rf"\title{{{escaped(report.title)}}}",
        rf"\author{{{' · '.join(map(escaped, report.authors))}}}",
        rf"\course{{{escaped(report.course)}}}",
        rf"\date{{{escaped(report.status)}}}",
    ]
    return "\n".join(lines)


def _opening(report: Report) -> str:
    logo = r"\includegraphics[width=60mm, height=30mm, keepaspectratio]{figures/logo.png}" if report.logo else ""
    parts = [rf"\makecover{{{logo}}}" if report.has_cover else r"\maketitle"]
    if report.headline:
        lines = (rf"\headlineresult{{{escaped(result.label)}}}{{{stated(result)}}}" for result in report.headline)
        parts.append("\n".join(lines))
    if report.legend:
        parts.append(environment("note", wrapped(escaped(report.legend))))
    return "\n\n".join(parts)
