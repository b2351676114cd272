"""What a result's figures mean, in a first-year student's words."""

import math

from apps.analysis.conventions import Conventions
from apps.analysis.formulas.calls import catalogue
from apps.analysis.formulas.expressions import Expression
from apps.analysis.language import dof_in_words, ngettext
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_concise, show_exact, show_number, show_percent, show_terms
from apps.analysis.numbers.rounding import last_place, round_uncertainty, to_place, trimmed
from apps.analysis.propagation.monte_carlo import MonteCarlo
from apps.analysis.report.blocks import Block, Paragraph, Tone
from apps.analysis.report.phrases import (
    at_precision,
    degrees_of_freedom_text,
    paragraph,
    percent_of_confidence,
    result_text,
    uncertainty_text,
)
from apps.analysis.statistics.columns import Consistency, MeanOfColumn
from apps.analysis.statistics.comparison import Comparison
from apps.analysis.statistics.readings import Readings
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.worksheet.results import Result
from apps.analysis.worksheet.suspects import Suspect


def coverage(result: Result) -> list[Block]:
    """Which ± this is, the interval that goes with it, and other ways to write it."""
    rounded = result.rounded
    if rounded is None or rounded.u is None:
        return []
    relative = _("That is {share} of the value.").format(share=show_percent(result.relative)) if result.relative else ""
    if result.is_limit:
        sentences = [_("The ± is a limit of error, so it is not expanded further."), relative]
    else:
        student = _("Student’s t, with ν = {dof} degrees of freedom").format(dof=degrees_of_freedom_text(result.dof))
        basis = student if math.isfinite(result.dof) else _("normal distribution")
        interval = _(
            "For {confidence} confidence, multiply it by the coverage factor {k} ({basis}): "
            "± {expanded}, or from {low} to {high}."
        ).format(
            confidence=percent_of_confidence(result),
            k=show_number(result.k, 3),
            basis=basis,
            expanded=uncertainty_text(result.expanded, result),
            low=at_precision(result.value - result.expanded, result, result.expanded),
            high=at_precision(result.value + result.expanded, result, result.expanded),
        )
        sentences = [_("The ± is one standard uncertainty."), relative, interval]
    sentences.append(_("In short form the result is {text}.").format(text=show_concise(rounded, result.unit.label)))
    if result.u_random and result.u_systematic:
        parts = [(" ± ", to_place(trimmed(u), last_place(rounded.u))) for u in (result.u_random, result.u_systematic)]
        text = _("With its random and its systematic part apart it is {text}; more readings shrink only the first.")
        sentences.append(text.format(text=show_terms(rounded.value, parts, result.unit.label)))
    return [paragraph(*sentences)]


def extremes(result: Result) -> list[Block]:
    found, rounded = result.extremes, result.rounded
    if (
        found is None
        or rounded is None
        or result.derivation is None
        or result.reduction
        or not (found.plus or found.minus)
    ):
        return []
    if any(row.sensitivity is None for row in result.budget):  # Correlated inputs cannot all be at their worst.
        return []
    width = max(found.plus, found.minus)
    low, high = (at_precision(result.value + change, result, width) for change in (-found.minus, found.plus))
    text = _("With each input anywhere within its ±, the result stays between {low} and {high}.").format(
        low=low, high=high
    )
    if found.lopsided:
        place = last_place(round_uncertainty(min(filter(None, (found.plus, found.minus))), result.conventions.digits))
        value, plus, minus = (to_place(trimmed(number), place) for number in (result.value, found.plus, found.minus))
        shown = show_terms(value, [(" +", plus), (" −", minus)], result.unit.label)
        if plus != minus:
            text += " " + _("That range is lopsided, which a single ± hides: {text}.").format(text=shown)
    return [paragraph(text)]


def monte_carlo(result: Result, simulation: MonteCarlo) -> Paragraph:
    width = (simulation.high - simulation.low) / 4
    interval = _(
        "Monte Carlo check: the calculation was repeated a million times, with random errors on the inputs. "
        "{confidence} of the results lie between {low} and {high}."
    ).format(
        confidence=percent_of_confidence(result),
        low=at_precision(simulation.low, result, width),
        high=at_precision(simulation.high, result, width),
    )
    if simulation.mean is None or simulation.sd is None:
        moments = _("With so few readings, only this interval is meaningful.")
    else:
        moments = _("Their mean is {mean} and their standard deviation {sd}.")
        moments = moments.format(
            mean=at_precision(simulation.mean, result, width), sd=uncertainty_text(simulation.sd, result)
        )
    if simulation.agrees:
        return paragraph(interval, moments, _("That agrees with the usual rule."), tone="good")
    return paragraph(interval, moments, _("That differs from the usual rule, so quote this interval."), tone="warning")


