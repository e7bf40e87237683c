"""Chromium, and the built website served on localhost."""

import os
import re
import shutil
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
DESKTOP = {"viewport": {"width": 1440, "height": 900}}
OUTSIDE = re.compile(r"(?!http://127\.0\.0\.1:|data:|blob:)")
# Each window would load two pages of its own for its address bar, in over a second. This list
# replaces Playwright's, so it also names Chromium's own errands on the network.
UNUSED_FEATURES = [
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PreconnectToSearch",
]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No other address resolves. To refuse requests one by one would turn the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--no-proxy-server",
    f"--disable-features={','.join(UNUSED_FEATURES)}",
    # MathJax makes many short-lived objects. With more room for them, a chapter loads sooner.
    "--js-flags=--min-semi-space-size=128",
]


@pytest.fixture(scope="session")
def chromium():
    names = [os.environ.get("CHROMIUM") or "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_CHROMIUM") else pytest.skip
        give_up("Chromium was not found: install it, or set CHROMIUM to its path")
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    """Playwright holds the thread's event loop, which other files need for their kernels."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def open_tab(browser):
    """Gives tabs that reach only localhost. A tab's `faults` lists what has gone wrong in it.

    The tests of a file share one tab of each kind, and asking for it again blanks it. To open
    another, and to compile MathJax and the theme in it, takes as long as to load a chapter.
    With `mathjax=False`, a chapter loads sooner, and its formulas stay as TeX.
    """

    @cache
    def tab_for(phone, touch, scripts):
        screen = PHONE if phone else {**DESKTOP, "has_touch": touch}
        context = browser.new_context(**screen, java_script_enabled=scripts)
        context.set_default_timeout(60_000)
        tab = context.new_page()
        tab.faults = []
        tab.devtools = context.new_cdp_session(tab)

        def note_outside(request):
            if OUTSIDE.match(request.url):
                tab.faults.append(f"outside request: {request.url}")

        def note_status(response):
            if response.status >= 400:
                tab.faults.append(f"status {response.status}: {response.url}")

        context.on("request", note_outside)
        tab.on("response", note_status)
        tab.on("pageerror", lambda error: tab.faults.append(f"script error: {error.message}"))
        return tab

    def open_tab(*, phone=False, touch=False, scripts=True, mathjax=True, color_scheme="light"):
        tab = tab_for(phone, touch, scripts)
        # Otherwise the last test's page could go on working, or only scroll to the next address.
        tab.goto("about:blank")
        tab.emulate_media(color_scheme=color_scheme)
        tab.devtools.send("Network.disable" if mathjax else "Network.enable")
        tab.devtools.send("Network.setBlockedURLs", {"urls": [] if mathjax else ["*/mathjax/*"]})
        tab.faults.clear()
        return tab

    return open_tab


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """Keep the requests out of pytest's report."""


@pytest.fixture(scope="session")
def serve():
    """Serves a folder below a path, as GitHub Pages does, and returns its address."""
    servers = []

    def serve(folder):
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder.parent))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}/{folder.name}"

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def html(chromium):
    """The built website. Make builds it for these tests only where there is a browser."""
    folder = ROOT / "_build" / "html"
    if not (folder / "index.html").exists():
        pytest.fail("The website is not built: run `make book`, or `make test-site`")
    return folder


@pytest.fixture(scope="session")
def site(html, serve):
    return serve(html)
