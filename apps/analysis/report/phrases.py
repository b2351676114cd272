"""Small pieces that every part of a report uses."""

import math
import re

from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element, Rich, joined
from apps.analysis.numbers.display import ABSENT, show_clock, show_decimal, show_exact, show_result, with_unit
from apps.analysis.numbers.rounding import WIDE, last_place, round_uncertainty, significant, to_place, trimmed
from apps.analysis.numbers.typed import without_name
from apps.analysis.problems import excerpt
from apps.analysis.report.blocks import Block, Paragraph, Tone
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Measurable, QuantityDefinition

DERIVED_DIGITS = 6


def paragraph(*sentences: Rich | str, tone: Tone = "plain") -> Paragraph:
    return Paragraph(joined(sentences), tone)


def symbol(of: Measurable | str) -> Element:
    """The symbol of a quantity or a column, or that of a bare name, as mathematics for a sentence."""
    return mathml.math(mathml.symbol(of) if isinstance(of, str) else of.typeset_symbol)


def result_text(result: Estimate, clock: bool = False, exact_digits: int = DERIVED_DIGITS) -> str:
    """The rounded value with its uncertainty and unit."""
    unit, rounded = result.unit.label, result.rounded
    if clock:
        time = show_clock(result.value * result.unit.factor)
        return f"{time} ± {show_decimal(rounded.u, unit)}" if rounded and rounded.u else time
    if rounded is None:
        return show_exact(result.value, unit, DERIVED_DIGITS)
    return show_result(rounded, unit) if rounded.u else show_exact(result.value, unit, exact_digits)


def uncertainty_text(u: float, result: Estimate) -> str:
    """A half-width in the result's unit, rounded as the course rounds uncertainties."""
    if not 0 < u < math.inf:
        return show_exact(u, result.unit.label)
    return show_decimal(round_uncertainty(u, result.conventions.digits), result.unit.label)


def working_value(value: float, u: float, unit: Unit) -> str:
    """A value with a digit or two more than its uncertainty justifies, as one carries it through a calculation."""
    if not 0 < u < math.inf or not math.isfinite(value):
        return show_exact(value, unit.label, 6)
    return show_decimal(to_place(trimmed(value), last_place(significant(u, 3))).normalize(WIDE), unit.label)


def at_precision(value: float, result: Estimate, width: float | None = None) -> str:
    """Another value in the result's unit, ending where the result does, or where an interval of that `width` would."""
    u = width or result.u
    if not 0 < u < math.inf or not math.isfinite(value):
        return show_exact(value, result.unit.label, DERIVED_DIGITS)
    place = last_place(round_uncertainty(u, result.conventions.digits))
    return show_decimal(to_place(trimmed(value), place), result.unit.label)


def axis_label(definition: Measurable) -> str:
    name = definition.plain_symbol
    is_short = len(name) <= 3 and "_" not in name and name != definition.label
    title = f"{definition.label}, {name}" if definition.label and is_short else definition.title
    return f"{title} ({definition.unit.label})" if definition.unit.label and not definition.clock else title


def percent_of_confidence(result: Estimate) -> str:
    return with_unit(show_exact(100 * result.conventions.confidence), "%")


def degrees_of_freedom_text(dof: float) -> str:
    return "∞" if dof > 1e5 else show_exact(dof, digits=3)


def problem_notes(analysis: Analysis, key: str) -> list[Block]:
    return [
        Paragraph([problem.message], problem.level)
        for problem in analysis.problems_at(key)
        if problem.code != "missing"
    ]


def named_notes(analysis: Analysis, definition: Measurable) -> list[Block]:
    """Its problems, for a place where it has no heading of its own."""
    problems = (problem for problem in analysis.problems_at(definition.key) if problem.code != "missing")
    return [Paragraph([f"{definition.title}: ", problem.message], problem.level) for problem in problems]


def is_secret(analysis: Analysis, key: str) -> bool:
    """Whether this reader is not even to know that it is there."""
    return key in analysis.concealed and key in analysis.worksheet.secrets


def waiting_note(analysis: Analysis, key: str) -> list[Block]:
    """Why something has no result: its own problems, or what it is waiting for."""
    if key in analysis.concealed:
        return [*problem_notes(analysis, key), _concealed_note(analysis, key)]
    cause = analysis.worksheet.definitions.get(analysis.blocked.get(key, ""))
    if cause is None or cause.key == key:
        own = [Paragraph([p.message], "note" if p.code == "missing" else p.level) for p in analysis.problems_at(key)]
        return [*own] or [paragraph(_("This depends on a part of the worksheet that has an error."), tone="note")]
    if any(problem.level == "error" for problem in analysis.problems_at(cause.key)):
        return [paragraph(_("Waiting until “{name}” is corrected.").format(name=cause.title), tone="note")]
    return [paragraph(_("Waiting for “{name}”.").format(name=cause.title), tone="note")]


def stand_in(analysis: Analysis, quantity: QuantityDefinition) -> str:
    """What stands for a result that is not there: the student's own answer, while the result is concealed."""
    if quantity.name in analysis.texts:
        return analysis.texts[quantity.name][0]
    if quantity.key not in analysis.concealed:
        return ABSENT
    return own_answer(analysis, quantity)


def own_answer(analysis: Analysis, quantity: QuantityDefinition) -> str:
    """The student's answer with its unit, or a question mark."""
    answer = excerpt(re.sub(r"\s*(?:\+/?-|±)\s*", " ± ", without_name(analysis.answer_to(quantity.name))))
    return (
        with_unit(answer, quantity.unit.label if answer[-1].isdigit() or answer[-1] == ")" else "") if answer else "?"
    )


def _concealed_note(analysis: Analysis, key: str) -> Paragraph:
    if not analysis.concealed[key]:
        text = _(
            "This uses a value that your instructor keeps secret. It is shown once you have your mark and the "
            "experiment has closed for everyone."
        )
        return paragraph(text, tone="note")
    cause = analysis.worksheet.quantities[analysis.concealed[key]]
    if cause.key != key:
        return paragraph(_("Hidden for now, since it would give “{name}” away.").format(name=cause.title), tone="note")
    own = _("This is your own answer.") if analysis.answer_to(cause.name) else _("Work this one out yourself.")
    if cause.spec.mode == "withheld":
        return paragraph(own, _("The computed result is shown with your mark."), tone="note")
    return paragraph(
        own, _("The computed result is shown once your answer is right, or your tries are used up."), tone="note"
    )
