"""A learning platform of our own on loopback, which refuses what Moodle's or Canvas's source refuses."""

import itertools
import json
import secrets
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet, RSAKey

from apps.lti.models import Platform, ToolKey

CORE = "https://purl.imsglobal.org/spec/lti/claim/"
GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
MEMBERS = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
PICKING = "https://purl.imsglobal.org/spec/lti-dl/claim/deep_linking_settings"
TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
ROLE = "http://purl.imsglobal.org/vocab/lis/v2/membership"
SCOPES = {
    "columns": "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem",
    "scores": "https://purl.imsglobal.org/spec/lti-ags/scope/score",
    "members": "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly",
}
SITE, CLIENT = "https://labs.example.edu", "labsite-client"
KEY = RSAKey.generate_key(2048, {"kid": "first"})


class MockPlatform(ThreadingHTTPServer):
    """`refusals` are answers to give first, as (end of the path, status, body). `scores` are by column and subject."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.signing_key = self.published_key = KEY
        self.members, self.columns, self.scores, self.tokens = [], {}, {}, {}
        self.asked, self.refusals, self.configuration, self._numbers = [], [], {}, itertools.count(1)
        self.editing_teachers = {"teacher"}
        self.tool_keys, self.registered, self.next_page = {"keys": []}, None, f"{self.url}/members"

    def register(self):
        urls = {f"{name}_url": f"{self.url}/{name}" for name in ("login", "keys", "token")}
        return Platform.objects.create(name="Moodle", issuer=self.url, client_id=CLIENT, deployments=["7"], **urls)

    def learn_tool_keys(self):
        self.tool_keys = {"keys": [key.public_jwk for key in ToolKey.objects.all()]}

    def add_column(self, **item):
        number = str(next(self._numbers))
        self.columns[number] = item | {"id": f"{self.url}/columns/{number}?type_id=3"}
        return self.columns[number]["id"]

    def marks(self, column="1"):
        return {who: score.get("scoreGiven") for (number, who), score in self.scores.items() if number == column}

    def id_token(self, nonce, subject, role, claims):
        now = int(time.time())
        usual = {
            **{"iss": self.url, "aud": CLIENT, "sub": subject, "nonce": nonce, "iat": now, "exp": now + 60},
            **{"name": f"Simulated {subject}", "email": f"{subject}@campus.example"},
            f"{CORE}version": "1.3.0",
            f"{CORE}message_type": "LtiResourceLinkRequest",
            f"{CORE}deployment_id": "7",
            f"{CORE}target_link_uri": f"{SITE}/lti/launch/",
            f"{CORE}roles": [f"{ROLE}#{role}"],
            f"{CORE}context": {"id": "c1", "title": "Physics 101"},
            f"{CORE}resource_link": {"id": "link-1", "title": "The lab"},
            GRADES: {"scope": list(SCOPES.values())[:2], "lineitems": f"{self.url}/columns?type_id=3"},
            MEMBERS: {"context_memberships_url": f"{self.url}/members"},
        }
        kept = {name: value for name, value in (usual | claims).items() if value is not ...}
        return jwt.encode({"alg": "RS256", "kid": self.signing_key.kid}, kept, self.signing_key)

    def read(self, token):
        """The claims of what Labsite has signed."""
        return jwt.decode(token, KeySet.import_key_set(self.tool_keys)).claims

    def answer(self, method, path, query, headers, body):
        """Returns the status, the JSON and further headers."""
        self.asked.append(f"{method} {path}")
        for refusal in self.refusals:
            if path.endswith(refusal[0]):
                self.refusals.remove(refusal)
                return *refusal[1:], {"Location": f"{self.url}/elsewhere"}
        if path == "/page":
            return 200, "<title>The platform</title>", {"Content-Type": "text/html"}
        if not headers["User-Agent"].startswith("Labsite/"):
            return 403, "no user agent"
        scope = self.tokens.get(headers.get("Authorization", "").removeprefix("Bearer "))
        match path.strip("/").split("/"):
            case ["keys"]:
                return 200, {"keys": [self.published_key.as_dict(private=False)]}
            case ["token"]:
                return self._token(dict(parse_qsl(body)))
            case ["configuration"]:
                return 200, self._configuration()
            case ["registration"] if headers["Authorization"] == "Bearer one-time":
                self.registered = json.loads(body)
                return 200, {"client_id": CLIENT, TOOL: {"deployment_id": "7"}}
            case ["members"] if scope == SCOPES["members"]:
                return self._members(int(query.get("from", 0)), min(int(query["limit"]), 50))
            case ["columns"] if scope == SCOPES["columns"] and method == "GET":
                return 200, list(self.columns.values())
            case ["columns"] if scope == SCOPES["columns"]:
                return 201, {"id": self.add_column(**json.loads(body))}
            case ["columns", number, "scores"] if scope == SCOPES["scores"] and query == {"type_id": "3"}:
                return self._score(number, headers, json.loads(body))
        return 401, "not allowed"

    def _configuration(self):
        paths = {"authorization_endpoint": "login", "jwks_uri": "keys", "token_endpoint": "token"}
        urls = {
            name: f"{self.url}/{path}" for name, path in (paths | {"registration_endpoint": "registration"}).items()
        }
        return {"issuer": self.url, "scopes_supported": ["openid", *SCOPES.values()]} | urls | self.configuration

    def _token(self, form):
        try:
            claims = self.read(form["client_assertion"])
        except JoseError:
            return 400, {"error": "invalid_client"}
        assert (claims["iss"], claims["sub"], claims["aud"]) == (CLIENT, CLIENT, f"{self.url}/token")
        assert {"iat", "exp", "jti"} <= claims.keys()
        self.tokens[token := secrets.token_hex()] = form["scope"]
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": 3600}

    def _members(self, first, limit):
        members = [*self.members, *({"user_id": who, "roles": ["Instructor"]} for who in sorted(self.editing_teachers))]
        links = [f'<{self.url}/members>; rel="first"']
        if first + limit < len(members):
            links.append(f'<{self.next_page}?limit={limit}&from={first + limit}>; rel="next"')
        return 200, {"members": members[first : first + limit]}, {"Link": ",".join(links)}

    def _score(self, number, headers, score):
        if headers["Content-Type"] != "application/vnd.ims.lis.v1.score+json":
            return 415, "wrong type"
        if number not in self.columns:
            return 404, "no such column"
        last = self.scores.get((number, score["userId"]))
        if last and _second_of(score) <= _second_of(last):
            return 409, "not newer"
        assert (score["gradingProgress"] == "FullyGraded") == ("scoreGiven" in score) == ("scoreMaximum" in score)
        self.scores[number, score["userId"]] = score
        return 200, {}


def _second_of(score):
    return int(datetime.fromisoformat(score["timestamp"]).timestamp())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        asked = self.command, address.path, dict(parse_qsl(address.query)), self.headers, body
        status, document, headers = (*self.server.answer(*asked), {})[:3]
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write((document if isinstance(document, str) else json.dumps(document)).encode())

    do_POST = do_GET

    def log_message(self, *_arguments):
        """Keeps the tests' output quiet."""


@contextmanager
def mock_platform():
    with MockPlatform() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
