"""Nothing bridges stretches that a condition keeps apart, while an empty or excluded row is passed over."""

import numpy as np
import pytest

from apps.analysis.worksheet import Entry
from tests.analysis.helpers import analyse, codes, value_and_u

NAN = np.nan
COLUMNS = {
    "x": range(10),
    "y": {"values": [0, 6, 8, 12, 0, 0, 7, 9, 0, 20], "u": 0.1},
    "high": {"formula": "where(y, y > 5)"},
    "twice": {"formula": "2 high"},
}


def test_an_area_is_that_of_the_stretches_also_through_other_columns():
    found = analyse(columns=COLUMNS, direct="integral(d.x, where(d.y, d.y > 5))", later="integral(d.x, d.twice) / 2")
    for result in found.quantities.values():
        assert value_and_u(result) == pytest.approx((7 + 10 + 8, 0.1 * np.linalg.norm([0.5, 1, 0.5, 0.5, 0.5])))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("diff(high)", [NAN, NAN, 2, 4, NAN, NAN, NAN, 2, NAN, NAN]),
        ("derivative(x, high)", [NAN, 2, 3, 4, NAN, NAN, 2, 2, NAN, NAN]),
        ("smooth(high, 3)", [NAN, NAN, 26 / 3, *[NAN] * 7]),
        ("smooth(high, 5)", [NAN] * 10),
        ("running_integral(x, high)", [NAN, 0, 7, 17, NAN, NAN, 17, 25, NAN, 25]),
        ("running_sum(high)", [NAN, 6, 14, 26, NAN, NAN, 33, 42, NAN, 62]),
        ("diff(y - mean(high))", [NAN, 6, 2, 4, -12, 0, 7, 2, -9, 20]),
    ],
)
def test_neighbours_are_in_the_same_stretch(formula, expected):
    found = analyse(columns=COLUMNS | {"z": {"formula": formula}})
    assert found.columns["d.z"].value == pytest.approx(expected, nan_ok=True)
    assert not found.problems


def test_an_empty_or_excluded_row_is_still_bridged():
    columns = {"x": range(6), "y": [10, "", 10, 0, 10, 10]}
    found = analyse({"tables.d": Entry(excluded={3: "slip"})}, columns=columns, q="integral(d.x, where(d.y, d.y > 5))")
    assert found.quantities["q"].value == pytest.approx(50)


@pytest.mark.parametrize(("names", "area"), [("abababab", 6), ("aaabbaaa", 4), ("abaabbab", None)])
def test_series_that_take_turns_in_one_table_are_each_one_stretch(names, area):
    columns = {"x": range(8), "y": [1] * 8, "g": {"text": True, "values": list(names)}}
    found = analyse(columns=columns, q='integral(d.x, where(d.y, d.g == "a"))')
    assert codes(found) == (set() if area else {("quantities.q", "gaps")})
    assert [result.value for result in found.quantities.values()] == ([area] if area else [])
