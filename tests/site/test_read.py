"""`labsite read` and `labsite analyse --data`."""

import json

import pytest

from labsite.cli import main

WORKSHEET = """
format = 1
[tables.d.columns]
l = { unit = "m", values = [9, 9, 9, 9] }
T = { unit = "s" }
v = { unit = "m/s", formula = "l / T" }
"""


@pytest.fixture
def labsite(tmp_path, monkeypatch, capsys):
    """Runs a command beside sheet.toml and data.csv, and gives its status and what it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sheet.toml").write_text(WORKSHEET)

    def run(command, data):
        (tmp_path / "data.csv").write_text(data, encoding="utf-8")
        status = main(command.split())
        printed = capsys.readouterr().out
        return status, json.loads(printed) if "--json" in command else printed

    return run


def problems(result):
    return [(problem["where"], problem["level"], problem["code"]) for problem in result["problems"]]


def test_read_prints_json(labsite):
    column = {"name": "x", "unit": "m", "values": [1.5, 2], "u": [0.1, None], "uncertainty_of": None}
    assert labsite("read data.csv --json", "x (m)\n1,5 ± 0,1\n2") == (0, {"columns": [column], "notes": []})


def test_read_takes_options_and_prints_a_table(labsite):
    command = "read data.csv --separator tab --decimal-mark , --cells B:B --header-row 1 --no-transposed"
    status, printed = labsite(command, "n\tN\n1\t1.234\n2\t2.000")
    assert (status, printed.split()[:3]) == (0, ["N", "1234", "2000"])


@pytest.mark.parametrize("file", ["data.csv", "absent.csv"])
def test_an_unreadable_file_still_gives_json(labsite, file):
    status, result = labsite(f"read {file} --json", "only words")
    assert (status, result["columns"], len(result["notes"])) == (1, [], 1)


def test_data_replaces_inline_values_and_is_converted(labsite):
    status, result = labsite("analyse sheet.toml --data d=data.csv --json", "T (ms);l (cm);Δl\n500;100;2\n250;150;2")
    columns = result["tables"]["d"]["columns"]
    assert (status, problems(result)) == (0, [])
    assert columns["v"]["values"] == pytest.approx([2, 6])
    assert columns["l"]["u"] == pytest.approx([0.02, 0.02])


def test_notes_and_guesses_are_warnings(labsite):
    status, result = labsite("analyse sheet.toml --data d=data.csv --json", "l,b\n4,2\n6,3\nMean,2.5")
    expected = [("tables.d", "warning", "data-file"), ("tables.d.columns.T", "warning", "guessed-column")]
    assert (status, problems(result)) == (0, expected)


@pytest.mark.parametrize(
    ("option", "data", "where", "code"),
    [
        ("e=data.csv", "l,T\n1,2", "tables.e", "unknown-name"),
        ("d=absent.csv", "", "tables.d", "unreadable"),
        ("d=data.csv", "T\n2", "tables.d.columns.l", "no-column"),
        ("d=data.csv", "l (kg),T\n1,2", "tables.d.columns.l", "unit-mismatch"),
    ],
)
def test_failures_are_errors(labsite, option, data, where, code):
    status, result = labsite(f"analyse sheet.toml --data {option} --json", data)
    assert (status, problems(result)[0]) == (1, (where, "error", code))


def test_data_takes_the_readers_options(labsite):
    command = "analyse sheet.toml --data d=data.csv --json --separator tab --decimal-mark , --cells 1:2"
    status, result = labsite(command, "l\tT\n1.200\t2\n9\t9")
    assert (status, result["tables"]["d"]["columns"]["v"]["values"]) == (0, [600])


def test_the_readers_options_need_a_file(labsite):
    assert labsite("analyse sheet.toml --sheet Data", "")[0] == 2


def test_sample_data_fill_what_no_file_does(labsite, tmp_path):
    sample = '[quantities]\nm = { unit = "kg" }\n[sample.values]\nm = "250 g"\n"d.T" = [3, 3, 3, 3]'
    (tmp_path / "sheet.toml").write_text(WORKSHEET + sample)
    for option, speeds in (("", [3, 3, 3, 3]), ("--data d=data.csv", [2])):
        status, result = labsite(f"analyse sheet.toml --sample --json {option}", "l,T\n4,2")
        assert (status, result["quantities"]["m"]["value"]) == (0, 0.25)
        assert result["tables"]["d"]["columns"]["v"]["values"] == speeds


def test_a_worksheet_without_sample_data_says_so(labsite):
    assert ("sample", "warning", "no-sample") in problems(labsite("analyse sheet.toml --sample --json", "")[1])
