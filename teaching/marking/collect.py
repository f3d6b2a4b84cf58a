"""Files the notebooks that were handed in where nbgrader looks for them."""

import re
import unicodedata
from pathlib import Path

from orbrel.errors import InputError
from teaching.marking.spreadsheet import read_columns
from teaching.marking.submissions import as_utf8, fault_in, set_aside, submission_path

CLASS_LIST = "students.csv"
_STUDENT_ID = re.compile(r"\w[\w.@+-]*")


def collect(inbox: Path, course: Path, assignment: str) -> dict[str, str]:
    """File each ID.ipynb, or the one notebook in each folder ID.

    Returns a remark on whatever was not collected, by the student's ID or else the file's name.
    """
    if not inbox.is_dir():
        raise InputError(f"There is no folder {inbox} from which to collect the notebooks.")
    starts = _class_list(course)
    known = {folder.name.casefold(): folder.name for folder in course.glob("submitted/*")}
    found: dict[str, list[Path]] = {}
    remarks = {}
    for entry in sorted(inbox.glob("[!.]*")):
        student = _owner(entry, assignment, starts)
        if student is None:
            advice = f"Rename it after the student's ID, or list it in {CLASS_LIST}."
            remarks[entry.name] = f"Not collected, because it is not known whose it is. {advice}"
        elif notebooks := _notebooks_in(entry):
            found.setdefault(known.setdefault(student.casefold(), student), []).extend(notebooks)
        else:
            remarks[entry.name] = "Not collected, because no .ipynb file was found there."
    for student, notebooks in found.items():
        if len(notebooks) > 1:
            names = ", ".join(str(path.relative_to(inbox)) for path in notebooks)
            remarks[student] = f"Not collected. Keep only one of {names}."
        elif fault := _file(notebooks[0], course, student, assignment):
            remarks[student] = f"The earlier submission stands, and not the new one. {fault}"
    return remarks


def _class_list(course: Path) -> dict[str, str]:
    """Each student's ID, by the text with which a learning platform starts their file's name."""
    if not (path := course / CLASS_LIST).exists():
        return {}
    starts: dict[str, str] = {}
    for student, start in read_columns(path, "Student", "File name starts with"):
        if not _STUDENT_ID.fullmatch(student):
            raise InputError(f"{path}: {student!r} cannot be a student ID, which names a folder.")
        if starts.setdefault(start.casefold() or student.casefold(), student) != student:
            raise InputError(f"{path}: two students' file names start with {start!r}.")
    return starts


def _owner(entry: Path, assignment: str, starts: dict[str, str]) -> str | None:
    # macOS stores a letter and its accent as two characters.
    name = unicodedata.normalize("NFC", entry.name if entry.is_dir() else entry.stem)
    if not starts:
        return name if _STUDENT_ID.fullmatch(name) and assignment not in name else None
    # The start must end where a word does, so that "lee" does not claim the file of "leeann".
    owners = {
        student
        for start, student in starts.items()
        for text in (start.rstrip("_"), student.casefold())
        if f"{name.casefold()}_".startswith(f"{text}_")
    }
    return owners.pop() if len(owners) == 1 else None


def _notebooks_in(entry: Path) -> list[Path]:
    files = entry.rglob("*") if entry.is_dir() else [entry]
    return sorted(
        file
        for file in files
        if file.suffix.lower() == ".ipynb"
        and file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(entry.parent).parts)
    )


def _file(notebook: Path, course: Path, student: str, assignment: str) -> str:
    """Returns the fault of a notebook that was not allowed to replace an earlier one."""
    content, target = as_utf8(notebook.read_bytes()), submission_path(course, student, assignment)
    if target.exists() and target.read_bytes() != content:
        if fault := fault_in(content, course, assignment):
            return fault
        set_aside(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
    return ""
