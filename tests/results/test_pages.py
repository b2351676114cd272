import pytest
from django.urls import reverse
from django.utils import translation

from apps.analysis.report.phrases import result_text
from apps.datasets.services import open_sheet
from apps.results.selectors import own_analysis
from tests import factories
from tests.factories import JULY, pdf_text, text_of


def results(client, sheet):
    answer = client.get(reverse("sheet-results", args=[sheet.pk])).json()
    notes = {(name, row): (tone, message) for name, row, _part, tone, message in answer["feedback"]["notes"]}
    return answer["html"].replace("\u00a0", " "), notes


def test_one_person_gets_the_handouts_result(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    html, notes = results(client_of(lab.owner), lab.sheet)
    assert "27.78 ± 0.67 m" in html
    assert "Uncertainty budget" in html
    assert notes == {}


def test_a_pairs_result_is_the_mean_and_their_common_shadow_counts_once(lab):
    factories.enter(lab.sheet, s="11.40", **{"people.a": ["1.73", "1.60"], "people.o": ["0.71", "0.65"]})
    ratios = [(1.73, 0.71), (1.60, 0.65)]
    mean_ratio = sum(a / o for a, o in ratios) / 2
    own = sum((11.4 / o * 0.005) ** 2 + (11.4 * a / o**2 * 0.015) ** 2 for a, o in ratios) / 4
    result = own_analysis(lab.sheet, hidden=()).quantities["H"]
    assert (result.value, result.u) == pytest.approx((11.4 * mean_ratio, (own + (mean_ratio * 0.125) ** 2) ** 0.5))


@pytest.mark.parametrize(
    ("shadow", "cell", "words"),
    [("0,7o", "people.o", "Row 2: “0,7o” is not a number"), ("0", "people.h", "Row 2: “Shadow of the person” is 0")],
)
def test_a_wrong_entry_gets_a_message_at_its_cell_and_spoils_nothing_else(lab, client_of, shadow, cell, words):
    factories.enter(lab.sheet, s="11,40", **{"people.a": ["1,73", "1,8"], "people.o": ["0,71", shadow]})
    html, notes = results(client_of(lab.owner), lab.sheet)
    assert list(notes) == [(cell, 1)]
    assert notes[cell, 1][1].startswith(words)
    assert "27.78 ± 0.67 m" in html


def test_the_page_says_how_it_read_a_value(lab, client_of):
    factories.enter(lab.sheet, s="1140 cm")
    assert "Read as 11.4" in results(client_of(lab.owner), lab.sheet)[1]["s", 0][1]


def test_the_courses_conventions_hold_on_the_page_and_in_the_pdf(lab, client_of):
    form = {
        "title": "Physics",
        "team_size": 2,
        "time_zone": "UTC",
        "preset": "worst-case",
        "digits": "2",
        "paper": "a4",
    }
    client_of(lab.instructor).post(reverse("course-settings", args=[lab.course.pk]), form)
    factories.enter(lab.sheet, **JULY)
    client = client_of(lab.owner)
    # 0.080 + 0.587 + 0.305, added linearly.
    assert "27.78 ± 0.97 m" in results(client, lab.sheet)[0]
    assert "27.78 ± 0.97 m" in pdf_text(client.get(reverse("draft-pdf", args=[lab.sheet.pk])).content)


def test_the_decimal_mark_follows_the_readers_language(lab):
    factories.enter(lab.sheet, **JULY)
    with translation.override("pl"):
        assert result_text(own_analysis(lab.sheet, hidden=()).quantities["H"]) == "27,78 ± 0,67\u00a0m"


@pytest.mark.parametrize(
    ("name", "start"), [("budget-H.svg", b"<?xml"), ("budget-H.png", b"\x89PNG"), ("budget-H.pdf", b"%PDF")]
)
def test_figures_download_in_three_formats(lab, client_of, name, start):
    factories.enter(lab.sheet, **JULY)
    response = client_of(lab.owner).get(reverse("sheet-figure", args=[lab.sheet.pk, name]), {"download": ""})
    assert response.content.startswith(start)
    assert response["Content-Disposition"].startswith("attachment")


def test_peoples_text_stays_text(lab, client_of):
    nasty = '</script><img src=x onerror=alert(1)> #read("/etc/hostname") $\\text{<i>}$'
    lab.owner.name = nasty
    lab.owner.save()
    factories.enter(lab.sheet, s=nasty)
    factories.enter(lab.sheet, part="text", method=nasty + " [link](javascript:alert(1))")
    client = client_of(lab.owner)
    for route in ("sheet", "write", "submit"):
        page = text_of(client.get(reverse(route, args=[lab.sheet.pk])))
        assert not any(markup in page for markup in ("<img src=x", "<i>", 'href="javascript'))
    assert '#read("/etc/hostname")' in pdf_text(client.get(reverse("draft-pdf", args=[lab.sheet.pk])).content)


def test_advice_comes_while_measuring(lab, client_of):
    source = """
        format = 1
        conventions = { preset = "worst-case" }
        quantities.t = { unit = "s", repeat = 3, u = { resolution = 0.05 } }
    """
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    client, readings = client_of(lab.owner), ["96.44", "96.12", "96.37", "96.31", "96.3", "92.5"]

    def advice():
        return client.get(reverse("sheet-results", args=[sheet.pk])).json()["feedback"]["advice"]["quantities.t"][
            "text"
        ]

    factories.enter(sheet, t=readings[:1])
    assert advice() == "Take 2 more readings."
    factories.enter(sheet, t=readings[:3])
    assert advice().startswith("That is enough readings. Twice as many")
    factories.enter(sheet, t=readings)
    assert advice() == "Reading 6 is far off: repeat it."
    factories.enter(sheet, part="excluded", t=["", "", "", "", "", "Miscounted the swings"])
    assert advice() == "That is enough readings."
    report = text_of(client.get(reverse("submit", args=[sheet.pk])))
    assert "<s>92.5</s>" in report
    assert "Reading 6 is excluded: Miscounted the swings" in report


@pytest.mark.parametrize(
    ("typed", "explained"),
    [
        (["1.73 m", "1.80 ± 0.01", "1.65 ± 0.01 m"], []),
        (["173 cm", "180 cm", "1650 mm", "168 cm"], [0, 2]),
    ],
)
def test_each_way_of_writing_a_value_is_explained_once_and_only_if_that_tells_something(
    lab, client_of, typed, explained
):
    factories.enter(lab.sheet, **{"people.a": typed})
    notes = results(client_of(lab.owner), lab.sheet)[1]
    assert [row for (_name, row), (_tone, message) in notes.items() if message.startswith("Read as")] == explained


def test_the_downloads_go_by_their_tables_labels(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    page = text_of(client_of(lab.owner).get(reverse("downloads", args=[lab.sheet.pk])))
    assert "<strong>All results</strong>" in page
    assert "<strong>One row for each partner</strong>" in page
