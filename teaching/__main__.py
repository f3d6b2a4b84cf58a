"""Builds the course, and marks its assignments."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from orbrel.errors import InputError
from teaching.builder.computed import SourceError
from teaching.builder.course import SAMPLE_TERM, term_of, write_assignments, write_pages
from teaching.builder.exam import write_exam
from teaching.builder.project import write_project
from teaching.builder.sandbox import isolated
from teaching.builder.slides import deck_sources, write_deck

_MOST_TEAMS = 99


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        if options.command == "mark":
            return _mark(options.course, options.assignment, options.collect, options.isolate)
        if options.command == "slides":
            kept = _build_deck(options.course, options.number)
        else:
            kept = _build(options.course, options.term, options.teams)
    except (InputError, SourceError) as error:
        print(error, file=sys.stderr)
        return 2
    for path in kept:
        print(f"{path} was kept, because you have edited it. Delete it to have it built again.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m teaching", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="Build the whole course directory.")
    build.add_argument("--term", help="Any text. The default is the term of the last build.")
    build.add_argument("--teams", type=int, default=8, help="The number of project teams.")
    slides = commands.add_parser("slides", help="Build the deck of one class again.")
    slides.add_argument("number", type=int, help="The number of the class.")
    mark = commands.add_parser("mark", help="Mark one assignment for the whole class.")
    mark.add_argument("assignment", help="Its name, or its number.")
    mark.add_argument("--collect", type=_path, help="A folder of notebooks that were handed in.")
    mark.add_argument("--isolate", action="store_true", help="Run the notebooks in a sandbox.")
    for command in (build, slides, mark):
        command.add_argument("--course", type=_path, default="_build/course", help="Its folder.")
    return parser


def _path(text: str) -> Path:
    return Path(text).expanduser().resolve()


def _build(course: Path, term: str | None, teams: int) -> list[Path]:
    if not 1 <= teams <= _MOST_TEAMS:
        raise InputError(f"The number of teams must be from 1 to {_MOST_TEAMS}, not {teams}.")
    term = " ".join((term or "").split()) or term_of(course)
    kept = write_assignments(course, term)
    jobs: list[Callable[[Path], object]] = [partial(write_deck, deck) for deck in deck_sources()]
    jobs += [partial(write_project, term=term, team=team + 1) for team in range(teams)]
    kept += write_pages(course, [*jobs, write_exam], partial(print, flush=True))
    print(f"The course for the term {term!r} is in {course}")
    if term == SAMPLE_TERM:
        print(
            'Name your own term before you hand anything out: make course TERM_NAME="Spring 2027"'
        )
    return kept


def _build_deck(course: Path, number: int) -> list[Path]:
    sources = [deck for deck in deck_sources() if int(deck.stem.split("-")[0]) == number]
    if not sources:
        raise InputError(f"No file in teaching/slides starts with the number {number}.")
    kept = write_pages(course, [partial(write_deck, deck) for deck in sources], lambda _: None)
    print(*(course / "slides" / f"{deck.stem}.html" for deck in sources), sep="\n")
    return kept


def _mark(course: Path, assignment: str, inbox: Path | None, isolate: bool) -> int:
    """With the course's own copy of the keys, which belongs to the notebooks that it released."""
    if not (course / "nbgrader_config.py").exists():
        raise InputError(f"{course} is not a course directory. Build the course first.")
    collect = ["--collect", str(inbox)] if inbox else []
    command = [sys.executable, "-m", "teaching.marking", assignment, *collect]
    if isolate:
        command = isolated(command, course, inbox)
    else:
        print(
            "Marking runs the students' code with your access to files and to the network.",
            flush=True,
        )
    return subprocess.run(command, cwd=course).returncode


if __name__ == "__main__":
    sys.exit(main())
