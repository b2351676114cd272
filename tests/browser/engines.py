"""Debian's Firefox and WebKit, which Playwright cannot drive. Both drivers speak nearly the same Python."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress

import pytest
from marionette_driver.marionette import Marionette
from selenium import webdriver
from selenium.common.exceptions import NoSuchFrameException

WAIT = 30


def program(*names):
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    return (pytest.fail if os.environ.get("LABSITE_REQUIRE_BROWSER") else pytest.skip)(f"no {names[0]} on PATH")


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def go(self, url):
        self.driver.navigate(url)

    def run(self, script):
        return self.driver.execute_script(script, sandbox=None)

    def screenshot(self):
        return self.driver.screenshot(format="binary", full=False)

    def resize(self, width, height):
        self.driver.set_window_rect(width=width, height=height)


class WebKit:
    def __init__(self, driver):
        self.driver = driver
        self.go = driver.get
        self.screenshot, self.resize = driver.get_screenshot_as_png, driver.set_window_size

    def run(self, script):
        """Gives None if the page was left meanwhile."""
        with suppress(NoSuchFrameException):
            return self.driver.execute_script(script)


@contextmanager
def firefox(folder):
    path, log = program("firefox-esr", "firefox"), str(folder / "firefox.log")
    driver = Marionette(bin=path, headless=True, port=0, gecko_log=log, workspace=str(folder))
    try:
        driver.start_session()
        driver.timeout.implicit = WAIT
        yield Firefox(driver)
    finally:
        driver.cleanup()


@contextmanager
def virtual_screen():
    """Gives the name of a new X display, since WebKit has no headless mode."""
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def webkit(folder):
    path = program("WebKitWebDriver")
    with virtual_screen() as display:
        homes = {f"XDG_{kind}_HOME": str(folder) for kind in ("CACHE", "CONFIG", "DATA")}
        environment = os.environ | homes | {"DISPLAY": display, "GDK_BACKEND": "x11"}
        with webdriver.WebKitGTK(service=webdriver.WebKitGTKService(path, env=environment)) as driver:
            driver.implicitly_wait(WAIT)
            yield WebKit(driver)
