"""Headless Chromium, cut off from the network.

Without Chromium the tests skip, or fail if COURSE_REQUIRE_BROWSER is set.
"""

import os
import shutil

import pytest

PATIENCE = 180_000  # milliseconds to wait for a condition: only a failing test waits that long
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]


def unavailable(reason):
    (pytest.fail if os.environ.get("COURSE_REQUIRE_BROWSER") else pytest.skip)(reason)


def find_chromium():
    names = [os.environ["COURSE_CHROMIUM"]] if os.environ.get("COURSE_CHROMIUM") else []
    return next(filter(None, map(shutil.which, names or ["chromium", "chromium-browser", "google-chrome"])), None)


# Playwright keeps an event loop running in this thread, so it must stop before the tests of another module start.
@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        unavailable("needs the Python package playwright, from the dev extra")
    chromium = find_chromium()
    if not chromium:
        unavailable("needs Chromium: put it on the PATH, or set COURSE_CHROMIUM to its program file")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET + OFFLINE, timeout=PATIENCE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A new tab of a laptop's size, which can open files and servers on this machine."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE)
    yield context.new_page()
    context.close()
