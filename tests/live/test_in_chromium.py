"""The live site as a reader meets it: served under a sub-path, opened, run, dragged and fed."""

import re
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

from orbrel.lifetime import fit_weibull
from orbrel.publishing._serve import QuietHandler

BUILD = Path(__file__).parents[2] / "_build"
PATIENCE_MS = 600_000
HOURS = [412, 655, 730, 918, 1040, 1177, 1290, 1420, 1675, 1990, 2200, 2200]
# As on a slow connection, the kernel starts before the worker that gives it the reader's files.
LATE_SERVICE_WORKER = """
    const register = navigator.serviceWorker.register.bind(navigator.serviceWorker);
    navigator.serviceWorker.register = async (url) => {
        while (!window.jupyterapp?.shell.currentWidget?.sessionContext.session?.kernel)
            await new Promise((resume) => setTimeout(resume, 100));
        return register(url);
    };
"""


@pytest.fixture
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=BUILD)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/live/"
        server.shutdown()


def wait_until_it_has_run(notebook):
    progress = notebook.locator("#orbrel-progress")
    expect(progress).to_have_attribute("data-state", re.compile("done|failed"), timeout=PATIENCE_MS)
    assert progress.get_attribute("data-state") == "done", progress.text_content()


def run_all(notebook):
    notebook.get_by_role("menuitem", name="Run", exact=True).click()
    notebook.get_by_role("menuitem", name="Run All Cells", exact=True).click()
    busy = notebook.locator(".jp-InputPrompt", has_text="*")
    expect(busy.first).to_be_attached(timeout=PATIENCE_MS)
    expect(busy).to_have_count(0, timeout=PATIENCE_MS)
    assert notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0


def drag(notebook, handle):
    """Cells are laid out as they come into view, which can move the slider from the pointer."""
    opening = handle.get_attribute("aria-valuenow")
    for _ in range(10):
        handle.scroll_into_view_if_needed()
        notebook.wait_for_timeout(500)
        handle.hover()
        box = handle.bounding_box()
        notebook.mouse.down()
        notebook.mouse.move(box["x"] + 70, box["y"], steps=3)
        notebook.mouse.up()
        if handle.get_attribute("aria-valuenow") != opening:
            return
    pytest.fail("The slider did not move.")


@pytest.mark.live
def test_open_run_drag_and_upload(browser, address, tmp_path):
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    requests = []
    context.on("request", lambda request: requests.append((request.method, request.url)))
    context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    page = context.new_page()
    page.goto(f"{address}book/your-lifetimes.html")
    assert not any("/lite/" in url for _, url in requests)
    with context.expect_page() as opened:
        page.get_by_role("link", name="Run this page in your browser").click()
    notebook = opened.value
    wait_until_it_has_run(notebook)
    assert notebook.locator(".jp-WindowedPanel-outer").evaluate("view => view.scrollTop") == 0

    picture = notebook.locator(".widget-html img.orbrel-figure").first
    before = picture.get_attribute("src")
    drag(notebook, notebook.locator(".noUi-handle").first)
    expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE_MS)

    log = tmp_path / "pumps.csv"
    log.write_text("hours,failed\n" + "".join(f"{t},{int(t < 2200)}\n" for t in HOURS))
    with notebook.expect_file_chooser() as chooser:
        notebook.locator("button.widget-upload").first.click()
    chooser.value.set_files(log)
    notebook.get_by_text("Holding pumps.csv").wait_for()
    run_all(notebook)
    shape = fit_weibull(HOURS, [t < 2200 for t in HOURS]).law.shape
    expect(notebook.locator(".jp-Notebook")).to_contain_text(f"{shape:.3g}")

    fetched = [(method, url) for method, url in requests if url.startswith("http")]
    # JupyterLite keeps its service worker awake with an empty request to the host's root.
    heartbeat = address.removesuffix("live/") + "api/service-worker-heartbeat"
    assert {url for _, url in fetched if not url.startswith(address)} <= {heartbeat}
    # Jupyter's file system posts to a service worker, which is inside the browser too.
    assert all(method == "GET" or "/api/" in url for method, url in fetched)
    context.close()


@pytest.mark.pyodide
def test_a_saved_copy_runs_with_its_solutions_folded(browser, address):
    def code(source, tag, stored=None):
        forms = {"text/markdown": stored}
        outputs = [{"output_type": "display_data", "data": forms, "metadata": {}}] * bool(stored)
        cell = {"cell_type": "code", "execution_count": None, "metadata": {"tags": [tag]}}
        return cell | {"source": source, "outputs": outputs}

    context = browser.new_context()
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    (edition,) = (BUILD / "live" / "lite" / "files").iterdir()
    path = f"{edition.name}/replacements.ipynb"
    page.goto(f"{address}lite/notebooks/index.html?path={path}")
    page.locator("#orbrel-progress[data-state='starting']").wait_for()
    expect(page.locator(".jp-OutputArea .jp-RenderedMarkdown p").first).not_to_be_empty(
        timeout=PATIENCE_MS
    )
    solution = page.locator("strong", has_text="Solution.").first
    solution.wait_for(state="attached")
    expect(solution).to_be_hidden()
    page.get_by_role("button", name="Show the solution").first.click()
    expect(solution).to_be_visible(timeout=PATIENCE_MS)

    # The reader's version imports a binary part of SciPy that the book never does, and a module
    # that they have saved beside it, and then fails.
    cells = [
        code("from scipy import cluster\ncluster.vq.vq([[4.0]], [[0.0], [5.5]])[1]", "drawing"),
        code("import coursework\ncoursework.UNITS", "drawing"),
        code("1 / 0", "prose"),
        code("print('never reached')", "prose", stored="An earlier answer."),
    ]
    page.evaluate(
        """async (cells) => {
            const { shell, serviceManager } = window.jupyterapp;
            const { model, path } = shell.currentWidget.context;
            const content = { ...model.toJSON(), cells };
            await serviceManager.contents.save(path, { type: "notebook", format: "json", content });
            const module = { type: "file", format: "text", content: "UNITS = 6 * 7" };
            await serviceManager.contents.save(path.replace(/[^/]*$/, "coursework.py"), module);
        }""",
        cells,
    )
    page.add_init_script(LATE_SERVICE_WORKER)
    page.reload()
    expect(page.locator("#orbrel-progress")).to_contain_text("stopped", timeout=PATIENCE_MS)
    outputs = page.locator(".jp-OutputArea-output")
    expect(outputs).to_contain_text(["array([1.5])", "42", "ZeroDivisionError"])
    expect(outputs).to_have_count(3)
    expect(page.locator(".jp-InputArea:visible")).to_have_count(0)
    context.close()
