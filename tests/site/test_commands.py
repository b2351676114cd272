"""The `labsite` command, as a separate process on loopback."""

import json
import re

import pytest

from tests.analysis.helpers import COLUMN
from tests.factories import pdf_text
from tests.site.processes import fetch, labsite, running


@pytest.fixture
def july(tmp_path):
    path = tmp_path / "july.toml"
    path.write_text(COLUMN)
    return path


def test_analyse_prints_the_result_with_its_budget_and_writes_the_report(july, tmp_path):
    done = labsite("analyse", july, "--pdf", tmp_path / "report.pdf", "--figures", tmp_path / "figures")
    assert (done.returncode, done.stderr) == (0, "")
    assert "H = 27.78 ± 0.67 m" in done.stdout
    assert re.search(r"o +78 % +0\.015 m +−39\.12", done.stdout)
    assert "27.78 ± 0.67 m" in pdf_text((tmp_path / "report.pdf").read_bytes())
    assert {path.suffix for path in (tmp_path / "figures").glob("budget-H.*")} == {".svg", ".png", ".pdf"}


def test_analyse_prints_a_line_of_json_even_for_a_wrong_worksheet(july, tmp_path):
    (tmp_path / "broken.toml").write_text("format = [")
    done = labsite("analyse", tmp_path / "missing.toml", tmp_path / "broken.toml", july, "--json")
    missing, broken, good = map(json.loads, done.stdout.splitlines())
    assert done.returncode == 1
    assert [missing["problems"][0]["code"], broken["problems"][0]["code"], good["problems"]] == [
        "unreadable",
        "toml",
        [],
    ]


def test_serve_starts_an_empty_site_and_keeps_its_key(tmp_path):
    keys = []
    for _start in range(2):
        with running("serve", "--data", tmp_path, lines=4) as printed:
            link = re.search(r"http://\S+/invitations/\S+", printed)[0]
            assert "makes you an administrator" in fetch(link)
            assert "--accent" in fetch(link.split("/invitations")[0] + "/static/css/base.css")
        keys.append((tmp_path / "secret-key").read_text())
    assert keys[0] == keys[1]
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.slow
def test_the_demo_keeps_to_its_own_folder(tmp_path):
    real = tmp_path / "real"
    with running(
        "demo", "--data", tmp_path / "demo", lines=4, DATABASE_URL="postgres:///not-this-one", LABSITE_DATA=str(real)
    ) as printed:
        assert "student@demo.example" in printed
        assert "simulated students" in fetch(re.search(r"http://127\.0\.0\.1:\d+/", printed)[0])
    assert not real.exists()
    assert "holds the demonstration" in labsite("serve", "--data", tmp_path / "demo").stderr
    assert "not empty" in labsite("demo", "--data", tmp_path).stderr


def test_a_site_open_to_a_network_must_know_its_address(tmp_path):
    assert "--url" in labsite("serve", "--data", tmp_path, "--host", "0.0.0.0").stderr
