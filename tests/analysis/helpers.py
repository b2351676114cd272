import json

from apps.analysis.worksheet import as_json, compile_worksheet, evaluate

# Measured by C. Safont, Materials Matemàtics 2011, no. 2.
COLUMN = """
format = 1
title = "A column in July"
[quantities]
a = { unit = "m", value = 1.73, u = 0.005 }
o = { unit = "m", value = 0.71, u = 0.015 }
s = { unit = "m", value = 11.4, u = 0.125 }
H = { unit = "m", formula = "a / o * s" }
"""


def analyse(entries=None, teams=None, columns=None, fit=None, keys=None, **quantities):
    """A worksheet from keywords: text is a formula, `columns` make the table `d`, and `fit` is `f`, of d.y on d.x."""
    document = {
        "format": 1,
        "quantities": {
            name: {"formula": given} if isinstance(given, str) else given for name, given in quantities.items()
        },
    }
    if columns:
        described = {
            name: given if isinstance(given, dict) else {"values": list(given)} for name, given in columns.items()
        }
        document["tables"] = {"d": {"columns": described}}
    if fit is not None:
        document["fits"] = {"f": {"x": "d.x", "y": "d.y"} | fit}
    analysis = evaluate(compile_worksheet(document | (keys or {})), entries, teams)
    json.dumps(as_json(analysis), allow_nan=False)
    return analysis


def value_and_u(result):
    return result.value, result.u


def codes(analysis):
    return {(problem.where, problem.code) for problem in analysis.problems}
