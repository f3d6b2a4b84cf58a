"""nbgrader's own steps, carried out on a course directory."""

import contextlib
import glob
import logging
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import rmtree
from traitlets.config.loader import PyFileConfigLoader

from orbrel.errors import InputError
from teaching.marking.collect import collect
from teaching.marking.export import COLUMNS, rows_of_marks
from teaching.marking.judgements import (
    as_last_written,
    marks_path,
    save_typed_marks,
    withdraw_stale_marks,
)
from teaching.marking.spreadsheet import as_csv
from teaching.marking.submissions import set_aside, students_of, why_not_markable


def assignments_of(course: Path) -> list[str]:
    return sorted(path.stem for path in course.glob("source/*/*.ipynb"))


def find_assignment(course: Path, wanted: str) -> str:
    """By its name, or by the number with which its name starts."""
    names = assignments_of(course)
    for name in names:
        if wanted in (name, name.split("-")[0]):
            return name
    if not names:
        raise InputError(f"{course} holds no assignments. Build the course first.")
    raise InputError(f"There is no assignment {wanted!r}. Choose from {', '.join(names)}.")


def generate_release(course: Path) -> None:
    _convert(GenerateAssignment, course, assignment="*", student=".")


def mark_class(
    course: Path, assignment: str, inbox: Path | None, report: Callable[[str], None]
) -> Path:
    """Mark every submission afresh, and return the file of marks."""
    with _gradebook(course) as gradebook:
        save_typed_marks(course, gradebook, assignment)
    remarks = collect(inbox, course, assignment) if inbox else {}
    students = students_of(course, assignment)
    if not students and not remarks:
        raise InputError(f"Nobody has handed in {assignment}. Name the folder of their notebooks.")
    for folder in course.glob(f"autograded/*/{assignment}"):
        rmtree(str(folder))
    for place, student in enumerate(students, 1):
        report(f"[{place}/{len(students)}] {student}")
        if not why_not_markable(course, student, assignment):
            # nbgrader logs why a run failed, and the student's row says that it did.
            with contextlib.suppress(NbGraderException):
                _convert(Autograde, course, assignment, glob.escape(student))
    with _gradebook(course) as gradebook:
        rows = rows_of_marks(course, gradebook, assignment)
        if changed := withdraw_stale_marks(course, gradebook, assignment, rows):
            rows = rows_of_marks(course, gradebook, assignment)
    by_student = {row["Student"]: row for row in rows}
    stale = [(student, "The judgement has changed, so mark it again.") for student in changed]
    for name, remark in [*remarks.items(), *stale]:
        row = by_student.setdefault(
            name, {"Assignment": assignment, "Student": name, "Remarks": ""}
        )
        row["Remarks"] = f"{remark} {row['Remarks']}".strip()
    rows = [by_student[name] for name in sorted(by_student, key=str.casefold)]
    for row in rows:
        if row["Remarks"]:
            report(f"{row['Student']}: {row['Remarks']}")
    return _write_marks(marks_path(course, assignment), as_csv(COLUMNS, rows), report)


def _write_marks(path: Path, content: bytes, report: Callable[[str], None]) -> Path:
    copy = as_last_written(path)
    if path.exists() and not (copy.exists() and copy.read_bytes() == path.read_bytes()):
        kept = set_aside(path, ".csv")
        report(f"Only your judgement marks were recorded. Your whole file is kept as {kept}")
    path.parent.mkdir(exist_ok=True)
    for target in (path, copy):
        target.write_bytes(content)
    return path


def _gradebook(course: Path) -> Gradebook:
    directory = _directory(course)
    return Gradebook(directory.db_url, directory.course_id)


def _directory(course: Path) -> CourseDirectory:
    return CourseDirectory(
        config=PyFileConfigLoader("nbgrader_config.py", str(course)).load_config()
    )


def _convert(converter: Any, course: Path, assignment: str, student: str) -> None:
    directory = _directory(course)
    directory.assignment_id, directory.student_id = assignment, student
    # nbgrader warns of every test that it restores, which is every test.
    log = logging.getLogger("traitlets")
    log.setLevel(logging.ERROR)
    log.handlers = [logging.StreamHandler()]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="nbgrader.api")  # of its own use of SQLAlchemy
        converter(coursedir=directory, config=directory.config, force=True).start()
