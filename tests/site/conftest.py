import pytest


@pytest.fixture(scope="module")
def window(browser):
    """A window takes Chromium longer to open than most pages, so a blank tab keeps this one."""
    context = browser.new_context(offline=True)
    context.set_default_timeout(90_000)
    context.new_page()
    return context


@pytest.fixture
def visit(window, site):
    """Opens a page from disk, offline. The test fails on any outside request or script error."""
    problems = []

    def note_if_outside(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            problems.append(f"outside request: {request.url}")

    def note_if_missing(request):
        if "ERR_ABORTED" not in request.failure:  # leaving a page cancels what it was loading
            problems.append(f"not found: {request.url}")

    def open_page(name, width=1280, math=False):
        page = window.new_page()
        if not math:  # typesetting is most of the time that a page takes to load
            page.route("**/mathjax/**", lambda route: route.fulfill(body=""))
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", note_if_outside)
        page.on("requestfailed", note_if_missing)
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.goto((site / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for page in window.pages[1:]:
        page.close()
    assert problems == []
