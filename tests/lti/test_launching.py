import time

import pytest
from django.contrib.auth import get_user
from django.core.signing import b62_encode
from django.test import Client
from django.urls import reverse
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey

from apps.accounts.models import User
from apps.accounts.services import reset_password
from apps.courses.models import Course
from apps.experiments.services import copy_course
from apps.lti.models import Launch, Person, Platform
from tests import factories
from tests.accounts.provider import provider  # noqa: F401
from tests.lti.platform import CLIENT, CORE, ROLE, SITE
from tests.lti.visiting import arrive, begin, graded_link, launch, launch_form, link_account, path_of

NEW_COURSE = {"title": "Physics 101", "team_size": 2, "time_zone": "UTC", "preset": "gum"}
LOGIN = {"client_id": CLIENT, "login_hint": "hint", "lti_message_hint": "4"}


def role_of(page):
    return page.user.memberships.get().role


def test_an_instructor_makes_a_course_and_a_student_follows(platform):
    assert "has to open this link first" in arrive(platform).text
    assert not User.objects.exists()
    page = arrive(platform, "teacher", "Instructor")
    assert page.context["form"].initial["title"] == "Physics 101"
    page.client.post(reverse("lti-arrive"), NEW_COURSE, follow=True)
    student, course = arrive(platform), Course.objects.get()
    assert (path_of(student), role_of(page), role_of(student)) == (f"/courses/{course.pk}/", "instructor", "student")
    assert (student.user.email, student.user.has_usable_password()) == ("ana@campus.example", False)
    assert (page.user.lti_people.count(), student.user.can_teach, course.former_students.count()) == (1, False, 0)


def test_the_platform_is_asked_as_the_specification_says(platform, client):
    asked = begin(client, platform)
    assert len(asked.pop("nonce")) >= 32 < len(asked.pop("state"))
    assert asked == {
        **{"scope": "openid", "response_type": "id_token", "response_mode": "form_post", "prompt": "none"},
        **{"client_id": CLIENT, "redirect_uri": f"{SITE}/lti/launch/"},
        **{"login_hint": "hint", "lti_message_hint": '{"cmid": 4}'},
    }


@pytest.mark.parametrize(
    ("claims", "said"),
    [
        ({"iss": "https://other.example"}, "iss: https://other.example"),
        ({"aud": "other"}, "Check the client ID"),
        ({"aud": [CLIENT, "other"]}, "Check the client ID"),
        ({"azp": "other"}, "Check the client ID"),
        ({"exp": 1}, "clocks"),
        ({"exp": ...}, "clocks"),
        ({"iat": 2**40, "exp": 2**41}, "clocks"),
        ({"nonce": "other"}, "of another login"),
        ({"sub": ...}, "<code>sub</code>"),
        ({f"{CORE}deployment_id": "8"}, "deployment_id: 8"),
        ({f"{CORE}target_link_uri": "https://other.example/"}, "another site"),
        ({f"{CORE}version": "1.1"}, "kind of LTI message"),
        ({f"{CORE}message_type": ["LtiStartProctoring"]}, "kind of LTI message"),
        ({f"{CORE}context": None}, "within a course"),
        ({f"{CORE}resource_link": {}}, "resource_link"),
        ({f"{CORE}roles": [f"{ROLE}#Mentor"]}, "membership#Mentor"),
        ({f"{CORE}roles": ["http://purl.imsglobal.org/vocab/lis/v2/institution/person#Instructor"]}, "Your role"),
        ({f"{CORE}roles": ["Learner", "http://purl.imsglobal.org/vocab/lti/system/person#TestUser"]}, "Your role"),
    ],
)
def test_a_wrong_launch_is_refused_with_a_reason_that_the_administrator_sees_too(platform, client, claims, said):
    page = launch(client, platform, claims=claims)
    assert (page.status_code, said in page.text, Launch.objects.exists()) == (400, True, False)
    client.force_login(factories.user(is_administrator=True))
    assert said in client.get(reverse("edit-platform", args=[platform.row.pk])).text


