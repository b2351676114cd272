"""The library's subjects, diagrams and pre-lab questions."""

import re

import pytest
from django.urls import reverse

from apps.experiments.handouts import diagram_type
from apps.experiments.library import FOLDER, library, library_diagram, library_names, library_source
from apps.experiments.library.subjects import subjects
from apps.prelabs.selectors import owes_prelab
from tests import factories
from tests.experiments.simulations import SIMULATIONS
from tests.languages.messages import TRANSLATED


def test_every_experiment_has_one_subject():
    assert sorted(name for subject in subjects() for name in subject.experiments) == library_names()


def test_the_page_lists_the_experiments_under_linked_subjects(lab, client_of):
    page = client_of(lab.instructor).get(reverse("assign", args=[lab.course.pk])).text
    assert 'href="#chemistry"' in page
    chemistry = page.split('id="chemistry"')[1].split("</fieldset>")[0]
    assert re.findall(r'value="(.+?)"', chemistry) == ["beer-lambert", "titration-curve", "rate-law"]


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("diagrams/*")))
def test_a_diagram_is_an_experiments_and_is_described_in_every_language(name):
    assert name in library_names()
    assert diagram_type(library_diagram(name).content) == "image/svg+xml"
    descriptions = {library_diagram(name, code).description for code in ("en", *TRANSLATED)}
    assert len(descriptions) == 1 + len(TRANSLATED)
    assert max(map(len, descriptions)) <= 300


def test_assigning_brings_the_diagram_and_does_not_require_the_questions(lab, client_of):
    form = {"experiment": ["rate-law", "snells-law"], "language": "es", "due_at": "2099-01-01T12:00", "max_mark": 10}
    client_of(lab.instructor).post(reverse("assign", args=[lab.course.pk]), form)
    snell, rate_law = lab.course.assignments.order_by("-pk")[:2]
    assert not rate_law.handouts.exists()
    assert 'alt="El rayo llega' in client_of(lab.owner).get(reverse("instructions", args=[snell.pk])).text
    assert snell.worksheet.prelab
    assert not owes_prelab(lab.owner, snell)


@pytest.mark.parametrize("code", TRANSLATED)
def test_a_translated_question_has_the_same_answer(code):
    for name, worksheet in library().items():
        for key, original in worksheet.prelab.items():
            translated = library(code)[name].prelab[key]
            assert translated.value == original.value
            assert not set(translated.choices) & set(original.choices)
            assert [choice in translated.accepted for choice in translated.choices] == [
                choice in original.accepted for choice in original.choices
            ]


@pytest.mark.parametrize("name", SIMULATIONS)
def test_a_student_can_open_the_questions_and_the_sheet(lab, client_of, name):
    assignment = factories.assignment(lab.course, library_source(name))
    for route in ("prelab", "own-sheet"):
        assert client_of(lab.owner).get(reverse(route, args=[assignment.pk]), follow=True).status_code == 200
