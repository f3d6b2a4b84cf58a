import base64
import io
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

from orbrel.lifetime import read_lifetimes

SITE = Path(__file__).parents[1] / "_build" / "html"


@pytest.fixture(scope="module")
def site():
    if not (SITE / "book" / "index.html").exists():
        pytest.skip("the site is not built: run make book")
    return SITE


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # the library's tests do without it

    names = [os.environ.get("ORBREL_CHROMIUM", "chromium"), "google-chrome", "chromium-browser"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("no Chromium on the path: install it, or name it in ORBREL_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-background-networking"]
        )


def _as_file(content, name):
    file = io.BytesIO(content.encode("utf-8") if isinstance(content, str) else content)
    file.name = name
    return file


@pytest.fixture(scope="session")
def read():
    """Reads text or bytes as the file log.csv."""
    return lambda content, *args, **options: read_lifetimes(
        _as_file(content, "log.csv"), *args, **options
    )


@pytest.fixture(scope="session")
def drop_on():
    """Sends files to a drop zone as the browser does, in pieces. Text names a file's problem."""

    def drop(zone, files, size=1000):
        pieces = [
            {"name": name, "data": "", "problem": content}
            if isinstance(content, str)
            else {"name": name, "data": base64.b64encode(content[start : start + size]).decode()}
            for name, content in files.items()
            for start in range(0, len(content) or 1, size)
        ]
        for piece in pieces:
            place = {"first": piece is pieces[0], "last": piece is pieces[-1]}
            zone.children[1].value = json.dumps({"problem": None} | piece | place)

    return drop


@pytest.fixture(scope="session")
def workbook():
    """Builds log.xlsx from rows by sheet name. edit may then change the first sheet."""

    def build(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
        if edit:
            edit(book.worksheets[0])
        saved = io.BytesIO()
        book.save(saved)
        return _as_file(saved.getvalue(), "log.xlsx")

    return build
