"""The marks as a CSV file, with each student's written judgement."""

import csv
import io
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.plugins import ExportPlugin

from orbrel.errors import InputError
from teaching.marking.checks import as_text, correct_answers
from teaching.marking.restore import ANSWER_STUB, JUDGEMENT_CELL, grade_id, released_notebook, restored
from teaching.marking.submissions import read_submission, students_of, submission_path

COLUMNS = [
    "Assignment",
    "Student",
    "Calculation",
    "Method",
    "Automatic marks",
    "Automatic marks available",
    "Judgement marks",
    "Judgement marks available",
    "Remarks",
    "Judgement",
    "Correct answers",
]
# A spreadsheet's cell holds 32,767 characters.
_MOST_CHARACTERS = 30_000


def why_not_markable(course: Path, student: str, assignment: str) -> str:
    """The reason, or nothing if the submission can be marked."""
    try:
        content = read_submission(submission_path(course, student, assignment))
        restored(nbformat.v4.to_notebook(content), released_notebook(course, assignment))
    except InputError as error:
        return str(error)
    except (AttributeError, TypeError, nbformat.ValidationError):
        return "The notebook's cells are damaged."
    return ""


def rows_of_marks(course: Path, gradebook: Gradebook, assignment: str) -> list[dict[str, Any]]:
    """A submission that could not be marked has no marks, which is not the same as zero."""
    term = released_notebook(course, assignment).metadata.term
    available = gradebook.find_assignment(assignment)
    rows = []
    for student in students_of(course, assignment):
        answers = correct_answers(assignment, term, student)
        row = {
            "Assignment": assignment,
            "Student": student,
            "Automatic marks available": available.max_code_score,
            "Judgement marks available": available.max_written_score,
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
    scores = {
        part: sum(grade.score for name, grade in by_name.items() if name.startswith(part.lower()))
        for part in ("Calculation", "Method")
    }
    # The judgement comes last, and a student may continue it in cells of their own.
    cells = itertools.dropwhile(lambda cell: grade_id(cell) != JUDGEMENT_CELL, notebook.cells)
    text = "\n\n".join(c.source for c in cells if grade_id(c) in (JUDGEMENT_CELL, None))
    return scores | {
        "Automatic marks": sum(scores.values()),
        "Judgement marks": None if judgement.manual_score is None else judgement.score,
        "Remarks": " ".join(notebook.metadata.get("remarks", [])),
        "Judgement": text.replace(ANSWER_STUB, "").strip(),
    }


def write_marks(rows: Iterable[dict[str, Any]], path: Path) -> Path:
    """Never overwrites a different file, into which the marker may have typed marks."""
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    content = stream.getvalue().encode("utf-8-sig", errors="replace")
    later = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    target = next(
        each
        for each in itertools.chain([path], later)
        if not each.exists() or each.read_bytes() == content
    )
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
    return target


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return int(value) if isinstance(value, float) and value.is_integer() else value
    text = "".join(c for c in value if c.isprintable() or c.isspace()).strip()
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS] + " [The rest is in the notebook.]"
    # A spreadsheet would evaluate such text as a formula, even between quotation marks.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


class ExportMarks(ExportPlugin):  # type: ignore[misc]
    """What `nbgrader export` writes. Its own exporter neither quotes nor escapes text."""

    def export(self, gradebook: Gradebook) -> None:
        course = Path(self.config.CourseDirectory.root)
        names = self.assignment or sorted(each.name for each in gradebook.assignments)
        rows = [row for name in names for row in rows_of_marks(course, gradebook, str(name))]
        students = set(map(str, self.student))
        chosen = [row for row in rows if not students or row["Student"] in students]
        self.log.info("Wrote %s", write_marks(chosen, Path(self.to or "grades.csv")))
