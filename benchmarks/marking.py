"""How long one assignment takes to mark for a class of 30, and whether the marks are right.

Run it from the top of the repository, after make course: .venv/bin/python -m benchmarks.marking
"""

import sys
import tempfile
import time
from pathlib import Path

from teaching.__main__ import main
from teaching.builder.course import write_assignments
from tests.teaching.simulated_class import class_of, hand_in, read_marks, wrongly_marked

ASSIGNMENT = "1-lifetimes"
TARGET_SECONDS = 300

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        course, inbox = Path(scratch, "course"), Path(scratch, "inbox")
        write_assignments(course, "benchmark")
        hand_in(course, ASSIGNMENT, inbox, class_of(30))
        start = time.perf_counter()
        main(["mark", ASSIGNMENT, "--course", str(course), "--collect", str(inbox)])
        seconds = time.perf_counter() - start
        marks = read_marks(course / "marks" / f"{ASSIGNMENT}.csv")
        wrong = wrongly_marked(course, ASSIGNMENT, marks)
    print(f"{len(marks)} students in {seconds:.0f} s, against a target of {TARGET_SECONDS} s.")
    print(f"Marked wrongly: {wrong or 'none'}")
    sys.exit(bool(wrong) or len(marks) != 30 or seconds > TARGET_SECONDS)
