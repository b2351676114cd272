"""A chosen column as the texts to store. They keep the file's digits and name its unit; the engine converts them."""

from dataclasses import replace
from decimal import Decimal

from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import read_number
from apps.analysis.problems import AnalysisError
from apps.analysis.tables.mapping import fitting_unit, possible_units
from apps.analysis.tables.model import ColumnChoice, DataFile, FileColumn
from apps.analysis.tables.questions import Question, option
from apps.analysis.tables.unit_names import split_power, tidy_unit
from apps.analysis.tables.values import PLUS_MINUS
from apps.analysis.units.parsing import read_unit_as, turns_doubt
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.definitions import Measurable


def describe_choice(data: DataFile, target: Measurable, choice: ColumnChoice) -> str:
    """A sentence on the conversion, or "" if there is none. Raises `AnalysisError` if the unit does not fit."""
    if choice.source is None:
        return ""
    unit, u_unit = _units(data, target, choice)
    sentences = []
    if power := _powers(data, choice)[0]:
        sentences.append(_("The numbers are multiplied by {factor}.").format(factor=f"10^{power}"))
    as_times = target.clock and _has_times(data.columns[choice.source])
    if _converts(unit, target.unit) and not as_times:
        message = _("Converted from {given} to {wanted}.")
        sentences.append(message.format(given=unit.described(), wanted=target.unit.described()))
    if doubt := turns_doubt(unit, target.unit):
        sentences.append(doubt)
    if u_unit is None:
        sentences.append(_("The uncertainties are percentages of the values."))
    elif _converts(u_unit.interval, unit.interval) and _converts(u_unit.interval, target.unit.interval):
        message = _("The uncertainties are converted from {given} to {wanted}.")
        sentences.append(message.format(given=u_unit.described(), wanted=target.unit.described()))
    return " ".join(sentences)


def questions_about(data: DataFile, target: Measurable, choice: ColumnChoice) -> list[Question]:
    """Return the file's questions on the chosen columns. A target for times of day settles what 13:05 is."""
    indices = (choice.source, choice.uncertainty, *choice.further)
    names = {_chosen(data, index).name for index in indices if index is not None}
    asked = (question for question in data.questions if names.intersection(question.columns))
    return [question for question in asked if not (target.clock and question.key.startswith("times:"))]


def readings_for(data: DataFile, target: Measurable, choice: ColumnChoice) -> list[list[str]]:
    """Return the cells of the chosen column, and of each further one with its own uncertainties."""
    owned = {column.uncertainty_of: index for index, column in enumerate(data.columns)}
    further = (replace(choice, source=i, uncertainty=owned.get(data.columns[i].name)) for i in choice.further)
    return [cells_for(data, target, one) for one in (choice, *further)]


def cells_for(data: DataFile, target: Measurable, choice: ColumnChoice) -> list[str]:
    """One text for each row, such as 1.73, 173 cm or 173 ± 5 cm. Raises like `describe_choice`, or if in doubt."""
    if choice.source is None:
        return [""] * len(data.columns[0].texts)
    _refuse_doubts(data, target, choice)
    unit, u_unit = _units(data, target, choice)
    column = data.columns[choice.source]
    stated = [""] * len(column.texts) if choice.uncertainty is None else _numbers(data.columns[choice.uncertainty])
    suffix = _suffix(unit) if _converts(unit, target.unit) else ""
    apart = u_unit is None or _converts(u_unit.interval, unit.interval)
    own, others = _suffix(unit), " %" if u_unit is None else _suffix(u_unit)
    power, u_power = _powers(data, choice)
    cells = []
    for row, (text, size) in enumerate(zip(column.texts if target.clock else _numbers(column), stated, strict=True)):
        value, _sign, typed = text.partition(PLUS_MINUS)
        value, typed = _scaled(value, power), _scaled(typed, power)
        size = _scaled(size.partition(PLUS_MINUS)[0], u_power)
        shown = "" if power else column.as_shown.get(row, "")
        names_unit = bool(shown and read_number(shown).unit)
        value = shown or value
        if not value:
            cells.append("")
        elif names_unit and not size:
            cells.append(f"{value}{PLUS_MINUS}{typed}{own}" if typed else value)
        elif ":" in value or names_unit:
            cells.append(f"{value}{PLUS_MINUS}{size}{others}" if size else value)
        elif size and apart:
            # A unit after the ± would count for both numbers, unless the value has its own.
            cells.append(f"{value}{suffix if u_unit is None else own}{PLUS_MINUS}{size}{others}")
        else:
            cells.append(f"{value}{PLUS_MINUS}{size or typed}{suffix}" if size or typed else value + suffix)
    return cells


