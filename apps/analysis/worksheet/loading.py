"""A worksheet file to validated keys, with a problem for each thing that is wrong."""

import re
import tomllib
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from apps.analysis import limits
from apps.analysis.characters import all_storable
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt, suggestion
from apps.analysis.worksheet import schema
from apps.analysis.worksheet.toml_errors import explain_toml_error

Spec = TypeVar("Spec", bound=BaseModel)
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_NESTED: dict[str, type[BaseModel]] = {
    "u": schema.ComponentSpec,
    "series": schema.SeriesSpec,
    "parameters": schema.ParameterSpec,
    "ranges": schema.RangeSpec,
    "levels": schema.RubricOptionSpec,
    "deductions": schema.RubricOptionSpec,
    "sample": schema.SampleSpec,
    "excluded": schema.Exclusion,
    "shared_errors": schema.SharedErrorSpec,
}


def decode(content: bytes) -> str:
    """Return the text of a UTF-8 file, as TOML demands. A guess at another encoding could change a unit."""
    if len(content) > limits.WORKSHEET_BYTES:
        raise _too_large()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
    else:
        if "\0" not in text:
            return text
        line = text[: text.index("\0")].count("\n") + 1
    raise AnalysisError("encoding", _("Line {line} is not UTF-8 text. Save the file as UTF-8.").format(line=line))


def normalised_text(text: str) -> str:
    return text.removeprefix("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(text: str) -> dict[str, Any]:
    """The keys of a worksheet, with `storable` text. Floats stay decimal, so that 40.40 keeps its last digit."""
    if len(text) > limits.WORKSHEET_BYTES:
        raise _too_large()
    text = normalised_text(text)
    try:
        keys: dict[str, Any] = all_storable(tomllib.loads(text, parse_float=Decimal))
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise AnalysisError("toml", explain_toml_error(text, error)) from None
    if isinstance(quoted := keys.get("format"), str) and quoted.strip() in (f"{schema.FORMAT}", f"{schema.FORMAT}.0"):
        keys["format"] = schema.FORMAT
    return keys


def validated(spec: type[Spec], given: Any, where: str, problems: list[Problem]) -> Spec | None:
    try:
        return spec.model_validate(given)
    except ValidationError as error:
        problems.extend(_problem(spec, where, detail) for detail in error.errors()[:10])
        return None


def known_keys(spec: type[BaseModel], given: dict[str, Any], where: str, problems: list[Problem]) -> dict[str, Any]:
    """Reports unknown keys and leaves them out, where the rest makes sense without them."""
    problems.extend(_unknown_key(spec, _joined(where, key), key) for key in given if key not in spec.model_fields)
    return {key: value for key, value in given.items() if key in spec.model_fields}


def _problem(spec: type[BaseModel], where: str, detail: ErrorDetails) -> Problem:
    keys = [key for key in detail["loc"] if isinstance(key, str)]
    place, key = _joined(where, *keys) or "worksheet", keys[-1] if keys else where.rpartition(".")[2]
    context = detail.get("ctx", {})
    match detail["type"]:
        case "extra_forbidden":
            return _unknown_key(_NESTED.get(keys[0], spec) if len(keys) > 1 else spec, place, key)
        case "value_error":
            message = str(context["error"])
        case "missing" if isinstance(detail["loc"][-1], int):
            message = _("“{key}” needs two entries, as in {key} = [a, b].").format(key=key)
        case "missing":
            message = _("“{key}” is missing.").format(key=key)
        case "literal_error":
            message = _("“{given}” is not a choice here. Use {choices}.")
            choices = ", ".join(re.findall(r"'[^']*'", context["expected"])) or context["expected"]
            message = message.format(given=excerpt(str(detail["input"])), choices=choices)
        case "string_type":
            message = _('“{key}” must be text in quotes, as in {key} = "…".').format(key=key)
        case "bool_type" | "bool_parsing":
            message = _("“{key}” must be true or false.").format(key=key)
        case "list_type" | "tuple_type":
            message = _("“{key}” must be a list in square brackets, as in {key} = [a, b].").format(key=key)
        case "too_short":
            message = _("“{key}” is too short: it needs at least {limit}.").format(key=key, limit=context["min_length"])
        case "model_type" | "dict_type":
            message = _("“{key}” must be a table of keys, as in {key} = {{ … }}.").format(key=key)
        case "string_too_short":
            message = _("Fill this in.")
        case "too_long" | "string_too_long":
            message = _("“{key}” is too long: the limit is {limit}.").format(key=key, limit=context["max_length"])
        case "float_parsing" | "float_type" | "finite_number":
            message = _("“{key}” must be a number.").format(key=key)
        case "int_parsing" | "int_type" | "int_from_float":
            message = _("“{key}” must be a whole number.").format(key=key)
        case "greater_than" | "greater_than_equal" | "less_than" | "less_than_equal":
            ((kind, limit),) = context.items()
            condition = f"{_SIGNS[kind]} {limit:g}"
            message = _("“{key}” must be {condition}.").format(key=key, condition=condition)
        case _other:
            message = _("“{key}” cannot take this value. Check what kind of value it needs.").format(key=key)
    return Problem(place, "error", "invalid", message)


def _unknown_key(spec: type[BaseModel], place: str, key: str) -> Problem:
    message = _("“{key}” is not a known key.").format(key=excerpt(key)) + suggestion(key, spec.model_fields)
    return Problem(place, "error", "unknown-key", message)


def _joined(*parts: str) -> str:
    return ".".join(filter(None, parts))


def _too_large() -> AnalysisError:
    message = _("The worksheet is larger than {limit} MB.").format(limit=limits.WORKSHEET_BYTES // 1_000_000)
    return AnalysisError("too-large", message)