def comparison(result: Estimate, found: Comparison) -> Paragraph:
    reference = result_text(found.reference, exact_digits=15)
    difference = at_precision(found.discrepancy, result, found.u)
    if found.relative is not None:
        difference += f" ({show_percent(found.relative)})"
    if found.verdict is None:
        text = _(
            "It differs from {reference} by {difference}. Without an uncertainty, nothing says whether that matters."
        )
        return paragraph(text.format(reference=reference, difference=difference), tone="note")
    verdicts: dict[str, tuple[str, Tone]] = {
        "compatible": (_("Compatible with {reference}."), "good"),
        "doubtful": (_("Doubtful against {reference}."), "warning"),
        "incompatible": (_("Incompatible with {reference}."), "warning"),
    }
    verdict, tone = verdicts[found.verdict]
    text = _("They differ by {difference}, which is z = {z} times the uncertainty of the difference ({p}).")
    weak = (
        _("The verdict is weak: with so few readings, such a difference can still be chance.") if found.is_weak else ""
    )
    if found.is_vague:
        weak, tone = _why_vague(found), "warning"
    facts = text.format(difference=difference, z=show_exact(round(found.z or 0, 2), digits=3), p=p_text(found.p or 0))
    return paragraph(verdict.format(reference=reference), facts, weak, tone=tone)


def _why_vague(found: Comparison) -> str:
    if found.has_stray:
        return _("That says little while a stray row pulls at the fit behind this result. Check that row first.")
    return _("That says little: the uncertainty is so large that very different values would be compatible too.")


def p_text(p: float) -> str:
    return f"p\u00a0<\u00a0{show_exact(0.001)}" if p < 0.001 else f"p\u00a0=\u00a0{show_number(p, 2)}"


def readings_statistics(result: Result, readings: Readings) -> Paragraph:
    summary, unit = readings.summary, result.unit.label
    if summary.sd is None or summary.sem is None:
        return paragraph(_("One reading shows no scatter, so only the instrument’s error counts."))
    text = _(
        "The {n} readings scatter by s = {sd} ({sd_n} when dividing by n). Their mean is known better than any one of "
        "them: its error is s/√n = {sem}."
    ).format(
        n=summary.n,
        sd=show_number(summary.sd, 3, unit),
        sd_n=show_number(summary.sd_n, 3, unit),
        sem=show_number(summary.sem, 3, unit),
    )
    if result.conventions.repeats == "larger":
        rule = _("This course takes the larger of twice that and the instrument’s error, {error}.")
    else:
        rule = _("The instrument’s error, {error}, does not shrink with averaging, and is added in quadrature.")
    return paragraph(
        text, rule.format(error=show_number(readings.instrument_error, 3, unit)) if readings.instrument_error else ""
    )


def advice(readings: Readings) -> Paragraph:
    """What to do next. It gives no figure from which a concealed result could be worked out."""
    text = ngettext("Take {count} more reading.", "Take {count} more readings.", readings.still_needed)
    countdown = text.format(count=readings.still_needed) if readings.still_needed else ""
    if readings.advice == "replace":
        rows = ", ".join(str(row + 1) for row in readings.far_off[:10])
        text = ngettext(
            "Reading {rows} is far off: repeat it.", "Readings {rows} are far off: repeat them.", len(readings.far_off)
        )
        return paragraph(text.format(rows=rows), countdown, tone="warning")
    if countdown:
        return paragraph(countdown, tone="note")
    gain = ""
    if readings.would_gain:
        text = _("Twice as many readings would make the uncertainty about {share} smaller.")
        gain = text.format(share=show_percent(round(readings.gain * 20) / 20))
    if readings.advice == "more":
        return paragraph(gain, tone="note")
    return paragraph(_("That is enough readings."), gain, tone="good")


def misread_question() -> str:
    return _("This one is far from the others. Was it misread? If you cannot tell, keep it.")


def question_at_cell(suspect: Suspect) -> str:
    if suspect.far_from == "others":
        text = _("This one is far from the others. Did you mean {text}?") if suspect.meant else misread_question()
    elif suspect.meant:
        text = _("This row is far from the curve that the others follow. Did you mean {text}?")
    else:
        text = _("This row is far from the curve that the others follow. Was it misread? If you cannot tell, keep it.")
    return text.format(text=suspect.meant)


