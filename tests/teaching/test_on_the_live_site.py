"""A student does each assignment in the browser, and the file that they download is marked."""

import re

import pytest
from playwright.sync_api import expect

from teaching.__main__ import main
from teaching.builder.assignments import assignment_sources
from tests.teaching.simulated_class import Student, read_marks, wrongly_marked


@pytest.mark.whole_class
@pytest.mark.parametrize("assignment", [path.stem for path in assignment_sources()])
def test_an_assignment_is_done_on_the_live_site(context, address, course, tmp_path, assignment):
    Student(course, assignment, "ada").solves().hands_in(tmp_path / "own")
    files = context.new_page()
    files.goto(f"{address}lite/tree/index.html")
    with files.expect_file_chooser() as chooser:
        files.get_by_role("button", name="Upload").click()
    chooser.value.set_files(tmp_path / "own" / "ada.ipynb")
    with context.expect_page() as opened:
        files.locator(".jp-DirListing-item", has_text="ada.ipynb").dblclick()
    notebook = opened.value
    progress = notebook.locator("#orbrel-progress")
    expect(progress).to_have_attribute("data-state", re.compile("done|failed"))
    assert progress.get_attribute("data-state") == "done"
    notebook.get_by_role("menuitem", name="File", exact=True).click()
    notebook.get_by_role("menuitem", name=re.compile("^Save Notebook(?! As)")).click()
    notebook.wait_for_timeout(1000)
    notebook.get_by_role("menuitem", name="File", exact=True).click()
    with notebook.expect_download() as download:
        notebook.get_by_role("menuitem", name="Download", exact=True).click()
    download.value.save_as(tmp_path / "in" / "ada.ipynb")

    handed_in = (tmp_path / "in" / "ada.ipynb").read_text(encoding="utf-8")
    assert "Your answer is" in handed_in
    assert (
        main(["mark", assignment, "--course", str(course), "--collect", str(tmp_path / "in")]) == 0
    )
    marks = read_marks(course / "marks" / f"{assignment}.csv")
    assert list(marks) == ["ada"]
    assert wrongly_marked(course, assignment, marks) == []
