"""Logarithms whose value depends on the unit in which their argument happens to be declared."""

import math
from dataclasses import replace

from apps.analysis.formulas.ambiguity.formula import Formula, Logarithm
from apps.analysis.formulas.ambiguity.rewriting import Ambiguity, Choice, Edit, Spot
from apps.analysis.formulas.ambiguity.terms import KEEPING_THE_UNIT, listed
from apps.analysis.formulas.tree import Call, Name, Node, Number, Power, Product, Sum, fold, walk
from apps.analysis.language import gettext as _
from apps.analysis.units.parsing import plain_spelling, read_unit
from apps.analysis.units.unit import Unit

MOST_FOLLOWED = 12
# In these the unit of a logarithm cancels, or is put back.
_DIFFERENCES = ("sd", "diff")
_REFERENCES = {"dBm": "mW", "dBW": "W", "dBV": "V", "dBmV": "mV", "dBμV": "µV"}


def logarithms_in(formula: Formula) -> dict[Node, list[Logarithm]]:
    """Return for each part the logarithms of units that shift its value, also those in the names that it uses."""
    found: dict[Node, list[Logarithm]] = {}

    def visit(node: Node, below: list[list[Logarithm]]) -> list[Logarithm]:
        logs: list[Logarithm] = []
        if isinstance(node, Name):
            logs = list(formula.about(node).logarithms)
        elif isinstance(node, Sum):
            signed = zip(node.terms, below, strict=True)
            logs = [replace(log, sign=log.sign * sign) for (sign, _term), part in signed for log in part]
        elif isinstance(node, Product):
            logs = [log for part in below for log in part]
        elif isinstance(node, Call):
            logs = _of_call(formula, node, below)
        found[node] = list(logs[:MOST_FOLLOWED])
        return found[node]

    fold(formula.tree, visit)
    return found


def _of_call(formula: Formula, call: Call, below: list[list[Logarithm]]) -> list[Logarithm]:
    argument, fits = call.arguments[0], formula.context.fit_names()
    if call.function in fits or (call.function == "x_at" and argument.text in fits):
        fit = call.function if call.function in fits else argument.text
        given = [replace(log, sign=0) for log in below[-1]]
        return [*formula.context.about(fit, formula.source.key).logarithms, *given]
    if call.function in ("ln", "log10"):
        unit = dict(formula.parts[call].logarithms).get(argument.text)
        is_named = unit and (unit.dimension or "%" in unit.label) and not _is_over_a_unit(argument)
        return [Logarithm(call.function, formula.spot(argument), unit)] if unit and is_named else []
    return below[0] if call.function in KEEPING_THE_UNIT and call.function not in _DIFFERENCES else []


def _is_over_a_unit(node: Node) -> bool:
    return isinstance(node, Product) and any(power < 0 and "[" in factor.text for power, factor in node.factors)


def open_logarithm(formula: Formula, logarithms: dict[Node, list[Logarithm]]) -> Ambiguity | None:
    """Find logarithms in two units, of a concentration that is not molar, or of a percentage as its number."""
    searches = (_in_two_units, _not_molar, _of_percent, _not_of_the_reference)
    return next(filter(None, (search(formula, logarithms) for search in searches)), None)


def unit_of_antilogarithm(formula: Formula) -> Unit | None:
    """Return the unit that 10^y or exp(y) has: that in which y's logarithm was taken, or mol/L for a pH."""
    tree = formula.tree
    if isinstance(tree, Power) and tree.base.text == "10":
        function, exponent = "log10", tree.exponent
    elif isinstance(tree, Call) and tree.function == "exp":
        function, exponent = "ln", tree.arguments[0]
    else:
        return None
    logs = logarithms_in(formula)[exponent]
    if logs:
        return logs[0].unit if len(logs) == 1 and logs[0].function == function and logs[0].sign >= 0 else None
    names = (node for node in walk(exponent) if isinstance(node, Name))
    is_ph = any({node.name.rpartition(".")[2], formula.unit(node).label} & {"pH", "pOH"} for node in names)
    return read_unit("mol/L") if is_ph and function == "log10" else None


def _in_two_units(formula: Formula, logarithms: dict[Node, list[Logarithm]]) -> Ambiguity | None:
    for node in reversed(formula.nodes):
        # A comparison has no logarithms of its own, but its sides must agree.
        logs = logarithms[node] or [log for part in node.children for log in logarithms[part]][:MOST_FOLLOWED]
        if isinstance(node, Call) and not logarithms[node]:
            continue
        for first in logs:
            alike = [log for log in logs if log.unit.dimension == first.unit.dimension]
            if any(not math.isclose(log.unit.factor, first.unit.factor) for log in alike):
                cause = _("The logarithms of “{names}” are of numbers in different units.")
                likely = Choice(_("All are taken in {unit}").format(unit=first.unit.label), _over(alike, first.unit))
                former = Choice(_("Each is taken in its own unit"), _over(alike), is_former=True)
                return Ambiguity(cause.format(names=listed([log.argument for log in alike])), [likely, former])
    return None


