"""Every route, as every kind of visitor. A new route fails here until its readers and writers are listed."""

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from apps.accounts import links
from apps.accounts.models import Invitation
from apps.accounts.services import invite
from apps.api.services import make_token
from apps.courses import services as courses
from apps.courses.claiming import link_for
from apps.datasets.models import Sheet
from apps.datasets.services import add_photograph, open_report, open_sheet
from apps.experiments.services import add_handout
from apps.lti.models import Platform
from apps.lti.registering import new_link
from apps.results.services import add_report_file, submit_report
from apps.timetable.services import feed_of
from tests import factories
from tests.accounts.provider import provider  # noqa: F401

# The ex-partner did the experiment and has left the team. The new partner is in it now, and had no part.
TEAM = {"owner", "partner", "ex_partner"}
STUDENTS = TEAM | {"classmate", "new_partner"}
INSTRUCTOR = {"instructor"}
# The staff of the team's section, and with them another section's assistant.
STAFF = INSTRUCTOR | {"assistant"}
ALL_STAFF = STAFF | {"other_assistant"}
COURSE = STUDENTS | ALL_STAFF
ADMINISTRATOR = {"administrator"}
TEACHERS = INSTRUCTOR | ADMINISTRATOR | {"stranger"}
SIGNED_IN = COURSE | TEACHERS
ANYONE = SIGNED_IN | {"visitor"}
NOBODY = set()

