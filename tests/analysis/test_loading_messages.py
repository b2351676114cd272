"""What is wrong with a worksheet's text is said in our own words, with the place and the cure."""

import pytest

from apps.analysis.worksheet import compile_worksheet
from tests.analysis.helpers import analyse


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('title\u00a0= "a"', "U+00A0"),
        ('\u00a0\u00a0title = "a"', "no-break space"),
        ('title = "a"\u200b', "U+200B"),
        ("title = “a”", "curly"),
        ('title = "a”', "curly"),
        ("title = 'a’", "curly"),
        ("a = −1", "minus"),
        ("a = 1,73", "decimal comma"),
        ("a = { value = 1,73 }", "decimal comma"),
        ("a = cm", "in quotes"),
        ("a = 5 cm", "in quotes"),
        ("a = { value = 5 cm }", "needs quotes"),
        ("a = { value = 5, }", "after the last"),
        ('a = "$\\pi$"', "backslash"),
        ('a = "b', "not closed"),
        ("a = [1 2]", "comma"),
        ("format = 1", "twice"),
        ("λ = 1", "Greek"),
    ],
)
@pytest.mark.parametrize("ending", ["", "\n"])
def test_text_that_is_not_toml(line, words, ending):
    (problem,) = compile_worksheet(f"format = 1\n{line}{ending}").problems
    assert "line 2" in problem.message
    assert words in problem.message


def test_the_format_may_be_in_quotes():
    assert compile_worksheet('format = "1"').problems == ()
    assert [problem.code for problem in compile_worksheet('format = "2"').problems] == ["format"]


def test_no_break_spaces_inside_quotes_are_spaces():
    analysis = analyse(a={"value": "2\u00a0kN\u00a0m", "unit": "N\u00a0m"}, b="a\u00a0/\u00a04")
    assert analysis.quantities["b"].value == 500


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"unit": 1}, "text in quotes"),
        ({"clock": "perhaps"}, "true or false"),
        ({"readings": 3}, "square brackets"),
        ({"plausible": 3}, "square brackets"),
        ({"plausible": [3]}, "two entries"),
        ({"reveal": "never"}, "'checked', 'withheld'"),
    ],
)
def test_a_value_of_the_wrong_kind(given, words):
    (problem,) = analyse(q=given).problems
    assert words in problem.message
