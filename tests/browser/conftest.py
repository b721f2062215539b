"""A real server and a real browser. Every page opened here must stay free of console errors and on its server."""

import shutil
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import serving

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTLED = """() => document.documentElement.dataset.settled === "true"
    && !document.querySelector("[aria-busy=true]:not([hidden]), .dash-graph--pending, [data-dash-is-loading=true]")
    && [...document.querySelectorAll(".dash-graph")].every((graph) => graph.querySelector(".main-svg"))"""
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of one server that all browser tests share."""
    with serving(tmp_path_factory.mktemp("served")) as address:
        yield address


@pytest.fixture
def start_server(home):
    """Starts a further server on this test's own home: `start_server({"NAME": "value"})`."""
    with ExitStack() as stack:
        yield lambda env=None: stack.enter_context(serving(home, env))


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), None)
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def new_page(browser):
    """Opens a fresh browser profile. `allow` lists the console messages that the test expects."""
    faults, contexts = [], []

    def open_page(allow=(), **options):
        def on_console(message):
            if message.type == "error" and not any(text in message.text for text in allow):
                faults.append(message.text)

        def on_request(request):
            if urlsplit(request.url).scheme.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
                faults.append(f"request to {request.url}")

        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", on_request)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def settle():
    """Waits until every card of a page is drawn."""

    def wait(page):
        for _ in range(1200):
            if page.evaluate(SETTLED):
                return
            page.wait_for_timeout(100)
        raise AssertionError(f"{page.url} did not settle")

    return wait