def reduction(result: Result) -> list[Block]:
    """How each mean in the formula got its uncertainty."""
    blocks: list[Block] = []
    for item in result.derivation.inputs if result.derivation else ():
        account, unit = item.account, item.unit.label
        if isinstance(account, MeanOfColumn):
            blocks.append(paragraph(*_mean(account, unit, "" if result.reduction else f"{item.text}:")))
    blocks += map(paragraph, catalogue.explanations(result.derivation.uses if result.derivation else ()))
    accounts = (item.account for item in (result.derivation.inputs if result.derivation else ()))
    return blocks + [paragraph(consistency(a)) for a in accounts if isinstance(a, Consistency) and a.dof]


def logarithms(formula: Expression | None) -> list[Block]:
    """Which number each logarithm took from something with a unit."""
    blocks: list[Block] = []
    for text, unit in formula.logarithms if formula else ():
        if unit.dimension:
            note = _("The logarithm takes the number of {name} in {unit}. In another unit it would be shifted.")
        else:
            note = _("The logarithm takes {name} as a pure number, in which 1 {unit} is {factor}.")
        blocks.append(paragraph(note.format(name=text, unit=unit.label, factor=show_exact(unit.factor, digits=4))))
    return blocks


def _mean(account: MeanOfColumn, unit: str, lead: str) -> list[str]:
    summary = account.summary
    sizes = {"n": summary.n, "sem": show_number(summary.sem, 3, unit), "own": show_number(account.own, 3, unit)}
    if summary.n == 1:
        text = _("There is only one value, so its own uncertainty is used.")
    elif account.is_tied:
        text = _(
            "The {n} values share readings, so their scatter does not give the error of their mean. Traced back to "
            "the readings, it is {own}."
        )
    elif not account.own:
        text = _("The scatter of the {n} values gives their mean an error of s/√n = {sem}.")
    elif account.from_scatter:
        text = _(
            "The scatter of the {n} values gives their mean an error of s/√n = {sem}. Their own error bars would give "
            "only {own}. Both measure the same thing, so the larger is used: the scatter."
        )
    else:
        text = _(
            "The error bars of the {n} values give their mean an error of {own}. Their scatter would give only "
            "s/√n = {sem}. Both measure the same thing, so the larger is used: the error bars."
        )
    shared = _("An error of {shared} is common to all of them. It does not average away, and comes on top.")
    has_shared = account.shared and summary.n > 1 and math.isfinite(account.shared)
    return [
        lead,
        text.format(**sizes),
        shared.format(shared=show_number(account.shared, 3, unit)) if has_shared else "",
    ]


def consistency(account: Consistency) -> str:
    text = _("About it, χ² = {chi2} for {dof} ({p}).")
    text = text.format(chi2=show_number(account.chi2, 3), dof=dof_in_words(account.dof), p=p_text(account.p))
    widened = _("The values disagree, so the uncertainty is multiplied by √(χ²/ν).")
    return f"{text} {widened}" if account.is_poor else text


def conventions_in_words(conventions: Conventions) -> list[str]:
    return [
        {
            "quadrature": _(
                "Uncertainties are added in quadrature; each ± is one standard uncertainty unless it says otherwise."
            ),
            "linear": _("Uncertainties are added linearly, as the worst case, so each ± is a limit of error."),
        }[conventions.propagation],
        {
            "1": _("They are rounded to one significant digit."),
            "2": _("They are rounded to two significant digits."),
            "1-or-2": _("They are rounded to one significant digit, or two if the first is a 1."),
            "pdg": _("They are rounded by the Particle Data Group’s rule: two digits up to 354, else one."),
        }[conventions.digits],
        {
            "rectangular": _("A resolution r counts as r/√12."),
            "full": _("A resolution counts in full."),
            "half": _("A resolution counts half."),
        }[conventions.resolution],
        {
            "quadrature": _("For repeated readings, the error of the mean and the instrument’s are combined."),
            "larger": _(
                "For repeated readings, the larger of twice the error of the mean and the instrument’s is taken."
            ),
        }[conventions.repeats],
        {
            "chauvenet": _("Outliers are flagged by Chauvenet’s criterion, and never dropped without a reason."),
            "2s": _("Readings more than 2s from the mean are flagged, and never dropped without a reason."),
            "none": _("No outliers are flagged."),
        }[conventions.outliers],
        _("Two results are compatible if z is below 2, doubtful below 3, and otherwise incompatible."),
    ]
