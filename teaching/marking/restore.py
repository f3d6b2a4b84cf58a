"""Puts a student's work into a fresh copy of the assignment, before anything is run."""

import copy
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from traitlets import Bool

from orbrel.errors import InputError

ID_CELL, NUMBERS_CELL, JUDGEMENT_CELL = "student-id", "numbers", "judgement"
ANSWER_STUB = "*Double-click this cell, and write your answer in place of this sentence.*"


def grade_id(cell: NotebookNode) -> str | None:
    name: str | None = cell.metadata.get("nbgrader", {}).get("grade_id")
    return name


def add_remark(notebook: NotebookNode, remark: str) -> None:
    """Tell the marker something, in the table of marks."""
    notebook.metadata.setdefault("remarks", []).append(remark)


def restored(submitted: NotebookNode, released: NotebookNode) -> NotebookNode:
    """The released notebook, with the student's answers and added cells in their places.

    So deleting, moving, copying or editing a test changes nothing, and no metadata is trusted.
    """
    originals = {grade_id(cell): cell for cell in released.cells}
    sources: dict[str | None, str] = {}
    added: dict[str | None, list[NotebookNode]] = {}
    previous = next(iter(originals))
    for place, cell in enumerate(submitted.cells):
        # Some editors drop a cell's metadata, and others its identifier.
        name = grade_id(cell) or cell.get("id")
        if name and name in originals and name not in sources:
            sources[previous := name] = cell.source
        else:
            new_cell: Any = new_code_cell if cell.cell_type == "code" else new_markdown_cell
            added.setdefault(previous, []).append(new_cell(cell.source, id=f"added-{place}"))
    if not _is_same_assignment(sources):
        raise InputError("The notebook is not a copy of this assignment.")

    notebook = copy.deepcopy(released)
    cells, notebook.cells = notebook.cells, []
    for cell in cells:
        name = grade_id(cell)
        if cell.metadata.nbgrader.solution:
            # Unused blanks would overwrite an answer that was given in a cell of the student's own.
            source = sources.get(name, cell.source)
            unused = cell.cell_type == "code" and source == cell.source
            cell.source = "" if unused else source
        notebook.cells += [cell, *added.get(name, [])]
    if sources.get(NUMBERS_CELL) != originals[NUMBERS_CELL].source:
        add_remark(notebook, "The cell that draws the numbers was edited, or is from another term.")
    return notebook


def _is_same_assignment(sources: dict[Any, str]) -> bool:
    """These cells are named after what they ask for, or test."""
    return any(name.startswith(("answer-", "calculation-", "function-")) for name in sources)


def released_notebook(course: Path, assignment: str) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(
        course / "release" / assignment / f"{assignment}.ipynb", as_version=4
    )
    return notebook


class Restore(Preprocessor):
    """nbgrader works in the course directory."""

    enabled = Bool(True)

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        return restored(
            nb, released_notebook(Path(), resources["nbgrader"]["assignment"])
        ), resources
