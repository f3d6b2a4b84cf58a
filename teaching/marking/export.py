"""The table of marks, with each student's written judgement."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.plugins import ExportPlugin

from teaching.marking.checks import as_text, correct_answers
from teaching.marking.restore import ANSWER_STUB, JUDGEMENT_CELL, grade_id, released_notebook
from teaching.marking.spreadsheet import as_csv
from teaching.marking.submissions import students_of, why_not_markable

COLUMNS = [
    "Assignment",
    "Student",
    "Calculation",
    "Method",
    "Judgement marks",
    "Total",
    "Out of",
    "Remarks",
    "Judgement",
    "Correct answers",
    "Errors",
    "Judgement version",
]


def rows_of_marks(course: Path, gradebook: Gradebook, assignment: str) -> list[dict[str, Any]]:
    """A submission that could not be marked has no marks, which is not the same as zero."""
    term = released_notebook(course, assignment).metadata.term
    rows = []
    for student in students_of(course, assignment):
        answers = correct_answers(assignment, term, student)
        row = {
            "Assignment": assignment,
            "Student": student,
            "Out of": gradebook.find_assignment(assignment).max_score,
            "Correct answers": "; ".join(f"{n} = {as_text(a)}" for n, a in answers.items()),
        }
        marked = course / "autograded" / student / assignment / f"{assignment}.ipynb"
        reason = why_not_markable(course, student, assignment)
        if reason or not marked.exists():
            row["Remarks"] = f"Not marked. {reason or 'It has not been run, or the run failed.'}"
        else:
            grades = gradebook.find_submission_notebook(assignment, assignment, student).grades
            row |= _marks(grades, nbformat.read(marked, as_version=4))
        rows.append(row)
    return rows


def _marks(grades: Iterable[Any], notebook: NotebookNode) -> dict[str, Any]:
    by_name = {grade.name: grade for grade in grades}
    judgement = by_name.pop(JUDGEMENT_CELL)
    marks = {
        part: sum(grade.score for name, grade in by_name.items() if name.startswith(part.lower()))
        for part in ("Calculation", "Method")
    }
    if judgement.manual_score is not None:
        marks["Judgement marks"] = judgement.score
        marks["Total"] = sum(marks.values())
    text = _judgement(notebook)
    errors = [
        f"Cell {place}: {output.ename}: {output.evalue:.800}"
        for place, cell in enumerate(notebook.cells, 1)
        for output in cell.get("outputs", [])
        if output.output_type == "error"
    ]
    return marks | {
        "Remarks": " ".join(notebook.metadata.get("remarks", [])),
        "Judgement": text,
        "Judgement version": "v" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6],
        "Errors": "\n".join(errors).replace("AssertionError: ", ""),
    }


def _judgement(notebook: NotebookNode) -> str:
    """It comes after the last test, and a student may have written it in cells of their own."""
    cells = notebook.cells
    start = max(p for p, cell in enumerate(cells) if (grade_id(cell) or "").startswith("method"))
    text = "\n\n".join(c.source for c in cells[start:] if grade_id(c) in (JUDGEMENT_CELL, None))
    return text.replace(ANSWER_STUB, "").strip()


class ExportMarks(ExportPlugin):  # type: ignore[misc]
    """What `nbgrader export` writes. Its own exporter neither quotes nor escapes text."""

    def export(self, gradebook: Gradebook) -> None:
        course = Path(self.config.CourseDirectory.root)
        names = self.assignment or sorted(each.name for each in gradebook.assignments)
        rows = [row for name in names for row in rows_of_marks(course, gradebook, str(name))]
        students = set(map(str, self.student))
        chosen = [row for row in rows if not students or row["Student"] in students]
        Path(self.to or "grades.csv").write_bytes(as_csv(COLUMNS, chosen))
