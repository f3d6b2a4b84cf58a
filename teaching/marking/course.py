"""nbgrader's own steps, carried out on a course directory."""

import glob
import logging
import shutil
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config.loader import PyFileConfigLoader

from orbrel.errors import InputError
from teaching.marking.export import rows_of_marks, why_not_markable, write_marks
from teaching.marking.submissions import students_of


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


def mark_class(course: Path, assignment: str, report: Callable[[str], None]) -> Path:
    """Mark every submission afresh, and return the file of marks."""
    students = students_of(course, assignment)
    if not students:
        raise InputError(f"There is no submission of {assignment} in {course / 'submitted'}.")
    for place, student in enumerate(students, 1):
        report(f"[{place}/{len(students)}] {student}")
        if why_not_markable(course, student, assignment):
            shutil.rmtree(course / "autograded" / student / assignment, ignore_errors=True)
            continue
        try:
            _convert(Autograde, course, assignment, glob.escape(student))
        except NbGraderException:
            report(f"The run failed for {student}, for the reason given above.")
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", _directory(course).course_id) as book:
        rows = rows_of_marks(course, book, assignment)
    for row in rows:
        if row["Remarks"]:
            report(f"{row['Student']}: {row['Remarks']}")
    return write_marks(rows, course / "marks" / f"{assignment}.csv")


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
