import re
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest

from orbrel.publishing._serve import QuietHandler

BUILD = Path(__file__).parents[2] / "_build"
# The longest wait is for a page to run itself, which takes under a minute on two busy cores.
PATIENCE_MS = 120_000


@pytest.fixture
def address():
    """The live site, served under a sub-path."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=BUILD)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/live/"
        server.shutdown()


@pytest.fixture
def context(browser):
    """A new profile of the browser, which can reach this machine alone."""
    from playwright.sync_api import expect  # the tests under Node.js do without it

    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
        expect.set_options(timeout=PATIENCE_MS)
        yield context
        expect.set_options(timeout=None)