# Who may GET each route, and who may POST to it.
RULES = {
    "sign-in": (ANYONE, ANYONE),
    "sign-out": (NOBODY, SIGNED_IN),
    "university-sign-in": (ANYONE, NOBODY),
    "university-callback": (ANYONE, NOBODY),
    "university-link": (SIGNED_IN, SIGNED_IN),
    "forgotten-password": (ANYONE, ANYONE),
    "new-password": (ANYONE, ANYONE),
    "send-confirmation": (NOBODY, SIGNED_IN),
    "confirm-address": ({"owner"}, NOBODY),
    "export-data": (NOBODY, SIGNED_IN),
    "find-people": (ADMINISTRATOR, NOBODY),
    "manage-person": (ADMINISTRATOR, ADMINISTRATOR),
    "password-link": (NOBODY, ADMINISTRATOR),
    "all-courses": (ADMINISTRATOR, NOBODY),
    "delete-course": (ADMINISTRATOR, ADMINISTRATOR),
    "messages": (ANYONE, NOBODY),
    "language": (NOBODY, ANYONE),
    "offline": (ANYONE, NOBODY),
    "mathematics-font": (ANYONE, NOBODY),
    "invitation": (ANYONE, ANYONE),
    "join": (ANYONE, ANYONE),
    "join-course": (ANYONE, ANYONE),
    "home": (SIGNED_IN, SIGNED_IN),
    "account": (SIGNED_IN, SIGNED_IN),
    "person-signed-in": (SIGNED_IN, SIGNED_IN),
    "administration": (ADMINISTRATOR, ADMINISTRATOR),
    "withdraw-invitation": (NOBODY, ADMINISTRATOR),
    "new-course": (TEACHERS, TEACHERS),
    "course": (COURSE, NOBODY),
    "course-settings": (INSTRUCTOR, INSTRUCTOR),
    "join-code": (ALL_STAFF, INSTRUCTOR),
    "people": (ALL_STAFF, INSTRUCTOR),
    "roster": (INSTRUCTOR, INSTRUCTOR),
    "gradebook": (ALL_STAFF, NOBODY),
    "marks-log": (ALL_STAFF, NOBODY),
    "clarify-experiment": (INSTRUCTOR, INSTRUCTOR),
    "clarify-analysis": (NOBODY, NOBODY),
    "gradebook-file": (ALL_STAFF, NOBODY),
    "person": (INSTRUCTOR, INSTRUCTOR),
    "team": (STUDENTS, STUDENTS),
    "create-team": (NOBODY, STUDENTS),
    "leave-team": (NOBODY, STUDENTS),
    "assign": (INSTRUCTOR, INSTRUCTOR),
    "copy-course": (INSTRUCTOR, INSTRUCTOR),
    "new-experiment": (INSTRUCTOR, INSTRUCTOR),
    "edit-experiment": (INSTRUCTOR, INSTRUCTOR),
    "new-analysis": (STUDENTS, STUDENTS),
    # Until additions are allowed, and until one has previewed a figure: see tests/experiments/.
    "edit-sheet": (NOBODY, NOBODY),
    "editor-figure": (NOBODY, NOBODY),
    "assignment": (COURSE, NOBODY),
    "assignment-settings": (INSTRUCTOR, INSTRUCTOR),
    "worksheet-file": (ALL_STAFF, ALL_STAFF),
    "own-sheet": (COURSE, NOBODY),
    "own-report": (COURSE, NOBODY),
    "class": (COURSE, NOBODY),
    "class-figure": (COURSE, NOBODY),
    "compared-figure": (ALL_STAFF, NOBODY),
    "class-control": (NOBODY, INSTRUCTOR),
    "class-export": (ALL_STAFF, NOBODY),
    "board": (ALL_STAFF, NOBODY),
    "marks-control": (NOBODY, INSTRUCTOR),
    "summary": (ALL_STAFF, INSTRUCTOR),
    "all-reports": (ALL_STAFF, NOBODY),
    "comments": (NOBODY, STAFF),
    "own-mark": (NOBODY, STAFF),
    "sheet": (TEAM | STAFF, NOBODY),
    "sheet-edits": (NOBODY, TEAM),
    "sheet-changes": (TEAM | STAFF, NOBODY),
    "sheet-results": (TEAM | STAFF, NOBODY),
    "sheet-figure": (TEAM | STAFF, NOBODY),
    "history": (TEAM | STAFF, NOBODY),
    "restore": (NOBODY, TEAM),
    "import": (TEAM, TEAM),
    "photograph": (TEAM | STAFF, NOBODY),
    "add-photograph": (NOBODY, TEAM),
    "toggle-photograph": (NOBODY, TEAM),
    "check-answer": (NOBODY, TEAM),
    "check-steps": (TEAM, TEAM),
    "calculator": (TEAM | STAFF, NOBODY),
    "downloads": (TEAM | STAFF, NOBODY),
    "download": (TEAM | STAFF, NOBODY),
    "preview": (TEAM | STAFF, NOBODY),
    "write": (TEAM | STAFF, NOBODY),
    "draft-pdf": (TEAM | STAFF, NOBODY),
    "arrange-report": (NOBODY, TEAM),
    "submit": (TEAM | STAFF, TEAM),
    "submission": (TEAM | STAFF, STAFF),
    "submission-pdf": (TEAM | STAFF, NOBODY),
    "submission-docx": (TEAM | STAFF, NOBODY),
    "submission-latex": (TEAM | STAFF, NOBODY),
    "submission-figure": (TEAM | STAFF, NOBODY),
    "submission-photograph": (TEAM | STAFF, NOBODY),
    "submitted-pdf": (TEAM | STAFF, NOBODY),
    "submitted-page": (TEAM | STAFF, NOBODY),
    "ask-for-remark": (NOBODY, TEAM),
    "upload-report": (NOBODY, TEAM),
    "report-page": (TEAM | STAFF, NOBODY),
    "sheet-members": (STAFF, STAFF),
    "change-sheet": (NOBODY, TEAM),
    "assistant-invitation": (ANYONE, ANYONE),
    "personal-link": (ANYONE, ANYONE),
    "personal-links": (ALL_STAFF, NOBODY),
    "waiting": (ALL_STAFF, ALL_STAFF),
    "sections": (INSTRUCTOR, INSTRUCTOR),
    "delete-section": (NOBODY, INSTRUCTOR),
    "find-listing": (STUDENTS, STUDENTS),
    "student-view": (ALL_STAFF, ALL_STAFF),
    "end-student-view": (NOBODY, SIGNED_IN),
    "assignment-control": (NOBODY, INSTRUCTOR),
    "handouts": (INSTRUCTOR, INSTRUCTOR),
    "handout": (COURSE, NOBODY),
    "instructions": (COURSE, NOBODY),
    "own-working": (COURSE, NOBODY),
    "prelab": (COURSE, COURSE),
    "timetable": (ALL_STAFF, INSTRUCTOR),
    "rotation": (INSTRUCTOR, INSTRUCTOR),
    "dates": (ALL_STAFF, ALL_STAFF),
    "own-dates": (STUDENTS, STUDENTS),
    "calendar": (ANYONE, NOBODY),
    "lab-day": (ALL_STAFF, NOBODY),
    "grading": (INSTRUCTOR, INSTRUCTOR),
    "act-on-reports": (NOBODY, ALL_STAFF),
    "next-report": (ALL_STAFF, NOBODY),
    "platform-files": (ALL_STAFF, ALL_STAFF),
    "choose-mail": (NOBODY, SIGNED_IN),
    "stop-mail": (ANYONE, ANYONE),
    "deliveries": (INSTRUCTOR, INSTRUCTOR),
    "all-deliveries": (ADMINISTRATOR, ADMINISTRATOR),
    "platforms": (ADMINISTRATOR, ADMINISTRATOR),
    "new-platform": (ADMINISTRATOR, ADMINISTRATOR),
    "edit-platform": (ADMINISTRATOR, ADMINISTRATOR),
    "rotate-key": (NOBODY, ADMINISTRATOR),
    "course-platforms": (INSTRUCTOR, INSTRUCTOR),
    "platform-class-list": (NOBODY, INSTRUCTOR),
    # A signed launch or a one-time link opens these, and never a session: see tests/lti/.
    "lti-keys": (ANYONE, NOBODY),
    "lti-login": (ANYONE, ANYONE),
    "lti-launch": (NOBODY, ANYONE),
    "lti-enter": (ANYONE, NOBODY),
    "lti-pick": (NOBODY, ANYONE),
    "lti-welcome": (ANYONE, ANYONE),
    "lti-arrive": (SIGNED_IN, SIGNED_IN),
    "lti-register": (ANYONE, ANYONE),
    "own-platforms": (SIGNED_IN, SIGNED_IN),
    "tokens": (SIGNED_IN, SIGNED_IN),
    "api-description": (ANYONE, NOBODY),
}
# These are shut to every session. A token gets in where its owner does on the page named here.
API_AS_PAGES = {
    "api-courses": "home",
    "api-sheets": "home",
    "api-sheet": "sheet",
    "api-results": "sheet-results",
    "api-rows": "sheet-edits",
    "api-class": "class-export",
    "api-marks": "gradebook",
}
RULES |= dict.fromkeys(API_AS_PAGES, (NOBODY, NOBODY))


