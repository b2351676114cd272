"""Building MathML from its parts."""

import re
import unicodedata

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, element
from apps.analysis.markup.plain import to_label

TOKENS = frozenset({"mi", "mn", "mo", "mtext"})
# How many children each layout takes.
LAYOUTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "mover": 2, "munder": 2, "msubsup": 3, "munderover": 3}
TAGS = TOKENS | set(LAYOUTS) | {"math", "mrow", "msqrt", "mspace", "mtable", "mtr", "mtd", "menclose", "mphantom"}
ATTRIBUTES = frozenset(
    {"mathvariant", "stretchy", "form", "width", "accent", "linethickness", "lspace", "rspace"}
    | {"accentunder", "displaystyle", "minsize", "maxsize", "notation", "columnalign", "columnspacing"}
)
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega"
)
THIN = element("mspace", width="0.17em")


def math(*parts: Inline, display: bool = False) -> Element:
    return element("math", *parts, **({"display": "block"} if display else {}))


def row(*parts: Inline) -> Element:
    return element("mrow", *parts)


def operator(sign: str) -> Element:
    return element("mo", sign)


def upright(text: str) -> Element:
    return element("mtext", text)


def number(text: str) -> Element:
    """A number as displayed, with its power of ten and its unit."""
    return element("mn", text)


def fraction(above: Inline, below: Inline) -> Element:
    return element("mfrac", above, below)


def squared(base: Inline) -> Element:
    return element("msup", base, number("2"))


def bracketed(*parts: Inline, marks: str = "()") -> Element:
    return row(element("mo", marks[0], form="prefix"), *parts, element("mo", marks[1], form="postfix"))


def equals(*sides: Inline | None) -> list[Inline]:
    """The sides joined by =, leaving out any that is missing or repeats the one before."""
    parts: list[Inline] = []
    for side in sides:
        if side is not None and (not parts or side != parts[-1]):
            parts += [operator("="), side] if parts else [side]
    return parts


def symbol(name: str) -> Element:
    """`theta_0` as θ₀, `x1` as x₁, `Delta_f` as Δf, and `table.x` as x with the table's name below."""
    owner, _dot, own = name.removeprefix("const.").rpartition(".")
    if not owner and (changed := re.fullmatch(r"Delta_([A-Za-z].*)", own)):
        return row(element("mi", "Δ", mathvariant="normal"), symbol(changed[1]))
    match = re.fullmatch(r"([^_]+?)(?:_(.+)|([0-9]+))?", own)
    base, index = (match[1], match[2] or match[3]) if match else (own, None)
    below = ",".join(_letter(part) for part in (index, owner) if part)
    letter = element("mi", _("slope") if base == "slope" else _("intercept") if base == "intercept" else _letter(base))
    return element("msub", letter, upright(below)) if below else letter


def parameter(name: str) -> Element:
    """The symbol of a fit's parameter, or of one of its figures such as `chi2`."""
    if name in ("chi2", "r2"):
        return squared(symbol("chi" if name == "chi2" else "R"))
    return symbol("s_res" if name == "residual_sd" else name)


def _letter(word: str) -> str:
    if word[:1].lower() + word[1:] not in _GREEK.split():
        return word
    case = "CAPITAL" if word[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('LAMBDA', 'LAMDA')}")


def plain_symbol(name: str) -> str:
    """A name's symbol as plain text, for a figure's labels and for messages."""
    return to_label([symbol(name)])
