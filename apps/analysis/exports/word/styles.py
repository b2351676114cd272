"""The named styles of an exported report, so that one change in Word restyles all of a kind."""

from apps.analysis.exports.word.nodes import Node, border, node, setting
from apps.analysis.report.blocks import Report

ACCENT, MUTED, TINT = "0B6285", "52606D", "EDF4F7"
TONES = {"good": "1C7549", "warning": "B4500A", "error": "B3261E", "comment": "6B3FA0"}
SERIF, SANS, MONOSPACE = "Times New Roman", "Arial", "Courier New"
TABLE_POINTS = 9.5


def styles_for(report: Report, line_twips: int) -> list[Node]:
    """Return the whole content of the styles part."""
    language = node("w:lang", val={"en": "en-GB", "pl": "pl-PL"}.get(report.language, f"{report.language}-ES"))
    defaults = node(
        "w:docDefaults",
        node("w:rPrDefault", node("w:rPr", _font(SERIF), _size(11), language)),
        node("w:pPrDefault", node("w:pPr", node("w:spacing", after=120, line=259, lineRule="auto"))),
    )
    normal = node(
        "w:style", setting("w:name", "Normal"), node("w:qFormat"), type="paragraph", default=1, styleId="Normal"
    )
    return [defaults, normal, *_front(line_twips), *_text(), *_computed(report, line_twips), *_characters(report)]


def _front(line_twips: int) -> list[Node]:
    rule = node("w:pBdr", border("bottom", 8, ACCENT, 4))
    return [
        _style("Course", [_spacing(0, 4)], [node("w:smallCaps"), _colour(ACCENT)]),
        _style("Title", [_spacing(0, 6)], [node("w:b"), _size(22)]),
        _style("Authors", [rule, _right_tab(line_twips), _spacing(0, 10)], [_size(12)]),
        _style("footer", [setting("w:jc", "center")], [_colour(MUTED), _size(9)]),
    ]


def _text() -> list[Node]:
    headings = [
        _style(
            f"heading {level + 1}",
            [node("w:keepNext"), _spacing(16 - 4 * level, 6), setting("w:outlineLvl", level)],
            [node("w:b"), _size(points)],
        )
        for level, points in enumerate((14, 12, 11))
    ]
    return [
        *headings,
        _style("Body Text", [], []),
        _style("List Paragraph", [_spacing(0, 3)], []),
        _style("Quote", [node("w:ind", left=480, right=480)], [node("w:i")]),
        _style("Code Lines", [], [_font(MONOSPACE), _size(9.5)]),
        _style("Equation", [_spacing(3, 6), setting("w:jc", "center")], []),
        _style("Picture", [node("w:keepNext"), _spacing(10, 3), setting("w:jc", "center")], []),
        _style("caption", [node("w:keepLines"), _spacing(8, 8)], [_size(9.5)]),
        _style("Table Text", [_spacing(1.5, 1.5)], [_size(TABLE_POINTS)]),
        _style("After Table", [node("w:spacing", after=0, line=160, lineRule="exact")], []),
        _style("footnote text", [_spacing(0, 2)], [_size(9)]),
    ]


def _computed(report: Report, line_twips: int) -> list[Node]:
    face = [_font(SANS), _size(9.5)] if report.legend else []
    box = node("w:pBdr", *(border(side, 4, TINT, 5) for side in ("top", "left", "bottom", "right")))
    shade, inset = node("w:shd", val="clear", color="auto", fill=TINT), node("w:ind", left=110, right=110)
    remarks = [
        _style(
            f"Remark {tone.title()}",
            [node("w:pBdr", border("left", 14, colour, 8)), node("w:ind", left=200)],
            [_colour(colour)] if tone == "comment" else [],
            "Computed",
        )
        for tone, colour in TONES.items()
    ]
    column = line_twips * 9 // 20
    headline = [node("w:tabs", node("w:tab", val="left", pos=column)), _spacing(0, 4)]
    result = [node("w:keepLines"), box, shade, _right_tab(line_twips - 110), _spacing(12, 8), inset]
    return [
        _style("Computed", [], face),
        _style("Note", [], [_colour(MUTED), _size(9)], "Computed"),
        _style("Headline", headline, [], "Computed"),
        _style("Result", result, [], "Computed"),
        *remarks,
    ]


def _characters(report: Report) -> list[Node]:
    looks = {
        "Hyperlink": [_colour(ACCENT), setting("w:u", "single")],
        "Code": [_font(MONOSPACE)],
        "Caption Label": [node("w:b"), _colour(ACCENT)],
        "Computed Text": [_font(SANS), _size(8.5)] if report.legend else [],
        "Status": [_colour(MUTED), _size(9.5)],
        "footnote reference": [setting("w:vertAlign", "superscript")],
    }
    return [
        node("w:style", setting("w:name", name), node("w:rPr", *look), type="character", styleId=_id(name))
        for name, look in looks.items()
    ]


def _id(name: str) -> str:
    return name.title().replace(" ", "")


def _style(name: str, layout: list[Node], look: list[Node], base: str = "Normal") -> Node:
    following = setting("w:next", "BodyText") if name.startswith("heading") else None
    parts = [setting("w:name", name), setting("w:basedOn", base), following, node("w:qFormat")]
    return node("w:style", *parts, node("w:pPr", *layout), node("w:rPr", *look), type="paragraph", styleId=_id(name))


def _font(name: str) -> Node:
    return node("w:rFonts", ascii=name, hAnsi=name, cs=name)


def _size(points: float) -> Node:
    return setting("w:sz", round(2 * points))


def _colour(colour: str) -> Node:
    return setting("w:color", colour)


def _spacing(points_before: float, points_after: float) -> Node:
    return node("w:spacing", before=round(20 * points_before), after=round(20 * points_after))


def _right_tab(twips: int) -> Node:
    return node("w:tabs", node("w:tab", val="right", pos=twips))