def routes(resolver=None):
    for pattern in (resolver or get_resolver()).url_patterns:
        yield from routes(pattern) if isinstance(pattern, URLResolver) else [pattern]


def is_let_in(response):
    sent_to_sign_in = response.status_code == 302 and response.url.startswith(reverse("sign-in") + "?next=")
    assert response.status_code < 500
    return response.status_code not in (401, 404, 405) and not sent_to_sign_in


def visitors_let_in(lab, url, method, roles=ANYONE, with_token=False):
    allowed = set()
    for role in sorted(roles):
        client, sent = Client(), {}
        if role != "visitor" and with_token:
            client = Client(headers={"Authorization": f"Bearer {make_token(getattr(lab, role), 'Test', 1, True)}"})
            sent = {"data": {"rows": [{"a": 1}]}, "content_type": "application/json"} if method == "post" else {}
        elif role != "visitor":
            client.force_login(getattr(lab, role))
        if is_let_in(getattr(client, method)(url() if callable(url) else url, **sent)):
            allowed.add(role)
    return allowed


@pytest.fixture
def arguments(lab):
    """A maker for each argument that a route can take."""
    lab.administrator = factories.user(is_administrator=True, can_teach=True)
    own, other = (courses.section_named(lab.course, name) for name in ("Monday", "Tuesday"))
    courses.move_team(lab.sheet.team, own)
    leaving, joining, assistant = (
        factories.member(lab.course, role=role) for role in ("student", "student", "assistant")
    )
    lab.ex_partner, lab.new_partner, lab.other_assistant = leaving.user, joining.user, assistant.user
    courses.set_reach(lab.assistant.memberships.get(), [own], sees_all=False)
    courses.set_reach(assistant, [other], sees_all=False)
    courses.place_in_team(leaving, lab.sheet.team)
    factories.enter(lab.sheet, **factories.JULY)
    courses.place_in_team(leaving, courses.new_team(lab.course, own))
    courses.place_in_team(joining, lab.sheet.team)

    def submission():
        made = submit_report(lab.sheet, lab.owner)
        if not hasattr(made, "review"):
            factories.mark(made, lab.instructor)
        return made.pk

    def token():
        return invite(Invitation.Kind.INSTRUCTOR, None).split("/")[-2]

    return {
        "course_id": lambda: lab.course.pk,
        "code": lambda: lab.course.join_code,
        "membership_id": lambda: lab.owner.memberships.get().pk,
        "assignment_id": lambda: lab.assignment.pk,
        "sheet_id": lambda: lab.sheet.pk,
        "submission_id": submission,
        "other_id": lambda: factories.assignment(lab.course).pk,
        "extension": lambda: "csv",
        "grid": lambda: "tables.people",
        "table": lambda: "people",
        "platform_id": lambda: Platform.objects.get_or_create(name="Moodle")[0].pk,
        "quantity": lambda: "H",
        "photograph_id": lambda: add_photograph(lab.sheet, lab.owner, "method", factories.picture()).pk,
        "token": token,
        "section_id": lambda: courses.section_named(lab.course, "Spare").pk,
        "handout_id": lambda: add_handout(lab.assignment, "notes.txt", b"Notes").pk,
        "page": lambda: 1,
        "user_id": lambda: lab.owner.pk,
        "invitation_id": lambda: token() and Invitation.objects.latest("pk").pk,
    }


