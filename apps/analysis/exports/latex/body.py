"""A report's blocks as the body of a LaTeX document, and the pictures that it includes."""

from collections.abc import Iterable, Mapping

from apps.analysis.exports.fitting import Grid, photograph_width_mm
from apps.analysis.exports.latex.mathematics import formula
from apps.analysis.exports.latex.prose import ProseWriter, environment, wrapped
from apps.analysis.exports.latex.quantities import quantity
from apps.analysis.exports.latex.tables import table
from apps.analysis.exports.latex.text import escaped, label
from apps.analysis.exports.structure import UnknownPartError
from apps.analysis.figures.rendering import render
from apps.analysis.report.blocks import Block, Equation, Figure, Heading, Paragraph, Photograph, Prose, Result, Table

_SECTIONS = ("section", "subsection", "subsubsection")


def stated(result: Result) -> str:
    return f"${formula([result.symbol]).strip() or '{}'}$ = {quantity(result.value) or escaped(result.value)}"


class BodyWriter:
    """Writes blocks in order, and gathers in `files` what they include."""

    def __init__(self, photographs: Mapping[int, bytes]) -> None:
        self.photographs, self.prose = photographs, ProseWriter()
        self.files: dict[str, bytes] = {}
        self.counts = {"table": 0, "figure": 0}
        self.labels: set[str] = set()
        self.is_in_appendix = False

    def blocks(self, blocks: Iterable[Block]) -> str:
        latex = ""
        for block in blocks:
            latex += ("\n" if isinstance(block, Equation) else "\n\n") + self.prose.with_notes(self._block(block))
        return latex.lstrip("\n")

    def _block(self, block: Block) -> str:
        match block:
            case Heading():
                start = "\\appendix\n" if block.is_appendix and not self.is_in_appendix else ""
                self.is_in_appendix |= block.is_appendix
                return rf"{start}\{_SECTIONS[min(block.level, 3) - 1]}{{{escaped(block.text)}}}"
            case Paragraph(tone="plain" | "note"):
                return environment("computed" if block.tone == "plain" else "note", self.prose.blocks(block.text))
            case Paragraph(tone="comment"):
                return environment("remark", self.prose.blocks(block.text), r"{comment}\leavevmode\color{comment}")
            case Paragraph():
                return environment("remark", self.prose.blocks(block.text), f"{{{label(block.tone)}}}")
            case Prose():
                return self.prose.blocks(block.content)
            case Equation():
                return self.prose.equation(block.math)
            case Table():
                grid = Grid(block.header, block.rows, block.align)
                return self._counted("table", block) + table(grid, self._caption("tab", block), self.prose.boxed)
            case Figure():
                return self._picture(block, "pdf", render(block.spec, "pdf"), r"0.9\linewidth")
            case Photograph():
                return self._picture(block, "jpg", self.photographs[block.image], f"{photograph_width_mm(block):.1f}mm")
            case Result():
                line = rf"\result{{{escaped(block.label)}}}{{{stated(block)}}}"
                return f"{line}\n{self.blocks([*block.remarks, *block.details])}".rstrip()
        raise UnknownPartError(block)

    def _counted(self, counter: str, block: Table | Figure | Photograph) -> str:
        """Set LaTeX's counter, if it would not reach the block's number by itself."""
        expected, self.counts[counter] = self.counts[counter] + 1, block.number or self.counts[counter]
        return "" if block.number in (0, expected) else f"\\setcounter{{{counter}}}{{{block.number - 1}}}\n"

    def _caption(self, prefix: str, block: Table | Figure | Photograph) -> str:
        text = self.prose.boxed(block.caption)
        if not isinstance(block, Photograph):
            text = f"{self.prose.boxed(block.own_caption)} " + (rf"\computedtext{{{text}}}" if text else "")
        if not block.number:
            return rf"\caption*{{{text.strip()}}}"
        name = f"{prefix}:{label(block.key)}"
        name += f"-{block.number}" if name in self.labels else ""
        self.labels.add(name)
        return rf"\caption{{{text.strip()}}}\label{{{name}}}"

    def _picture(self, block: Figure | Photograph, extension: str, content: bytes, width: str) -> str:
        name = f"figures/{len(self.files) + 1}-{label(block.key)}.{extension}"
        self.files[name] = content
        lines = [r"\centering", rf"\includegraphics[width={width}]{{{name}}}", wrapped(self._caption("fig", block))]
        return self._counted("figure", block) + environment("figure", "\n".join(lines), "[H]")
