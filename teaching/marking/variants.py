"""Each student's own numbers. This file's text is part of every assignment's notebook."""

import hashlib
from numbers import Real
from typing import Any


def draw_numbers(scenarios: list[dict[str, Any]], term: str, student_id: str) -> dict[str, Any]:
    """One scenario, and a value from each of its ranges, written (lowest, highest, step)."""
    student = str(student_id).strip().casefold()

    # A hash gives the same numbers on every computer and with every version of Python.
    def choice(label: str, count: int) -> int:
        return int(hashlib.sha256(f"{term}|{student}|{label}".encode()).hexdigest(), 16) % count

    def value(label: str, given: Any) -> Any:
        if isinstance(given, list):
            return [value(f"{label} {place}", item) for place, item in enumerate(given)]
        if not isinstance(given, tuple):
            return given
        lowest, highest, step = given
        drawn = lowest + step * choice(label, round((highest - lowest) / step) + 1)
        return drawn if isinstance(drawn, int) else float(f"{drawn:.10g}")

    # The names of the numbers make the choice of scenario differ from one assignment to the next.
    scenario = scenarios[choice(" ".join(scenarios[0]), len(scenarios))]
    return {name: value(name, given) for name, given in scenario.items()}


def show_numbers(scenarios: list[dict[str, Any]], term: str, student_id: str) -> dict[str, Any]:
    if not str(student_id).strip():
        print("Type your student ID in the cell above, and run all the cells again.")
        return {}
    numbers = draw_numbers(scenarios, term, student_id)
    print(f"These variables now hold the numbers for the ID '{student_id}':")
    for name, number in numbers.items():
        print(f"    {name} = {number}")
    return numbers


def plain_value(answer: Any) -> Any:
    """Python's own number or truth value in place of NumPy's."""
    return answer.item() if getattr(answer, "size", None) == 1 else answer


def show_answers(variables: dict[str, Any], *names: str) -> None:
    """Show what will be marked. This does not say whether it is correct."""
    for name in names:
        answer = plain_value(variables.get(name))
        if answer is None or answer is Ellipsis:
            print(f"You have not yet given a value to {name}.")
        elif isinstance(answer, Real):
            print(f"Your answer is {name} = {answer}.")
        else:
            print(f"{name} must be one number, or True or False, but it is {answer!r:.60}.")