def test_every_route_has_a_rule():
    assert sorted(route.name for route in routes()) == sorted(RULES)


def address_maker(route, lab, arguments):
    """Each call gives an address that works, whatever the visitor before has done."""
    if route.name in (links.NEW_PASSWORD, links.CONFIRM_ADDRESS):
        arguments["token"] = lambda: links.path_for(route.name, lab.owner, links.CONFIRMATION_LIFETIME).split("/")[-2]
    if route.name == "assistant-invitation":
        arguments["token"] = lambda: courses.invite_assistant(lab.course, "Someone", []).split("/")[-2]
    if route.name == "personal-link":
        arguments["token"] = lambda: link_for(lab.course.expected.create(name="Listed")).split("/")[-2]
    if route.name == "stop-mail":
        arguments["token"] = lambda: links.path_to_stop_mail(lab.owner).split("/")[-2]
    if route.name == "lti-register":
        arguments["token"] = lambda: new_link("Moodle", ["https://moodle.example.edu"]).split("/")[-2]
    if route.name == "calendar":
        arguments["token"] = lambda: feed_of(lab.owner.memberships.get()).token
    if route.name.endswith("photograph"):
        submitted = arguments["photograph_id"]()
        arguments["photograph_id"] = lambda: submitted
    if route.name in ("report-page", "submitted-page", "submitted-pdf"):
        factories.configure(lab.sheet.assignment, takes_pdf=True)
        add_report_file(lab.sheet, lab.owner, factories.pdf())
    if route.name in ("class-figure", "compared-figure"):  # One team makes no figure.
        factories.enter(lab.other_sheet, **factories.JULY | {"s": "11,90"})
    if route.name in ("sheet-figure", "submission-figure"):
        factories.enter(lab.sheet, "text", discussion="{{fig:values-H}}")
    arguments["name"] = lambda: {
        "class-figure": "teams-H_class.svg",
        "compared-figure": "teams-H_class.svg",
        "download": "data.xlsx",
    }.get(route.name, "values-H.svg")
    return lambda: reverse(route.name, kwargs={name: arguments[name]() for name in route.pattern.converters})


