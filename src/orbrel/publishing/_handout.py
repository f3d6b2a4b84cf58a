"""The book as a folder of notebooks, with or without solutions."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

from orbrel.publishing._cells import without_assertions
from orbrel.publishing._sources import copy_sources, pages
from orbrel.publishing._student import make_student_edition

FIRST_NOTEBOOK = "index.ipynb"
# Only the site has the downloads and the API reference. In Jupyter, help() gives the latter's text.
_SITE_ONLY = re.compile(r"\[([^\]]*)\]\(api[\w-]*\.md[^)]*\)|<a href='\.\./[^>]*>([^<]*)</a>")


def handout(root: Path, *, student: bool = False) -> dict[str, bytes]:
    """Every page as a notebook, by file name. JupyterLab would open Markdown as raw text."""
    if student:
        with tempfile.TemporaryDirectory(prefix="orbrel-") as scratch:
            copy_sources(root, Path(scratch))
            make_student_edition(Path(scratch))
            return handout(Path(scratch))
    prose = [path for path in pages(root, "*.md") if not path.name.startswith("api")]
    notebooks = {path.name: json.loads(path.read_bytes()) for path in pages(root, "*.ipynb")}
    metadata = next(iter(notebooks.values()))["metadata"]
    notebooks |= {f"{path.stem}.ipynb": _as_notebook(path, metadata) for path in prose}
    files = {}
    for name, notebook in notebooks.items():
        notebook["cells"] = without_assertions(notebook["cells"])
        text = json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True) + "\n"
        for path in prose:
            text = text.replace(f"]({path.name}", f"]({path.stem}.ipynb")
        files[name] = _SITE_ONLY.sub(r"\1\2 (on the website)", text).encode("utf-8")
    return files


def _as_notebook(path: Path, metadata: dict[str, Any]) -> dict[str, Any]:
    source = path.read_text(encoding="utf-8")
    cell = {"cell_type": "markdown", "id": "page", "metadata": {}, "source": source}
    return {"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
