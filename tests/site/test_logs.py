import logging
import sys

import pytest
from django.urls import reverse

from labsite.logs import HideSecrets, without_secrets
from tests.test_access import routes

SECRET_ARGUMENTS = {"token", "code"}


@pytest.mark.parametrize(
    ("text", "logged"),
    [
        ("Internal Server Error: /join/ABCD-2345/", "Internal Server Error: /join/[hidden]"),
        ("'GET /password-reset/MQ/abc-123/ HTTP/1.1'", "'GET /password-reset/[hidden] HTTP/1.1'"),
        ("GET /sign-in/?next=%2Fjoin%2FABCD&code=1 failed", "GET /sign-in/?[hidden] failed"),
        ("postgres://labsite:p@ss@database/labsite", "postgres://labsite:[hidden]@database/labsite"),
        ("user=labsite password='two words' host=database", "user=labsite password=[hidden] host=database"),
        ("DETAIL:  Key (code)=(ABCD) already exists.", "DETAIL:  Key (code)=[hidden]"),
        ("Is /sheets/12/report.pdf there? No.", "Is /sheets/12/report.pdf there? No."),
    ],
)
def test_secrets_are_hidden_and_the_rest_is_kept(text, logged):
    assert without_secrets(text) == logged


def test_every_route_with_a_token_is_covered():
    paths = [
        reverse(route.name, kwargs={name: "4242" if name in SECRET_ARGUMENTS else "1" for name in arguments})
        for route in routes()
        if SECRET_ARGUMENTS & (arguments := route.pattern.converters.keys())
    ]
    assert len(paths) >= 2
    assert [path for path in paths if "4242" in without_secrets(path)] == []


def test_configured_passwords_are_hidden_in_tracebacks_too(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "postgres://labsite:one%2Ftwo@database/labsite")
    monkeypatch.setenv("PGPASSWORD", "three")
    try:
        raise ValueError("one/two or three")
    except ValueError:
        record = logging.makeLogRecord({"msg": "Tried %s", "args": ("three",), "exc_info": sys.exc_info()})
    HideSecrets().filter(record)
    lines = logging.Formatter().format(record).splitlines()
    assert (lines[0], lines[-1]) == ("Tried [hidden]", "ValueError: [hidden] or [hidden]")