@pytest.mark.parametrize("route", list(routes()), ids=lambda route: route.name)
def test_only_those_who_may_get_in(lab, arguments, route, request, settings):
    settings.SENDS_MAIL = route.name == "send-confirmation"
    if route.name.startswith("university-"):
        request.getfixturevalue("provider")
    url = address_maker(route, lab, arguments)
    assert (visitors_let_in(lab, url, "get"), visitors_let_in(lab, url, "post")) == RULES[route.name]


@pytest.mark.parametrize("route", [r for r in routes() if r.name in API_AS_PAGES], ids=lambda route: route.name)
def test_a_token_gets_no_further_than_its_owners_pages(lab, arguments, route):
    url, (readers, writers) = address_maker(route, lab, arguments), RULES[API_AS_PAGES[route.name]]
    found = [visitors_let_in(lab, url, method, with_token=True) for method in ("get", "post")]
    assert found == [readers, writers if route.name == "api-rows" else NOBODY]


def test_a_token_does_not_open_a_partners_individual_report(lab):
    factories.configure(lab.assignment, has_individual_reports=True)
    report = open_report(factories.fresh(lab.sheet), lab.owner)
    for route in ("api-sheet", "api-results"):
        assert visitors_let_in(lab, reverse(route, args=[report.pk]), "get", {"owner", "partner"}, True) == {"owner"}


@pytest.mark.parametrize(
    "route",
    [route for route in routes() if {"sheet_id", "submission_id"} & route.pattern.converters.keys()],
    ids=lambda route: route.name,
)
def test_an_individual_report_is_closed_to_the_partners(lab, arguments, route):
    factories.configure(lab.assignment, has_individual_reports=True)
    lab.sheet = open_report(Sheet.objects.get(pk=lab.sheet.pk), lab.owner)
    assert lab.sheet.author == lab.owner
    url, tried = address_maker(route, lab, arguments), {"owner", "partner", "assistant", "other_assistant"}
    # Files go into the shared readings.
    readers, writers = (NOBODY, NOBODY) if route.name == "import" else RULES[route.name]
    found = (visitors_let_in(lab, url, "get", tried), visitors_let_in(lab, url, "post", tried))
    assert found == (readers & {"owner", "assistant"}, writers & {"owner", "assistant"})


@pytest.mark.parametrize(
    ("route", "method", "allowed"),
    [
        ("sheet", "get", ALL_STAFF),
        ("sheet-changes", "get", ALL_STAFF),
        ("sheet-edits", "post", ALL_STAFF),
        ("submit", "post", NOBODY),
    ],
)
def test_the_instructors_sheet_is_for_staff(lab, arguments, route, method, allowed):
    assert visitors_let_in(lab, reverse(route, args=[open_sheet(lab.assignment, None).pk]), method) == allowed


def test_a_member_of_another_course_cannot_be_reached_through_ones_own(lab, client_of):
    theirs = lab.stranger.memberships.get()
    url = reverse("person", args=[theirs.course_id, lab.owner.memberships.get().pk])
    assert client_of(lab.stranger).post(url, {"role": "instructor"}).status_code == 404


def test_a_cached_figure_is_not_served_through_another_teams_sheet(lab, client_of):
    factories.enter(lab.sheet, **factories.JULY)
    factories.enter(lab.sheet, "text", discussion="{{fig:values-H}}")
    page = client_of(lab.owner).get(reverse("submit", args=[lab.sheet.pk])).content.decode()
    version = page.split("values-H.svg?v=")[1][:20]
    url = reverse("sheet-figure", args=[lab.other_sheet.pk, "values-H.svg"])
    assert client_of(lab.classmate).get(url, {"v": version}).status_code == 404