def _refuse_doubts(data: DataFile, target: Measurable, choice: ColumnChoice) -> None:
    of_the_table = (question for question in data.questions if not question.columns)
    for question in (*of_the_table, *questions_about(data, target, choice)):
        if question.chosen is None:
            raise question.error()
    column = _chosen(data, choice.source)
    if not choice.unit and (units := possible_units(column, target)):
        message = _("The header “{name}” may have a unit in it. Give the unit of its numbers, as in {options}.")
        options = ", ".join(option("--unit", target.symbol, unit) for unit in units)
        raise AnalysisError("ambiguous", message.format(name=column.name, options=options))


def _units(data: DataFile, target: Measurable, choice: ColumnChoice) -> tuple[Unit, Unit | None]:
    """Of the values, and of their uncertainties; None where those are percentages of the values."""
    column = _chosen(data, choice.source)
    unit = _unit(column, "s" if _has_times(column) else tidy_unit(choice.unit), target)
    if choice.uncertainty is None:
        return unit, unit
    sizes = _chosen(data, choice.uncertainty)
    if sizes.unit == "%" and unit.label != "%":
        return unit, None
    # Where the two share a unit, a correction of it holds for both.
    if sizes.unit in ("", column.unit):
        return unit, unit
    return unit, _unit(sizes, fitting_unit(sizes, target) or sizes.unit, target)


def _powers(data: DataFile, choice: ColumnChoice) -> tuple[int, int]:
    """The powers of ten in the units of the values, and of their uncertainties."""
    column = _chosen(data, choice.source)
    power = 0 if _has_times(column) else split_power(tidy_unit(choice.unit))[0]
    own = "" if choice.uncertainty is None else _chosen(data, choice.uncertainty).unit
    return power, power if own in ("", column.unit) else split_power(own)[0]


def _scaled(number: str, power: int) -> str:
    """With the same digits, so that the last one keeps its meaning."""
    return str(Decimal(number).scaleb(power)).lower() if number and power else number


def _has_times(column: FileColumn) -> bool:
    return any(":" in text for text in column.texts)


def _chosen(data: DataFile, index: int | None) -> FileColumn:
    if index is None or not 0 <= index < len(data.columns):
        raise AnalysisError("bad-option", _("The file has no such column. Choose the column again."))
    return data.columns[index]


def _unit(column: FileColumn, text: str, target: Measurable) -> Unit:
    try:
        bare = split_power(text)[1]
        unit = read_unit_as(bare, target.unit) if bare else target.unit
        unit.conversion_to(target.unit)
    except AnalysisError as error:
        message = _("“{name}” cannot go into {target}. {reason} Choose another column, or correct its unit.")
        raise AnalysisError(
            error.code, message.format(name=column.name, target=target.title, reason=error.message)
        ) from None
    return unit


def _converts(given: Unit, wanted: Unit) -> bool:
    scale, shift = (given.interval if wanted.level == 0 else given).conversion_to(wanted)
    return abs(scale - 1) > 1e-12 or abs(shift) > 1e-12


def _suffix(unit: Unit) -> str:
    """After a number, 1/s would run into its digits."""
    text = unit.label if unit.text[:1] in "1(" else unit.text
    return f" {text or 'dimensionless'}"


def _numbers(column: FileColumn) -> list[str]:
    """The texts, with times as seconds."""
    return [f"{value:.15g}" if ":" in text else text for text, value in zip(column.texts, column.values, strict=True)]
