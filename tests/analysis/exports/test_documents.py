"""What holds for both formats, and for the command."""

import pytest

from apps.analysis.exports.documents import DOCUMENTS
from apps.analysis.exports.fitting import EQUATION_LINE, broken, width_of
from apps.analysis.exports.structure import UnknownPartError
from apps.analysis.markup.elements import element
from apps.analysis.markup.latex import from_latex
from apps.analysis.markup.mathml import LAYOUTS, TAGS, math
from apps.analysis.report.blocks import Equation, Prose, Report
from labsite import cli
from tests.analysis.exports.reports import LIBRARY, text_in

PENDULUM = str(LIBRARY / "pendulum-swings.toml")


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize("block", [object(), Prose([element("video", "x")]), Equation(math(element("mglyph")))])
def test_what_is_unknown_raises(name, block):
    with pytest.raises(UnknownPartError):
        DOCUMENTS[name](Report("A title", [block]), {})


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_tag_of_mathematics_is_written(name):
    tags = sorted(TAGS - {"mspace", "mtr", "mtable"})
    parts = [element(tag, *[element("mtext", f"in{tag}.")] * LAYOUTS.get(tag, 1)) for tag in tags]
    text = text_in(DOCUMENTS[name](Report("A title", [Equation(math(part)) for part in parts]), {}))
    assert [tag for tag in tags if f"in{tag}." not in text] == []


def test_a_long_chain_of_equalities_is_broken_at_its_signs():
    equation = from_latex("y" + "=a+b+c+d+e+f+g" * 6, display=True)
    lines = broken(equation)
    assert [part for line in lines for part in line] == equation.children
    assert {line[0].children[0] for line in lines[1:]} == {"="}
    assert max(map(width_of, lines)) <= EQUATION_LINE


def test_the_command_writes_both_beside_its_json(tmp_path, capsys):
    files = [tmp_path / "a.docx", tmp_path / "a.zip"]
    assert cli.main(["analyse", PENDULUM, "--sample", "--json", f"--docx={files[0]}", f"--latex={files[1]}"]) == 0
    assert capsys.readouterr().out.count("\n") == 1
    assert all("pendulum" in text_in(file.read_bytes()) for file in files)


@pytest.mark.parametrize("flag", ["--docx", "--latex"])
def test_the_command_says_what_it_cannot_write(flag, tmp_path, capsys):
    assert cli.main(["analyse", PENDULUM, PENDULUM, flag, str(tmp_path / "a")]) == 2
    assert cli.main(["analyse", PENDULUM, flag, str(tmp_path / "missing" / "a")]) == 2
    assert "Cannot write" in capsys.readouterr().err
