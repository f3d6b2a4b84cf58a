"""From the front page to a downloaded report, with no code in sight."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.live

PARTS = b"part,failure rate\n<u>pump,1000\nvalve,500\n"
DROP = """zone => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File(["hours\\n"], "empty.csv"));
  zone.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def test_link_upload_answer_and_download(context, address):
    requests = []
    context.on("request", lambda request: requests.append(request))
    site = context.new_page()
    site.goto(f"{address}book/index.html")
    site.get_by_role("main").get_by_role("link", name="Analyse your file").first.click()
    with context.expect_page() as opened:
        site.get_by_role("link", name="Run this page in your browser").click()
    page = opened.value

    zone = page.get_by_text("Choose a file or drop it here")
    with page.expect_file_chooser() as chooser:
        zone.click()
    chooser.value.set_files({"name": "<u>$a$.csv", "mimeType": "text/csv", "buffer": PARTS})
    page.get_by_label("Your answer").select_option(label="The values are in FIT")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    # Two parts in series over the default mission: exp(-1500e-9 * 8766 * 15).
    assert "0.821" in download.value.path().read_text(encoding="utf-8")
    notebook = page.locator(".jp-Notebook")
    for words in ("0.821", "<u>pump", "orbrel report parts '<u>$a$.csv' --rate-unit FIT"):
        expect(notebook).to_contain_text(words)
    expect(notebook.get_by_text("analyse_file").filter(visible=True)).to_have_count(0)

    zone.evaluate(DROP)
    notebook.get_by_role("alert").filter(has_text="There is no report on empty.csv").wait_for()
    expect(notebook).not_to_contain_text("0.821")

    fetched = [request for request in requests if request.url.startswith("http")]
    assert all(request.url.startswith(address.removesuffix("live/")) for request in fetched)
    # Jupyter's file system posts to a service worker, which is inside the browser too.
    assert all(request.method == "GET" or "/api/" in request.url for request in fetched)
