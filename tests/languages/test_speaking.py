"""The pages, hints, figures, PDF, library and command, in each language."""

import io
import json

import pytest
from django.urls import reverse
from pypdf import PdfReader

from apps.analysis.worksheet import as_json, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library, library_names, library_source
from apps.experiments.services import choose_reveals
from apps.results.models import Submission
from tests import factories
from tests.languages.messages import TRANSLATED
from tests.site.processes import labsite

WORDS = {
    "es": {"table": "Tabla", "mean": "Media", "column": "columna"},
    "ca": {"table": "Taula", "mean": "Mitjana", "column": "columna"},
    "pl": {"table": "Tabela", "mean": "Średnia", "column": "kolumny"},
}


@pytest.fixture(params=TRANSLATED)
def code(request):
    return request.param


def speaking(client, code):
    client.post(reverse("language"), {"language": code})
    return client


def test_a_page_and_its_figure_use_the_languages_words_and_comma(lab, client_of, code):
    factories.enter(lab.sheet, **factories.JULY)
    client = speaking(client_of(lab.owner), code)
    page = factories.text_of(client.get(reverse("sheet", args=[lab.sheet.pk])))
    assert f'<html lang="{code}">' in page
    assert ("27,78 ± 0,67" in page, "Budget and working" in page, "language model" in page) == (True, False, False)
    factories.enter(lab.sheet, **{"people.a": ["1.73"] * 2, "people.o": ["0.71"] * 2})  # A mean needs two rows.
    figure = factories.text_of(client.get(reverse("sheet-figure", args=[lab.sheet.pk, "values-H.svg"])))
    assert f"{WORDS[code]['mean']}: 27,78" in figure
    assert "All saved" in (script := client.get(reverse("messages")).text)
    assert '"All saved": "All saved"' not in script


def test_a_hint_is_in_the_language(lab, client_of, code):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 3)})
    factories.enter(lab.sheet, **factories.JULY)
    hints = set()
    for language, answer in (("en", "27.78 ± 0.97"), (code, "27,78 ± 0,97")):
        factories.enter(lab.sheet, "answer", H=answer)
        client = speaking(client_of(lab.owner), language)
        hints.add(client.post(reverse("check-answer", args=[lab.sheet.pk, "H"])).json()["hint"])
    assert len(hints) == 2


def test_a_submitted_report_stays_in_its_language_for_any_marker(lab, client_of, code):
    factories.enter(lab.sheet, **factories.JULY)
    speaking(client_of(lab.owner), code).post(
        reverse("submit", args=[lab.sheet.pk]), {"revision": factories.fresh(lab.sheet).revision}
    )
    submission = Submission.objects.get()
    pdf = speaking(client_of(lab.instructor), "en").get(reverse("submission-pdf", args=[submission.pk])).content
    text = factories.pdf_text(pdf)
    assert PdfReader(io.BytesIO(pdf)).root_object["/Lang"] == code
    assert (f"{WORDS[code]['table']} 1." in text, "27,78 ± 0,67" in text, "27.78" in text) == (True, True, False)
    assert submission.results["quantities"]["H"]["rounded"] == {"value": "27.78", "u": "0.67"}


def test_the_library_is_assigned_in_the_chosen_language(lab, client_of, code):
    form = {"experiment": "column-person", "language": code, "due_at": "2099-01-01T12:00", "max_mark": 10}
    client_of(lab.instructor).post(reverse("assign", args=[lab.course.pk]), form)
    assert WORDS[code]["column"] in str(lab.course.assignments.latest("pk"))


def test_a_translated_experiment_has_other_words_and_the_same_numbers(code):
    def numbers(worksheet):
        results = as_json(evaluate(worksheet, sample_entries(worksheet.spec.sample)))["quantities"]
        return {name: (result["value"], result.get("u")) for name, result in results.items()}

    for name in library_names():
        original, translated = library()[name], compile_worksheet(library_source(name, code))
        assert (translated.problems, numbers(translated)) == ((), numbers(original))
        assert translated.spec.instructions != original.spec.instructions


def test_the_command_speaks_the_language_and_keeps_its_json(tmp_path):
    file = tmp_path / "a.toml"
    file.write_text('format = 1\n[quantities]\na = { value = 1.5, u = 0.25 }\nb.formula = "2 a"')
    assert "3,00 ± 0,50" in labsite("analyse", file, "--language", "pl").stdout.replace("\u00a0", " ")
    found = json.loads(labsite("analyse", file, "--json", LABSITE_LANGUAGE="es").stdout)
    assert found["quantities"]["b"]["rounded"] == {"value": "3.00", "u": "0.50"}
