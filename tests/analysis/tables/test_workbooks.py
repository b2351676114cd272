"""Workbooks, the limits, and files that are not what they seem."""

from contextlib import suppress
from datetime import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.analysis import limits
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import LARGEST_FILE, bounds
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import ONE
from tests.analysis.tables.files import ods, read, refusal, values, xls, xlsx, zipped

TABLE = [["t (s)", "x"], [1, 2.5], [2, 3.5]]


def test_the_first_sheet_with_a_table_is_read_and_others_can_be_chosen():
    content = xlsx(Cover=[["Group", 4]], Data=TABLE, More=[["y"], [7]])
    data = read(content)
    assert (values(data), data.options.sheet) == ({"t": [1, 2], "x": [2.5, 3.5]}, "Data")
    assert data.sheets == ["Cover", "Data", "More"]
    assert "“More”" in data.notes[0]
    assert values(read(content, sheet="More")) == {"y": [7]}
    assert refusal(content, sheet="Less").code == "bad-option"


def test_stored_numbers_ignore_the_decimal_mark_of_typed_ones():
    data = read(xlsx(S=[["x", "at"], [1.234, time(13, 5)], ["2,5", time(14)]]))
    assert (values(data), data.notes) == ({"x": [1.234, 2.5], "at": [47100, 50400]}, [])


def test_xls_and_ods():
    expected = {"Column A": [1.5, 1.5], "Column B": [2, 2]}
    assert values(read(xls({(0, 0): 1.5, (0, 1): 2, (1, 0): 1.5, (1, 1): 2}))) == expected
    assert values(read(ods((2, [(1.5, 1), (2, 1), (None, 16000)]), (1_000_000, [(None, 16384)])))) == expected


@pytest.mark.parametrize(
    "build",
    [
        lambda: b"1" * (LARGEST_FILE + 1),
        lambda: b"1\n" * (limits.ROWS + 1),
        lambda: b"1;" * (bounds.COLUMNS + 1),
        lambda: xlsx({"XFD1048576": 1}, S=TABLE),
        lambda: xlsx({"ZZ100000": 1}, S=TABLE),
        lambda: ods((10**9, [(1, 1)])),
        lambda: ods((1, [(None, 10**9), (1, 1)])),
        lambda: xls({(0, 0): 1, (65535, 100): 2}),
    ],
)
def test_too_much_is_refused_with_the_limit(build):
    error = refusal(build())
    assert error.code == "too-large"
    assert "limit" in error.message or "at most" in error.message


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(bounds, "UNPACKED_BYTES", 1000)
    assert "Unpacked" in refusal(xlsx(S=TABLE)).message


def test_damaged_workbooks_and_other_archives():
    assert refusal(xlsx(S=TABLE)[:-200]).code == "damaged"
    assert refusal(xls({(0, 0): 1})[:700]).code == "damaged"
    assert refusal(zipped({"data.csv": "1,2"})).code == "file-type"


PIECES = [
    *'\n\n\n,,;\t "#.-±/:()[]%$\\°',
    "1",
    "0",
    "25",
    "1,234",
    "1.5",
    "e",
    "e308",
    "x",
    "dx",
    "m",
    "cm",
    "13:05",
    "NaN",
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "header_row": st.integers(-1, 4),
        "cells": st.sampled_from(["B2:C", "2:3", "A:A", "Z9:Z9"]),
        "transposed": st.booleans(),
        "decimal_mark": st.sampled_from(".,"),
        "separator": st.sampled_from(",; \t"),
    },
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.binary() | st.lists(st.sampled_from(PIECES), min_size=5, max_size=60).map("".join), st.just({}) | OPTIONS)
def test_any_bytes_give_a_table_or_a_message(content, options):
    try:
        data = read(content, **options)
    except AnalysisError:
        return
    assert len({len(cells) for c in data.columns for cells in (c.values, c.u, c.texts)}) == 1
    for column in data.columns:
        for text, value, u in zip(column.texts, column.values, column.u, strict=True):
            if text and ":" not in text:
                reading = read_value(text, ONE)
                assert (reading.value, reading.u) == (value, u)


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([xls({(0, 0): 1, (1, 1): 2}), ods((2, [(1, 2)]))]), st.integers(8, 1650), st.binary(min_size=4))
def test_a_spoilt_workbook_gives_a_table_or_a_message(content, place, noise):
    place %= len(content)
    with suppress(AnalysisError):
        assert read(content[:place] + noise + content[place + len(noise) :]).columns
