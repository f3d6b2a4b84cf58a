"""Where a student's notebook is kept, and whether it can be marked."""

import itertools
import json
from pathlib import Path

import nbformat

from orbrel.errors import InputError
from teaching.marking.restore import released_notebook, restored

_MOST_BYTES = 50_000_000


def submission_path(course: Path, student: str, assignment: str) -> Path:
    return course / "submitted" / student / assignment / f"{assignment}.ipynb"


def students_of(course: Path, assignment: str) -> list[str]:
    return sorted(folder.parent.name for folder in course.glob(f"submitted/*/{assignment}"))


def set_aside(path: Path, suffix: str = "") -> Path:
    """Rename a file that is about to be replaced."""
    names = (path.with_suffix(f".earlier-{number}{suffix}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def why_not_markable(course: Path, student: str, assignment: str) -> str:
    """The reason, or nothing if the submission can be marked."""
    path = submission_path(course, student, assignment)
    if not path.is_file():
        others = ", ".join(sorted(file.name for file in path.parent.iterdir())) or "nothing"
        return f"The notebook must be named {path.name}, but the folder holds {others}."
    return fault_in(path.read_bytes(), course, assignment)


def fault_in(content: bytes, course: Path, assignment: str) -> str:
    if len(content) > _MOST_BYTES:
        return f"The notebook is larger than {_MOST_BYTES // 10**6} MB."
    if content != as_utf8(content):
        return "The notebook is not in plain UTF-8. Collecting it from an inbox converts it."
    released = released_notebook(course, assignment)
    try:
        restored(nbformat.v4.to_notebook(json.loads(content)), released)
    except InputError as error:
        return str(error)
    except UnicodeError:
        return "The notebook was not saved as UTF-8, so its text is unreadable."
    except (ValueError, TypeError, AttributeError, RecursionError, nbformat.ValidationError):
        return "The file is damaged, or is not a Jupyter notebook."
    return ""


def as_utf8(content: bytes) -> bytes:
    """An editor may add a byte-order mark or save as UTF-16, and nbgrader can read neither."""
    try:
        return content.decode(json.detect_encoding(content)).encode()
    except UnicodeError:
        return content
