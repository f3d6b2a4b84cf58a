"""Marks one assignment for the whole class, by running the students' code.

Run it in the course directory.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from orbrel.errors import InputError
from teaching.marking.course import find_assignment, mark_class


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m teaching.marking", description=__doc__)
    parser.add_argument("assignment", help="its name, or its number")
    parser.add_argument("--collect", type=Path, metavar="FOLDER", help="take new notebooks from it")
    options = parser.parse_args()
    course = Path.cwd()
    try:
        assignment = find_assignment(course, options.assignment)
        marks = mark_class(course, assignment, options.collect, partial(print, flush=True))
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    print(f"The marks are in {marks}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
