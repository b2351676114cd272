"""Tries the demo of the Labsite that is installed beside this Python, as a browser would. See `try-install`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import labsite
from labsite.demo.accounts import INSTRUCTOR, PASSWORD

LANGUAGES = ("es", "ca", "pl")


class Browser:
    def __init__(self, site: str, language: str = "en") -> None:
        self.site = site
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        self.opener.addheaders = [("Accept-Language", language)]

    def fetch(self, path: str, **form: str) -> bytes:
        with self.opener.open(urljoin(self.site, path), urlencode(form).encode() or None, timeout=120) as response:
            return response.read()

    def page(self, path: str, **form: str) -> str:
        return self.fetch(path, **form).decode()


def find(pattern: str, text: str) -> str:
    found = re.search(pattern, text, re.DOTALL)
    assert found, f"Nothing matches {pattern} in: {text[:2000]}"
    return found[1]


def try_course(site: str) -> None:
    browser = Browser(site)
    assert browser.page("/health/") == "ok"
    sign_in = browser.page("/sign-in/")
    for path in re.findall(r'(?:href|src)="(/static/[^"]+)"', sign_in):
        assert browser.fetch(path), path
    assert "--accent" in browser.page("/static/css/base.css")
    assert browser.fetch("/fonts/mathematics.woff").startswith(b"wOFF")
    print("Static files and the font: ok")
    token = find(r'name="csrfmiddlewaretoken" value="([^"]+)"', sign_in)
    home = browser.page("/sign-in/", username=INSTRUCTOR, password=PASSWORD, csrfmiddlewaretoken=token)
    course = browser.page(find(r'href="(/courses/\d+/)"', home))
    assert "pendulum" in browser.page(find(r'href="(/courses/\d+/assign/)"', course)).lower()
    print("Signing in, pages and the library: ok")
    assignments = "".join(browser.page(path) for path in re.findall(r'href="(/assignments/\d+/)"', course))
    assert browser.fetch(find(r'href="(/submissions/\d+/)', assignments) + "report.pdf").startswith(b"%PDF")
    print("PDF: ok")


def try_languages(site: str) -> None:
    heading = r"<h1[^>]*>(.*?)</h1>"
    english = find(heading, Browser(site).page("/sign-in/"))
    for language in LANGUAGES:
        page = Browser(site, language).page("/sign-in/")
        assert find(r'<html[^>]* lang="([^"]+)"', page) == language, f"The sign-in page is not offered in {language}."
        assert find(heading, page) != english, f"The sign-in page is not translated into {language}."
    print("Translations: ok")


def main() -> None:
    assert Path(labsite.__file__).is_relative_to(sys.prefix), "This is a checkout, not an installed copy."
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("labsite"), "demo", "--data", folder, "--port", "0", "--workers", "1"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:  # noqa: S603 - our own command.
            try:
                assert demo.stdout
                site = find(r"(http://127\.0\.0\.1:\d+/)", demo.stdout.readline())
                try_course(site)
                try_languages(site)
            finally:
                demo.terminate()


if __name__ == "__main__":
    main()