def test_only_a_published_key_counts_and_the_platform_may_rotate_it(platform, tied, client):
    platform.signing_key = RSAKey.generate_key(2048, {"kid": "first"})
    assert "public keyset URL" in launch(client, platform).text
    platform.signing_key = platform.published_key = RSAKey.generate_key(2048, {"kid": "second"})
    assert arrive(platform).user.is_authenticated


@pytest.mark.parametrize("forged", ["", "a.b.c", "eyJhbGciOiJub25lIn0.e30.", "shared secret"])
def test_a_token_without_the_platforms_signature_is_refused(platform, client, forged):
    if forged == "shared secret":
        forged = jwt.encode(
            {"alg": "HS256", "kid": "first"}, {}, OctKey.import_key(platform.published_key.as_dict()["n"])
        )
    assert "not signed" in client.post(reverse("lti-launch"), launch_form(client, platform) | {"id_token": forged}).text


def test_a_launch_counts_once_and_only_in_the_browser_that_began_it(platform, tied, client):
    arrive(platform)
    form, other = launch_form(client, platform), Client()
    onward = other.post(reverse("lti-launch"), form).url
    assert "another browser" in other.get(onward).text
    assert "replayed" in client.post(reverse("lti-launch"), form).text
    other.cookies.load({name: cookie.value for name, cookie in client.cookies.items()})
    assert client.get(onward).url == reverse("lti-arrive")
    assert "used already" in other.get(onward).text
    assert [get_user(one).is_authenticated for one in (client, other)] == [True, False]


def test_a_login_expires(platform, client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("django.core.signing.TimestampSigner.timestamp", lambda _: b62_encode(int(time.time()) - 601))
        form = launch_form(client, platform)
    assert "older than 600 s" in client.post(reverse("lti-launch"), form).text


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ({"state": "made up"}, "/lti/login/"),
        ({"lti_message_type": "basic-lti-launch-request"}, "LTI 1.1"),
        ({"error": "login_required"}, "login_required"),
    ],
)
def test_what_is_no_launch_is_explained(platform, client, form, said):
    assert said in client.post(reverse("lti-launch"), launch_form(client, platform) | form).text


def test_a_login_needs_a_registered_platform_that_is_in_use(platform, client):
    assert "iss: https://x.example" in client.get(reverse("lti-login"), LOGIN | {"iss": "https://x.example"}).text
    form = launch_form(client, platform)
    Platform.objects.update(is_active=False)
    assert "turned this platform off" in client.get(reverse("lti-login"), LOGIN | {"iss": platform.url}).text
    assert "turned this platform off" in client.post(reverse("lti-launch"), form).text


@pytest.mark.parametrize("headers", [{"Sec-Fetch-Dest": "iframe"}, {"Accept": "text/html"}])
def test_a_framed_login_starts_again_in_its_own_window(platform, client, headers):
    page = client.get(reverse("lti-login"), LOGIN | {"iss": platform.url}, headers=headers)
    assert (page["Content-Security-Policy"].count(f"frame-ancestors {platform.url};"), page.cookies) == (1, {})
    assert "X-Frame-Options" not in page
    assert client.get(page.context["onward"], headers=headers).url.startswith(f"{platform.url}/login?")


def test_nothing_else_may_be_framed(platform, tied, client):
    for page in (launch(client, platform), arrive(platform), client.get(reverse("sign-in"))):
        assert ("frame-ancestors 'none'" in page["Content-Security-Policy"], page["X-Frame-Options"]) == (True, "DENY")


def test_an_address_opens_nobodys_account(platform, tied):
    page = launch(Client(), platform, "impostor", claims={"email": tied.instructor.email.upper()})
    assert "Sign in and link" in page.text
    page.client.post(reverse("lti-welcome"), {"name": "Impostor"}, follow=True)
    impostor = get_user(page.client)
    assert (impostor.name, impostor.address, impostor.memberships.get().role) == ("Impostor", "", "student")


def test_a_person_stays_the_same_when_their_address_changes(platform, tied):
    assert arrive(platform).user == arrive(platform, claims={"email": "new@campus.example", "name": None}).user


