"""The live site as a reader meets it: served under a sub-path, run, dragged, fed and reloaded."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from orbrel.lifetime import fit_weibull

BUILD = Path(__file__).parents[2] / "_build"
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


def wait_until_it_has_run(notebook):
    progress = notebook.locator("#orbrel-progress")
    expect(progress).to_have_attribute("data-state", re.compile("done|failed"))
    assert progress.get_attribute("data-state") == "done", progress.text_content()


def run_all(notebook):
    notebook.get_by_role("menuitem", name="Run", exact=True).click()
    notebook.get_by_role("menuitem", name="Run All Cells", exact=True).click()
    busy = notebook.locator(".jp-InputPrompt", has_text="*")
    expect(busy.first).to_be_attached()
    expect(busy).to_have_count(0)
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
def test_open_run_drag_upload_and_reload(context, address, tmp_path):
    requests = []
    context.on("request", lambda request: requests.append((request.method, request.url)))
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
    expect(picture).not_to_have_attribute("src", before)

    log = tmp_path / "pumps.csv"
    # The long comments make the browser send the file in two pieces.
    comment = f"# {'x' * 1000}\n" * 200
    log.write_text("hours,failed\n" + "".join(f"{t},{int(t < 2200)}\n{comment}" for t in HOURS))
    with notebook.expect_file_chooser() as chooser:
        notebook.get_by_text("Upload your failure log", exact=True).click()
    chooser.value.set_files(log)
    notebook.get_by_text("Holding pumps.csv").wait_for()
    run_all(notebook)
    shape = fit_weibull(HOURS, [t < 2200 for t in HOURS]).law.shape
    cells = notebook.locator(".jp-Notebook")
    expect(cells).to_contain_text("These results are for the file pumps.csv")
    expect(cells).to_contain_text(f"{shape:.3g}")

    # A reload loses the file. Its saved results go at once, before the example's can join them.
    notebook.evaluate("window.jupyterapp.shell.currentWidget.context.save()")
    notebook.evaluate("sessionStorage.clear()")  # as if the copy were opened in a new tab
    notebook.reload()
    expect(notebook.get_by_role("alert").filter(has_text="no longer holds")).to_be_visible()
    saved = notebook.evaluate("window.jupyterapp.shell.currentWidget.context.model.toString()")
    assert "pumps.csv" not in saved

    fetched = [(method, url) for method, url in requests if url.startswith("http")]
    # At the host's root, JupyterLite keeps its service worker awake and the browser seeks an icon.
    root = address.removesuffix("live/")
    harmless = {f"{root}api/service-worker-heartbeat", f"{root}favicon.ico"}
    assert {url for _, url in fetched if not url.startswith(address)} <= harmless
    # Jupyter's file system posts to a service worker, which is inside the browser too.
    assert all(method == "GET" or "/api/" in url for method, url in fetched)


@pytest.mark.pyodide
def test_a_saved_copy_runs_with_its_solutions_folded(context, address):
    def code(source, tag, stored=None):
        forms = {"text/markdown": stored}
        outputs = [{"output_type": "display_data", "data": forms, "metadata": {}}] * bool(stored)
        cell = {"cell_type": "code", "execution_count": None, "metadata": {"tags": [tag]}}
        return cell | {"source": source, "outputs": outputs}

    page = context.new_page()
    (edition,) = (BUILD / "live" / "lite" / "files").iterdir()
    path = f"{edition.name}/replacements.ipynb"
    page.goto(f"{address}lite/notebooks/index.html?path={path}")
    page.locator("#orbrel-progress[data-state='starting']").wait_for()
    expect(page.locator(".jp-OutputArea .jp-RenderedMarkdown p").first).not_to_be_empty()
    solution = page.locator("strong", has_text="Solution.").first
    solution.wait_for(state="attached")
    expect(solution).to_be_hidden()
    page.get_by_role("button", name="Show the solution").first.click()
    expect(solution).to_be_visible()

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
    expect(page.locator("#orbrel-progress")).to_contain_text("stopped")
    outputs = page.locator(".jp-OutputArea-output")
    expect(outputs).to_contain_text(["array([1.5])", "42", "ZeroDivisionError"])
    expect(outputs).to_have_count(3)
    expect(page.locator(".jp-InputArea:visible")).to_have_count(0)