def _not_molar(formula: Formula, logarithms: dict[Node, list[Logarithm]]) -> Ambiguity | None:
    """Find a pH, a pK or a Nernst term. The bare ln(c) of a plot is in any unit, and so is ln(c0) - ln(c)."""
    molar, tree, result = read_unit("mol/L"), formula.tree, formula.expression.unit
    is_bare = isinstance(tree, Call | Name) and result.label not in ("pH", "pOH")
    is_energy = dict(result.dimension).get("kg") == 1
    powers = {log: dict(log.unit.dimension).get("mol", 0) for log in logarithms[tree] if log.sign}
    logs = [
        log
        for log, power in powers.items()
        if power and (wanted := molar**power).dimension == log.unit.dimension
        if not math.isclose(log.unit.factor, wanted.factor)
    ]
    net = sum(log.sign * powers[log] for log in logarithms[tree] if log in logs)
    is_slope = not is_energy and all(log.function == "ln" for log in logs)
    if not net or is_bare or is_slope:
        return None
    edits = {spot: edit for log in logs for spot, edit in _over([log], molar ** powers[log]).items()}
    cause = _("The logarithm of “{names}” depends on its unit, and pH and its like take mol/L.")
    former = _("It is taken in {unit}").format(unit=logs[0].unit.label)
    return Ambiguity(
        cause.format(names=listed([log.argument for log in logs])),
        [Choice(_("It is taken in {unit}").format(unit="mol/L"), edits), Choice(former, _over(logs), is_former=True)],
    )


def _of_percent(formula: Formula, logarithms: dict[Node, list[Logarithm]]) -> Ambiguity | None:
    """Find 2 - log10(T), where the 2 is the logarithm of 100 %."""
    for node in formula.nodes:
        if isinstance(node, Sum) and any(term in formula.plain_numbers for term in node.children):
            logs = [log for log in logarithms[node] if not log.unit.dimension]
            if sum(log.sign for log in logs):
                spots = [log.argument for log in logs]
                cause = _("The logarithm of “{names}” may be that of its number of percent, or of the fraction.")
                fraction = {spot: spot.in_product("{} / 100[%]") for spot in spots}
                choices = [Choice(_("45 % is 45"), _over(logs)), Choice(_("45 % is 0.45"), fraction, is_former=True)]
                return Ambiguity(cause.format(names=listed(spots)), choices)
    return None


def _not_of_the_reference(formula: Formula, logarithms: dict[Node, list[Logarithm]]) -> Ambiguity | None:
    """Find 10 log10(P) in dBm, with P not in mW. Where a number is added, as in … + 30, that converts it."""
    level, logs = formula.expression.unit.decibel_reference, logarithms[formula.tree]
    if level not in _REFERENCES or len(logs) != 1:
        return None
    sums = (node for node in formula.nodes if isinstance(node, Sum))
    if any(isinstance(term, Number) and not term.unit for total in sums for term in total.children):
        return None
    own, reference = logs[0].unit, read_unit(_REFERENCES[level])
    if own.dimension != reference.dimension or math.isclose(own.factor, reference.factor):
        return None
    cause = _("The logarithm of “{names}” depends on its unit, and {level} takes {unit}.")
    likely = Choice(_("It is taken in {unit}").format(unit=reference.label), _over(logs, reference))
    former = Choice(_("It is taken in {unit}").format(unit=own.label), _over(logs), is_former=True)
    return Ambiguity(
        cause.format(names=logs[0].argument.text, level=level, unit=reference.label), [likely, former], True
    )


def ratio_in_decibels(formula: Formula) -> Ambiguity | None:
    """Find a plain ratio that is declared in dB: 10 log10 of it for powers, and 20 log10 for amplitudes."""
    unit, spot = formula.expression.unit, formula.spot(formula.tree)
    if not unit.label.startswith("dB") or len(unit.symbols) != 1 or not is_plain_ratio(formula):
        return None
    dimensions = (dict(formula.unit(node).dimension) for node in formula.nodes)
    is_power = any(one.get("kg") == 1 and one.get("s") == -3 and "A" not in one for one in dimensions)
    is_squared = any(isinstance(node, Power) for node in formula.nodes)
    factors = (10, 20) if is_power or is_squared else (20, 10)
    choices = [Choice("", {spot: spot.replaced(f"{factor} log10({{}})")}) for factor in factors]
    former = {spot: spot.in_product(f"{{}} * 1[{unit.label}]")}
    cause = _("“{text}” is a plain ratio. In {unit}, powers take 10 log10 of it, and amplitudes 20 log10.")
    return Ambiguity(
        cause.format(text=listed([spot]), unit=unit.label),
        [*choices, Choice(_("It is in {unit}").format(unit=unit.label), former, is_former=True)],
    )


def is_plain_ratio(formula: Formula) -> bool:
    """Tell whether a formula only divides like by like. With a number, as in 8.686 t/tau, it may give decibels."""
    for part in formula.nodes:
        is_logarithm = isinstance(part, Call) and part.function in ("ln", "log10")
        if is_logarithm or "dB" in formula.unit(part).label or formula.about(part).logarithms:
            return False
    node = formula.tree
    while isinstance(node, Power) or (isinstance(node, Call) and node.function in ("sqrt", *KEEPING_THE_UNIT)):
        node = node.children[0]
    if not isinstance(node, Product):
        return formula.about(node).is_ratio
    is_quotient = {power for power, _factor in node.factors} == {1, -1}
    return is_quotient and not formula.unit(node).dimension and formula.plain_numbers.isdisjoint(node.children)


def _over(logs: list[Logarithm], unit: Unit | None = None) -> dict[Spot, Edit]:
    """Return the edits that divide each argument by `unit`, or else by its own."""
    return {log.argument: log.argument.in_product(f"{{}} / 1[{plain_spelling(unit or log.unit)}]") for log in logs}
