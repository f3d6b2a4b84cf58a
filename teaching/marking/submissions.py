"""Students' files: filing them where nbgrader looks, and reading them however they were saved."""

import itertools
import json
import re
from pathlib import Path
from typing import Any

from orbrel.errors import InputError

_MOST_BYTES = 50_000_000
_STUDENT_ID = re.compile(r"\w[\w.@+-]*")


def submission_path(course: Path, student: str, assignment: str) -> Path:
    return course / "submitted" / student / assignment / f"{assignment}.ipynb"


def students_of(course: Path, assignment: str) -> list[str]:
    return sorted(folder.parent.name for folder in course.glob(f"submitted/*/{assignment}"))


def collect(inbox: Path, course: Path, assignment: str) -> list[str]:
    """File each ID.ipynb, or the one notebook in each folder ID. Returns what to tell the user."""
    if not inbox.is_dir():
        raise InputError(f"There is no folder {inbox} from which to collect the notebooks.")
    known = {folder.name.casefold(): folder.name for folder in course.glob("submitted/*")}
    found: dict[str, list[Path]] = {}
    messages = []
    for entry in sorted(inbox.glob("[!.]*")):
        student = entry.name if entry.is_dir() else entry.stem
        notebooks = _notebooks_in(entry)
        if not notebooks:
            messages.append(f"{entry} was not collected, because no notebook was found there.")
        elif student == assignment or not _STUDENT_ID.fullmatch(student):
            messages.append(f"{entry} was not collected: rename it after the student's ID.")
        else:
            found.setdefault(known.setdefault(student.casefold(), student), []).extend(notebooks)
    for student, notebooks in found.items():
        if len(notebooks) > 1:
            names = ", ".join(map(str, notebooks))
            messages.append(f"Nothing was collected for {student}: keep only one of {names}.")
        elif earlier := _file(notebooks[0], submission_path(course, student, assignment)):
            messages.append(f"The earlier submission of {student} is kept as {earlier}.")
    return messages


def _notebooks_in(entry: Path) -> list[Path]:
    files = entry.rglob("*") if entry.is_dir() else [entry]
    return sorted(
        file
        for file in files
        if file.suffix.lower() == ".ipynb"
        and file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(entry.parent).parts)
    )


def _file(notebook: Path, target: Path) -> Path | None:
    content, earlier = _as_utf8(notebook.read_bytes()), None
    if target.exists() and target.read_bytes() != content:
        names = (target.with_suffix(f".earlier-{number}") for number in itertools.count(1))
        earlier = target.rename(next(name for name in names if not name.exists()))
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
    return earlier


def _as_utf8(content: bytes) -> bytes:
    """An editor may add a byte-order mark or save as UTF-16, and nbgrader can read neither."""
    try:
        return content.decode(json.detect_encoding(content)).encode()
    except UnicodeError:
        return content


def read_submission(path: Path) -> dict[str, Any]:
    """The notebook, or an InputError that says why it cannot be marked."""
    if not path.is_file():
        others = ", ".join(sorted(file.name for file in path.parent.iterdir())) or "nothing"
        raise InputError(f"The notebook must be named {path.name}, but the folder holds {others}.")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"The notebook is larger than {_MOST_BYTES // 10**6} MB.")
    try:
        notebook = json.loads(path.read_text(encoding="utf-8"))
        if not all(isinstance(cell["cell_type"], str) for cell in notebook["cells"]):
            raise TypeError
    except UnicodeError:
        raise InputError(
            "The notebook was not saved as UTF-8, so its text is unreadable."
        ) from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("The file is damaged, or is not a Jupyter notebook.") from None
    return dict(notebook)
