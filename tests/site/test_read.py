"""`labsite read` and `labsite analyse --data`."""

import json

import pytest

from labsite import analyse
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


def test_what_is_left_out_is_a_warning(labsite):
    status, result = labsite("analyse sheet.toml --data d=data.csv --json", "l,T\n4,2\n6,3\nMean,2.5")
    assert (status, problems(result)) == (0, [("tables.d", "warning", "data-file")])


@pytest.mark.parametrize(
    ("data", "words", "speeds"),
    [
        ("a,b\n4,2\n9,3", "--column l=a", [2, 3]),
        ("a,b\n4,2\n8,2", "--column l=b", [0.5, 0.25]),
        ("l,T (ticks)\n4,2\n9,3", "--unit T=s", [2, 3]),
        ("l\tT\n987\t1\n1,234\t2", "--answer commas=thousands", [987, 617]),
        ("l,T\n1,1\n4,2\n3,5\n8,8", "--answer row-5=omit", [1, 2, 0.6]),
    ],
)
def test_an_error_gives_the_words_that_settle_it(labsite, data, words, speeds):
    status, result = labsite("analyse sheet.toml --data d=data.csv --json", data)
    assert (status, words in result["problems"][0]["message"]) == (1, True)
    assert not any(result["tables"].get("d", {}).get("columns", {}).get("v", {}).get("values", []))
    status, result = labsite(f"analyse sheet.toml --data d=data.csv --json {words}", data)
    assert (status, result["tables"]["d"]["columns"]["v"]["values"]) == (0, speeds)


@pytest.mark.parametrize(("words", "code"), [("--column l=z", "bad-option"), ("--column z=l", "unknown-name")])
def test_a_column_that_is_not_there(labsite, words, code):
    status, result = labsite(f"analyse sheet.toml --data d=data.csv --json {words}", "l,T\n4,2")
    assert (status, problems(result)[0][2]) == (1, code)


def test_python_takes_the_same_words(tmp_path):
    (path := tmp_path / "data.csv").write_text("a\tb\n987\t1\n1,234\t2")
    assert analyse(WORKSHEET, {"d": path}).as_json()["problems"][0]["code"] == "ambiguous"
    results = analyse(WORKSHEET, {"d": path}, columns={"l": "a"}, units={"l": "mm"}, answers={"commas": "thousands"})
    assert results.table("d")["v"].tolist() == pytest.approx([0.987, 0.617])


@pytest.mark.parametrize(
    ("words", "excluded"), [("", None), ("--answer excluded=drop", []), ("--answer excluded=keep", [0])]
)
def test_exclusions_of_replaced_values_are_asked_about(labsite, tmp_path, words, excluded):
    (tmp_path / "sheet.toml").write_text(WORKSHEET + '[tables.d]\nexcluded = [{ row = 0, reason = "slipped" }]')
    status, result = labsite(f"analyse sheet.toml --data d=data.csv --json {words}", "l,T\n4,2\n9,3")
    assert (None if status else result["tables"]["d"]["excluded"]) == excluded


def test_files_fill_the_runs_that_their_names_give(tmp_path):
    runs = {"columns": {"c": {"unit": "mol/L", "values": [0.1, 0.04]}, "top": {"formula": "max(trace.A)"}}}
    paths = [tmp_path / "NaOH 0.04 M.csv", tmp_path / "NaOH 0.1 M.csv"]
    for top, path in enumerate(paths, 4):
        path.write_text(f"A\n{top}\n2")
    results = analyse({"tables": {"runs": runs, "trace": {"per": "runs", "columns": {"A": {}}}}}, {"trace": paths})
    assert results.table("runs")["top"].tolist() == [5, 4]


def test_read_withholds_numbers_that_are_in_doubt(labsite):
    status, result = labsite("read data.csv --json", "n\tN\n1\t987\n2\t1,234")
    assert (status, [column["values"] for column in result["columns"]]) == (1, [[1, 2], [None, None]])
    assert list(result["questions"][0]["answers"]) == ["decimals", "thousands"]
    assert "--answer commas=thousands" in labsite("read data.csv", "n\tN\n1\t987\n2\t1,234")[1]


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
