from django.urls import reverse

from tests import factories
from tests.load.plots import plot_agrees_with_numbers


def test_the_simulated_browsers_notice_an_outdated_or_missing_plot(lab, client_of):
    def results_with(height):
        factories.enter(lab.sheet, s="11.4", **{"people.a": [height, "1.64"], "people.o": ["0.71", "0.73"]})
        return client_of(lab.owner).get(reverse("sheet-results", args=[lab.sheet.pk]), {"open": ""}).json()

    old, new = results_with("1.73"), results_with("1.78")
    assert plot_agrees_with_numbers(new)
    assert not plot_agrees_with_numbers(new | {"html": old["html"]})
    assert not plot_agrees_with_numbers(new | {"html": ""})
