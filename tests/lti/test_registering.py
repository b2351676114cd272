import pytest
from django.test import Client
from django.urls import reverse

from apps.lti import keys
from apps.lti.models import Platform, ToolKey
from apps.web.addresses import secure_origin
from tests import factories
from tests.lti.platform import CLIENT, SCOPES, SITE, TOOL, mock_platform
from tests.lti.visiting import arrive


@pytest.fixture
def administrator(platform, client_of):
    platform.row.delete()
    return client_of(factories.user(is_administrator=True))


def opened_by(platform, administrator, configuration=None):
    """The address that the platform opens in its frame."""
    link = administrator.post(reverse("platforms"), {"name": "Moodle", "addresses": f"{platform.url}/my/"}).context[
        "link"
    ]
    asked = f"openid_configuration={configuration or platform.url}/configuration&registration_token=one-time"
    return f"{link.removeprefix(SITE)}?{asked}"


def by_hand(platform, **changes):
    urls = {f"{name}_url": f"{platform.url}/{name}" for name in ("login", "keys", "token")}
    given = {"name": "Canvas", "addresses": "canvas.example.edu", "issuer": platform.url, "client_id": CLIENT}
    return given | urls | {"is_active": "on"} | changes


def published_kids():
    return [key["kid"] for key in Client().get(reverse("lti-keys")).json()["keys"]]


def test_a_platform_registers_itself_once_and_can_then_launch(platform, administrator):
    address, frame = opened_by(platform, administrator), Client(enforce_csrf_checks=True)
    assert f"frame-ancestors {platform.url};" in frame.get(address)["Content-Security-Policy"]
    assert platform.asked == []
    assert "now know each other" in frame.post(address).text
    assert (Platform.objects.get().deployments, frame.post(address).status_code) == (["7"], 404)
    sent = platform.registered
    assert (sent["jwks_uri"], sent["redirect_uris"]) == (f"{SITE}/lti/keys/", [f"{SITE}/lti/launch/"])
    assert (set(sent["scope"].split()), sent[TOOL]["domain"]) == (set(SCOPES.values()), "labs.example.edu")
    assert arrive(platform, "teacher", "Instructor").user.can_teach


def test_canvas_is_told_where_to_offer_labsite_and_to_send_names(platform, administrator):
    product = {"https://purl.imsglobal.org/spec/lti-platform-configuration": {"product_family_code": "canvas"}}
    platform.configuration = product | {"scopes_supported": [SCOPES["scores"]]}
    Client().post(opened_by(platform, administrator))
    tool = platform.registered[TOOL]
    assert "https://canvas.instructure.com/lti/assignment_selection" in tool["messages"][0]["placements"]
    assert (tool["https://canvas.instructure.com/lti/privacy_level"], platform.registered["scope"]) == (
        "public",
        SCOPES["scores"],
    )


@pytest.mark.parametrize("key", ["configuration", "issuer", "registration_endpoint", "token_endpoint", "jwks_uri"])
def test_a_registration_stays_with_the_platform_that_the_link_was_made_for(platform, administrator, key):
    with mock_platform() as other:
        platform.configuration = {key: other.url}
        page = Client().post(opened_by(platform, administrator, other.url if key == "configuration" else None))
        assert page.context["error"]
        assert (other.asked, platform.registered, Platform.objects.exists()) == ([], None, False)


def test_a_refused_registration_says_why_and_can_be_tried_again(platform, administrator, later):
    address, unused = opened_by(platform, administrator), opened_by(platform, administrator)
    platform.refusals = [("registration", 400, "missing_domain")]
    assert "missing_domain" in Client().post(address).text
    assert Client().post(address).context["is_done"]
    later(days=8)
    assert Client().get(unused).status_code == 404


def test_a_platform_is_registered_by_hand(platform, administrator):
    assert administrator.post(reverse("new-platform"), by_hand(platform)).status_code == 302
    assert Platform.objects.get().origins == {"https://canvas.example.edu", platform.url}
    for changes, said in [
        ({}, "registered already"),
        ({"client_id": "2", "keys_url": "https://other.example/keys"}, "issuer of its own"),
        ({"client_id": "2", "token_url": "http://moodle.example.edu/token"}, "starts with https://"),
    ]:
        assert said in administrator.post(reverse("new-platform"), by_hand(platform, **changes)).text


def test_a_rotated_key_stays_published_for_a_week_unless_it_is_withdrawn(administrator, later):
    (first,) = published_kids()
    administrator.post(reverse("rotate-key"))
    second = str(keys.present_key()[0])
    assert published_kids() == [second, first]
    later(days=8)
    assert published_kids() == [second]
    keys.rotate(withdraws_old=True)
    assert second not in published_kids()


def test_a_copy_of_the_database_cannot_sign(platform, settings):
    stored = ToolKey.objects.get()
    assert "ENCRYPTED" in stored.encrypted_pem
    assert stored.public_jwk.keys() == {"kty", "n", "e", "alg", "use", "kid"}
    settings.SECRET_KEY = "that of the site which restores it"
    assert keys.present_key()[0] != stored


@pytest.mark.parametrize(
    ("url", "origin"),
    [
        ("https://Moodle.example.edu:443/a?b", "https://moodle.example.edu"),
        ("http://[::1]:8000", "http://[::1]:8000"),
        ("http://moodle.example.edu", ""),
        ("https://moodle.example.edu@other.example/", ""),
        ("https://other.example\\@moodle.example.edu/", ""),
        ("https://a.example; script-src *", ""),
        ("https://a.example:x/", ""),
        ("javascript:alert(1)", ""),
    ],
)
def test_origins(url, origin):
    assert secure_origin(url) == origin