def test_whoever_is_signed_in_is_not_linked_to_a_newcomer(platform, tied, client_of):
    client = client_of(tied.owner)
    launch(client, platform)
    client.post(reverse("lti-welcome"), {"name": "Ana"})
    assert Person.objects.get(subject="ana").user == get_user(client) != tied.owner


def test_a_student_links_their_account_and_keeps_their_team(platform, tied):
    link_account(platform, tied.owner, "olga")
    assert arrive(platform, "olga").user.memberships.get().team == tied.sheet.team
    assert "already linked" in link_account(platform, tied.owner, "second").text


def test_a_reset_password_ends_a_link_that_opens_older_account_with_the_old_one(platform, tied):
    link_account(platform, tied.owner, "intruder")
    for user in (tied.owner, arrive(platform).user):
        reset_password(user, "another long password")
    assert set(Person.objects.values_list("subject", flat=True)) == {"teacher", "ana"}


@pytest.mark.parametrize(
    ("roles", "role"),
    [
        (["Instructor"], "instructor"),
        ([f"{ROLE}#Instructor", f"{ROLE}/Instructor#TeachingAssistant"], "assistant"),
        ([f"{ROLE}#Learner", f"{ROLE}/Instructor#TeachingAssistant"], "student"),
        (["Learner", "http://purl.imsglobal.org/vocab/lis/v2/institution/person#Administrator"], "student"),
    ],
)
def test_roles(platform, tied, roles, role):
    platform.editing_teachers.add("ana")
    page = arrive(platform, claims={f"{CORE}roles": roles})
    assert (role_of(page), page.user.can_teach) == (role, role == "instructor")


def test_only_a_course_that_one_instructs_can_be_chosen(platform, lab):
    Platform.objects.update(grants_teaching=False)
    page = arrive(platform, "teacher", "Instructor")
    for chosen in ({"course": lab.course.pk}, NEW_COURSE):
        assert "may not create courses" in page.client.post(reverse("lti-arrive"), chosen).text
    assert not platform.row.contexts.exists()


def test_a_link_opens_its_experiment_and_in_a_copied_course_the_copy(platform, tied):
    claims = graded_link(platform, tied.assignment)
    assert f"/assignments/{tied.assignment.pk}/" in dict(arrive(platform, claims=claims).redirect_chain)
    copy, claims = copy_course(tied.course, tied.instructor, "Next term", None), claims | {f"{CORE}context": {"id": 2}}
    page = arrive(platform, "teacher", "Instructor", claims)
    page = page.client.post(reverse("lti-arrive"), {"course": copy.pk}, follow=True)
    assert path_of(page) == f"/assignments/{copy.assignments.get().pk}/"


def test_a_link_to_a_draft_leads_a_student_to_the_course(platform, tied):
    draft = factories.configure(factories.assignment(tied.course), state="draft")
    assert "not published yet" in arrive(platform, claims=graded_link(platform, draft)).text


def test_an_account_that_was_made_by_mistake_can_be_undone_unless_it_holds_work(platform, tied):
    assert "with a code already" in launch(Client(), platform, "olga").text
    mistaken, working = arrive(platform, "olga"), arrive(platform)
    tied.sheet.members.add(working.user)
    for page in (mistaken, working):
        page.client.post(reverse("own-platforms"), {"unlink": page.user.lti_people.get().pk})
    link_account(platform, tied.owner, "olga")
    assert (arrive(platform, "olga").user, arrive(platform).user) == (tied.owner, working.user)
    assert not User.objects.filter(email="olga@campus.example").exists()


def test_a_fresh_launch_stands_in_for_the_password_in_linking_the_university_sign_in(platform, tied, provider, later):  # noqa: F811
    client = arrive(platform, claims={f"{CORE}target_link_uri": ...}).client
    assert client.get(reverse("university-link")).context["onward"].startswith(provider.issuer)
    later(minutes=11)
    assert client.get(reverse("university-link")).context["onward"] is None
