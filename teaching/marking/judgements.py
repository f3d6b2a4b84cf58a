"""Carries the marks that an instructor types into the CSV file over to the gradebook."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook, MissingEntry

from orbrel.errors import InputError
from teaching.marking.restore import JUDGEMENT_CELL
from teaching.marking.spreadsheet import read_columns

_VERSION = "Judgement version"


def marks_path(course: Path, assignment: str) -> Path:
    return course / "marks" / f"{assignment}.csv"


def as_last_written(path: Path) -> Path:
    """A copy that tells what was typed from what came out of the gradebook."""
    return path.with_name(f".{path.name}")


def save_typed_marks(course: Path, gradebook: Gradebook, assignment: str) -> None:
    """Either all the marks are saved, or none is and the error names the row."""
    path = marks_path(course, assignment)
    if not (path.exists() and as_last_written(path).exists()):
        return
    columns = "Student", "Judgement marks"
    written = dict(read_columns(as_last_written(path), *columns))
    most = gradebook.find_assignment(assignment).max_written_score
    typed: dict[str, float] = {}
    for name, text in read_columns(path, *columns):
        students = _called(name, written)
        if not text:
            continue
        if len(students) != 1 or students[0] in typed:
            raise InputError(f"{path}: {name!r} is not a student of the class, or has two rows.")
        typed[students[0]] = _mark(text, most, f"{path}: the judgement of {name}")
    outdated = _outdated(path, written)
    changes = []
    for student, mark in typed.items():
        if student in outdated:
            raise InputError(
                f"{path} is an old copy: {student} has since handed in another judgement. Empty "
                "that student's marks, and run the command again to see the new text."
            )
        if not written[student] or mark != float(written[student]):
            try:
                changes.append((_grade(gradebook, assignment, student), mark))
            except MissingEntry:
                raise InputError(f"{path}: {student} has marks, but no marked notebook.") from None
    for grade, mark in changes:
        grade.manual_score, grade.needs_manual_grade = mark, False
    gradebook.db.commit()


def _called(name: str, students: Collection[str]) -> list[str]:
    """A spreadsheet drops the leading zeros of an ID that looks like a number."""
    return [name] if name in students else [s for s in students if s.lstrip("0") == name]


def _outdated(path: Path, students: Collection[str]) -> set[str]:
    """The students whose judgement in this file is not the one that was last written to it."""
    current = dict(read_columns(as_last_written(path), "Student", _VERSION))
    try:
        seen = read_columns(path, "Student", _VERSION)
    except InputError:  # the marker has deleted that column
        return set()
    pairs = ((student, version) for name, version in seen for student in _called(name, students))
    return {student for student, version in pairs if version != current[student]}


def withdraw_stale_marks(
    course: Path, gradebook: Gradebook, assignment: str, rows: list[dict[str, Any]]
) -> list[str]:
    """Returns the students whose judgement has changed since it was given its marks."""
    if not (path := as_last_written(marks_path(course, assignment))).exists():
        return []
    earlier = dict(read_columns(path, "Student", _VERSION))
    changed = [
        row["Student"]
        for row in rows
        if row.get("Judgement marks") is not None
        and earlier.get(row["Student"]) not in (None, "", row[_VERSION])
    ]
    for student in changed:
        grade = _grade(gradebook, assignment, student)
        grade.manual_score, grade.needs_manual_grade = None, True
    gradebook.db.commit()
    return changed


def _grade(gradebook: Gradebook, assignment: str, student: str) -> Any:
    return gradebook.find_grade(JUDGEMENT_CELL, assignment, assignment, student)


def _mark(text: str, most: float, whose: str) -> float:
    try:
        mark = float(text.replace(",", "."))
    except ValueError:
        mark = math.nan
    if not 0 <= mark <= most:
        raise InputError(f"{whose} has the marks {text!r}. Give a number from 0 to {most:g}.")
    return mark
