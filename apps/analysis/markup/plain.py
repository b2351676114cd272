"""The tree as plain text, for the terminal and for text alternatives."""

from collections.abc import Iterable

from apps.analysis.markup.elements import Inline

_RAISED = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LOWERED = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
_SCRIPTS = {"msup": _RAISED, "msub": _LOWERED}


def to_plain(parts: Iterable[Inline]) -> str:
    return "".join(map(_plain, parts))


def to_label(parts: Iterable[Inline]) -> str:
    """As `to_plain`, but with exponents raised and indices lowered wherever Unicode has the characters: T², x₀."""
    return "".join(_plain(part, with_scripts=True) for part in parts)


def _plain(part: Inline, with_scripts: bool = False) -> str:
    if isinstance(part, str):
        return part
    inner = [_plain(child, with_scripts) for child in part.children]
    if with_scripts and (script := _SCRIPTS.get(part.tag)) and all(ord(letter) in script for letter in inner[1]):
        return inner[0] + inner[1].translate(script)
    grouped = [
        text if text.replace(".", "").replace("∂", "").isalnum() or _is_bracketed(text) else f"({text})"
        for text in inner
    ]
    match part.tag:
        case "mfrac":
            return "/".join(grouped)
        case "msup":
            return f"{inner[0]}^{grouped[1]}"
        case "msub":
            return f"{inner[0]}_{grouped[1]}"
        case "msqrt":
            return f"√({''.join(inner)})"
        case "mo" if inner and inner[0] in "=+−≈" and part.attributes.get("form") != "prefix":
            return f" {inner[0]} "
        case "mspace" | "mphantom":
            return " "
        case "sub" | "sup":
            text, script = "".join(inner), _LOWERED if part.tag == "sub" else _RAISED
            return text.translate(script) if all(ord(c) in script for c in text) else "_^"[part.tag == "sup"] + text
        case "footnote":
            return f" [{''.join(inner)}]"
        case "mtable":
            return "; ".join(inner)
        case "math" | "mtr" if "number" in part.attributes:
            return f"{''.join(inner)}  ({part.attributes['number']})" + "\n" * (part.tag == "math")
        case "p" | "li" | "br" | "h3" | "h4" | "tr":
            return "".join(inner) + "\n"
        case "td" | "th":
            return "".join(inner) + "  "
    return "".join(inner)


def _is_bracketed(text: str) -> bool:
    return text.startswith("(") and text.find(")") == len(text) - 1
