"""The flags that `read` and `analyse --data` share."""

from argparse import Namespace
from dataclasses import fields

from apps.analysis.tables import ReadOptions

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def reader_options(options: Namespace) -> ReadOptions:
    given = {field.name: getattr(options, field.name) for field in fields(ReadOptions)}
    given["separator"] = _SEPARATOR_NAMES.get(options.separator, options.separator)
    given["answers"] = dict(options.answers)
    return ReadOptions(**given)
