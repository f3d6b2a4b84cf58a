"""Assembles the course directory, without harming what an instructor has put or changed there."""

import shlex
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat

from orbrel.errors import InputError
from orbrel.publishing._deliver import deliver, prepare
from orbrel.publishing._site import files_under
from teaching.builder.assignments import assignment_sources, source_notebook
from teaching.marking.course import assignments_of, generate_release
from teaching.marking.restore import NUMBERS_CELL, grade_id, released_notebook
from teaching.marking.submissions import students_of

TEACHING = Path(__file__).parents[1]
SAMPLE_TERM = "sample term"


def term_of(course: Path) -> str:
    """The term for which the course was last built."""
    names = [name for name in assignments_of(course) if (course / "release" / name).is_dir()]
    return str(released_notebook(course, names[0]).metadata.term) if names else SAMPLE_TERM


def write_assignments(course: Path, term: str) -> list[Path]:
    """Returns the files that were kept because the instructor had edited them."""
    code = ["__init__.py", "assignments/*.py", "marking/*.py"]
    files = {
        f"teaching/{path.relative_to(TEACHING).as_posix()}": path.read_bytes()
        for pattern in code
        for path in TEACHING.glob(pattern)
    }
    files["nbgrader_config.py"] = files.pop("teaching/marking/nbgrader_config.py")
    for path in assignment_sources():
        notebook = source_notebook(path, term)
        _protect_submissions(course, path.stem, notebook)
        files[f"source/{path.stem}/{path.stem}.ipynb"] = nbformat.writes(notebook).encode()
    kept = deliver(files, course, force=False)
    generate_release(course)
    return kept


def _protect_submissions(course: Path, assignment: str, new: nbformat.NotebookNode) -> None:
    if not students_of(course, assignment) or not (course / "release" / assignment).is_dir():
        return
    old = released_notebook(course, assignment)
    if len({c.source for c in old.cells + new.cells if grade_id(c) == NUMBERS_CELL}) > 1:
        raise InputError(
            f"Students have handed in {assignment} for the term {old.metadata.term!r}, and this "
            "build would change their numbers, because the term or the ranges differ. Nothing "
            "was changed. Build into another folder, as in:\n"
            f"  make course COURSE=../next-term TERM_NAME={shlex.quote(new.metadata.term)}"
        )


def write_pages(
    course: Path, jobs: Sequence[Callable[[Path], object]], report: Callable[[str], None]
) -> list[Path]:
    """Each job writes its pages under the folder that it is given. Returns the files kept."""
    prepare(course)
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        running = [pool.submit(job, Path(scratch)) for job in jobs]
        try:
            for done, job in enumerate(running, 1):
                job.result()
                report(f"Built {done} of {len(jobs)} decks and handouts.")
        finally:
            pool.shutdown(cancel_futures=True)
        return deliver(files_under(Path(scratch)), course, force=False)
