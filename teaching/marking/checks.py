"""The hidden tests, which run in the student's notebook while it is being marked."""

import copy
import math
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from numbers import Real
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import numpy as np

from teaching.marking.variants import draw_numbers, plain_value

# A test counts only if it prints this, so that one which never ran earns nothing.
PASSED = "This test has passed."
STUDENT_VARIABLE = "COURSE_STUDENT"
# The notebooks ask for four significant digits, and this allows for rounding along the way.
RELATIVE_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Case:
    """The arguments of one call of a student's function, and what it must return."""

    arguments: tuple[Any, ...]
    expected: Any
    relative_tolerance: float = 1e-6
    absolute_tolerance: float = 0.0


def key_of(assignment: str) -> ModuleType:
    """The key of 1-k-out-of-n is teaching/assignments/k_out_of_n.py."""
    return import_module("teaching.assignments." + assignment.split("-", 1)[1].replace("-", "_"))


def correct_answers(assignment: str, term: str, student_id: str) -> dict[str, Any]:
    key = key_of(assignment)
    answers = key.answers(**draw_numbers(key.SCENARIOS, term, student_id))
    return {name: plain_value(answer) for name, answer in answers.items()}


def is_correct(answer: Any, correct: Any) -> bool:
    answer = plain_value(answer)
    if isinstance(correct, bool) or isinstance(answer, bool):
        return answer is correct
    if not isinstance(answer, Real):
        return False
    tolerance = 0 if isinstance(correct, int) else RELATIVE_TOLERANCE
    return math.isclose(answer, correct, rel_tol=tolerance)


def is_same_id(typed: str, student: str) -> bool:
    return typed.strip().casefold() == student.casefold()


def check_answers(variables: dict[str, Any], assignment: str, term: str, *names: str) -> None:
    """The ID is the name of the submission's folder, and the notebook may not give another."""
    student = os.environ.get(STUDENT_VARIABLE, Path.cwd().parent.name)
    # A copied notebook could otherwise pass a question on which two students' answers coincide.
    typed = str(variables.get("STUDENT_ID", "")).strip()
    if typed and not is_same_id(typed, student):
        raise AssertionError(f"These answers are for the ID {typed}, and not for {student}.")
    correct = correct_answers(assignment, term, student)
    wrong = [
        f"{name} should be {as_text(correct[name])}"
        + (" but has no value when this test runs" if variables.get(name, ...) is ... else "")
        for name in names
        if not is_correct(variables.get(name), correct[name])
    ]
    if wrong:
        raise AssertionError(f"With the numbers for the ID {student}, {', and '.join(wrong)}.")
    print(PASSED)


def as_text(answer: Any) -> str:
    return f"{answer:.5g}" if isinstance(answer, float) else str(answer)


def check_method(function: Callable[..., Any], assignment: str, group: str) -> None:
    key = key_of(assignment)
    for case in key.hidden_cases()[group]:
        result = _own_result(function, case, ("orbrel", "teaching", *key.FORBIDDEN))
        if not _agrees(result, case):
            raise AssertionError(
                f"For the arguments {case.arguments!r:.300}, the function returns "
                f"{result!r:.300}, but the correct result is {case.expected!r:.300}."
            )
    print(PASSED)


def _own_result(function: Callable[..., Any], case: Case, forbidden: tuple[str, ...]) -> Any:
    """Watches the calls themselves, so that an alias or an import made earlier hides nothing."""
    prefixes = tuple(f"{package}." for package in forbidden)
    used: list[str] = []

    def watch(frame: FrameType, event: str, argument: object) -> None:
        if event == "call" and not used:
            module = f"{frame.f_globals.get('__name__')}."
            used.extend(prefix[:-1] for prefix in prefixes if module.startswith(prefix))

    arguments = copy.deepcopy(case.arguments)
    threading.setprofile(watch)
    sys.setprofile(watch)
    try:
        result = function(*arguments)
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    if used:
        raise AssertionError(f"The function calls {used[0]}, but it must implement the method.")
    return result


def _agrees(result: Any, case: Case) -> bool:
    expected = np.asarray(case.expected, dtype=float)
    try:
        given = np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        return False
    return given.shape == expected.shape and np.allclose(
        given, expected, rtol=case.relative_tolerance, atol=case.absolute_tolerance
    )
