"""The LaTeX command for each mathematical sign that pdfLaTeX can print."""

import re
import unicodedata
from functools import cache
from html import unescape

from math_core import LatexToMathML

# Where two commands give one sign, the first is used.
_COMMANDS = """
alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi varpi rho
varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
pm mp times div cdot ast star circ bullet oplus ominus otimes oslash odot cap cup wedge vee setminus dagger ddagger
leq geq neq approx sim simeq cong equiv propto ll gg leqslant geqslant lesssim gtrsim lessapprox gtrapprox doteq asymp
triangleq prec succ preceq succeq nless ngtr nleq ngeq nsim ncong perp parallel nparallel mid nmid vdash dashv models
in notin ni subset supset subseteq supseteq subsetneq supsetneq forall exists nexists neg emptyset top therefore because
rightarrow leftarrow leftrightarrow uparrow downarrow updownarrow Rightarrow Leftarrow Leftrightarrow Uparrow Downarrow
longrightarrow longleftarrow longleftrightarrow Longrightarrow Longleftarrow Longleftrightarrow mapsto longmapsto
nearrow searrow nwarrow swarrow hookrightarrow rightleftharpoons leftrightharpoons rightleftarrows leftrightarrows
rightharpoonup leftharpoonup rightsquigarrow nrightarrow circlearrowleft circlearrowright
infty partial nabla hbar ell Re Im aleph wp angle measuredangle triangle square blacksquare lozenge diamond checkmark
sum prod coprod int iint iiint oint bigcup bigcap bigwedge bigvee bigoplus bigotimes
langle rangle lfloor rfloor lceil rceil vdots ddots
"""
_OTHERS = {
    **{sign: sign for sign in "+=<>()[]|/!?,.;:*@"},
    **{sign: f"\\{sign}" for sign in "{}%&#$_"},
    **{"−": "-", "-": "-", "∕": "/", "∶": ":", "\\": r"\backslash", "‖": r"\|", "·": r"\cdot", "∙": r"\bullet"},
    **{"′": r"{}^{\prime}", "″": r"{}^{\prime\prime}", "‴": r"{}^{\prime\prime\prime}", "°": r"{}^{\circ}"},
    **{"µ": r"\mu", "∆": r"\Delta", "√": r"\surd", "…": r"\ldots", "⋯": r"\cdots", "ℎ": "h", "≔": r"\coloneqq"},
    **{"∅": r"\emptyset", "⊥": r"\perp", "⟂": r"\perp", "□": r"\square", "ℏ": r"\hbar"},
}
_ALPHABETS = {
    "DOUBLE-STRUCK CAPITAL": "mathbb",
    "SCRIPT CAPITAL": "mathcal",
    "FRAKTUR": "mathfrak",
    "BLACK-LETTER": "mathfrak",
    "SANS-SERIF": "mathsf",
    "MONOSPACE": "mathtt",
    "BOLD ITALIC": "boldsymbol",
    "BOLD": "mathbf",
    "ITALIC": "mathit",
}


@cache
def _signs() -> dict[str, str]:
    """Ask the converter which sign each command gives, so that this table is the inverse of what students type."""
    converter, signs = LatexToMathML(), {}
    for name in reversed(_COMMANDS.split()):
        sign = unescape(re.sub("<[^>]*>", "", converter.convert_with_local_state(f"\\{name}", displaystyle=False)))
        signs[sign.strip("\ufe00\ufe0e")] = f"\\{name}"
    return signs | _OTHERS


def command_for(sign: str, is_upright: bool = False) -> str:
    """Return the sign as it is written in mathematics, or nothing if it has no command."""
    if sign.isascii() and sign.isalnum():
        return sign
    if command := _signs().get(sign):
        is_small_greek = ("α" <= sign <= "ω" or sign in "µϑϕϖϱϵ") and is_upright
        return f"\\up{command[1:]}" if is_small_greek else command
    name, plain = unicodedata.name(sign, ""), unicodedata.normalize("NFKC", sign)
    if unicodedata.decomposition(sign).startswith("<font>") and (letter := command_for(plain)):
        alphabet = next((command for words, command in _ALPHABETS.items() if words in name), "")
        if not plain.isascii():
            return rf"\boldsymbol{{{letter}}}" if "BOLD" in name else letter
        return rf"\{alphabet}{{{letter}}}" if alphabet else ""
    return ""
