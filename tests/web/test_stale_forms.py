"""A form that was left open undoes nothing that has been saved since."""

from datetime import UTC, datetime
from decimal import Decimal
from html.parser import HTMLParser

import pytest
from django import forms
from django.http import QueryDict
from django.urls import reverse
from django.utils.http import urlencode

from apps.courses import services
from apps.web.stale import MergingMixin
from tests.campus import on_campus
from tests.factories import fresh


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.sent, self.open = {}, None

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag in ("select", "textarea"):
            self.open = (tag, given["name"])
        elif tag == "option" and ("selected" in given or self.open[1] not in self.sent):
            self.sent[self.open[1]] = [given["value"]]
        elif tag == "input" and given.get("type") not in ("file", "search") and "name" in given:
            is_tick = given.get("type") in ("checkbox", "radio")
            if not is_tick or "checked" in given:
                self.sent.setdefault(given["name"], []).append(given.get("value", "on" if is_tick else ""))

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.sent[self.open[1]] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        self.open = None if tag in ("select", "textarea") else self.open


def as_sent(html, **changes):
    """The fields of a page, as a browser sends them untouched, with these changes. None unticks a box."""
    (parser := _Fields()).feed(getattr(html, "text", None) or str(html))
    return {name: value for name, value in (parser.sent | changes).items() if value is not None}


class Specimen(MergingMixin, forms.Form):
    title = forms.CharField()
    notes = forms.CharField(widget=forms.Textarea)
    weight = forms.DecimalField()
    due = forms.DateTimeField()
    paper = forms.ChoiceField(choices=[("a4", "A4"), ("letter", "Letter")])
    days = forms.MultipleChoiceField(choices=zip("123", "MTW", strict=True), widget=forms.CheckboxSelectMultiple)
    is_open = forms.BooleanField(required=False)


FIRST = {"title": "A", "notes": "x\ny", "weight": Decimal("1.50"), "due": datetime(2030, 1, 2, 9, tzinfo=UTC)}
FIRST |= {"paper": "a4", "days": ["1"], "is_open": True}
LATER = {"notes": "z", "weight": Decimal(2), "due": datetime(2030, 2, 3, 10, tzinfo=UTC)}
LATER |= {"paper": "letter", "days": ["2", "3"], "is_open": False}


def saved(page, stored, **changes):
    return Specimen(QueryDict(urlencode(as_sent(page, **changes), doseq=True)), initial=stored)


@pytest.mark.parametrize("name", LATER)
def test_each_keeps_the_field_that_they_changed(name):
    form = saved(Specimen(initial=FIRST), FIRST | {name: LATER[name]}, title="B")
    assert form.is_valid()
    assert (form.cleaned_data["title"], form.cleaned_data[name]) == ("B", LATER[name])


def test_a_field_that_both_changed_asks_once():
    stored = FIRST | {"days": ["2", "3"], "title": "C"}
    form = saved(Specimen(initial=FIRST), stored, days=["1", "2"])
    assert (list(form.errors), "“T, W”" in form.errors["days"][0]) == (["days"], True)
    again = saved(form, stored)
    assert again.is_valid()
    assert (again.cleaned_data["days"], again.cleaned_data["title"]) == (["1", "2"], "C")


def test_the_same_change_twice_asks_nothing():
    assert saved(Specimen(initial=FIRST), FIRST | {"weight": Decimal("2.00")}, weight="2").is_valid()


def save_twice(client, url, first, second):
    """Opens the page in two tabs, and saves one change in each."""
    page = client.get(url)
    assert [client.post(url, as_sent(page, **change)).status_code for change in (first, second)] == [302, 302]


def test_a_courses_settings(lab, client_of):
    url = reverse("course-settings", args=[lab.course.pk])
    save_twice(client_of(lab.instructor), url, {"team_size": 3, "digits": "1", "has_cover": "on"}, {"title": "New"})
    course = fresh(lab.course)
    assert (course.title, course.team_size, course.has_cover, course.closes_own_analyses) == ("New", 3, True, True)
    assert course.convention_choices["digits"] == "1"


def test_a_persons_page(lab, client_of):
    url = reverse("person", args=[lab.course.pk, (member := lab.partner.memberships.get()).pk])
    save_twice(client_of(lab.instructor), url, {"team": lab.other_sheet.team_id}, {"surname": "P"})
    assert (fresh(member).team, fresh(member).surname) == (lab.other_sheet.team, "P")


def test_the_sections(lab, client_of):
    section, url = services.section_named(lab.course, "A"), reverse("sections", args=[lab.course.pk])
    save_twice(client_of(lab.instructor), url, {f"name.{section.pk}": "Monday", "new": "B"}, {"new": "C"})
    assert [section.name for section in lab.course.sections.all()] == ["Monday", "B", "C"]


def test_a_platform_and_a_courses_tie_to_it(lab, client_of):
    platform = on_campus(lab.assignment, lab.owner).platform
    context, client = platform.contexts.get(), client_of(lab.instructor)
    url, link = reverse("course-platforms", args=[lab.course.pk]), context.links.get()
    save_twice(client, url, {f"{context.pk}-sends_marks": None}, {f"{context.pk}-link-{link.pk}": ""})
    assert (fresh(context).sends_marks, fresh(link).assignment) == (False, None)
    lab.instructor.is_administrator = True
    lab.instructor.save()
    save_twice(client, reverse("edit-platform", args=[platform.pk]), {"deployments": "1\r\n2"}, {"name": "New"})
    assert (fresh(platform).name, fresh(platform).deployments) == ("New", ["1", "2"])
