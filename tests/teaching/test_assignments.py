"""The assignments' numbers, model solutions and hidden tests, without nbgrader or a kernel."""

import contextlib
import io
import itertools
import random
import re

import pytest

from teaching.builder.assignments import assignment_sources, source_notebook
from teaching.marking.checks import (
    PASSED,
    STUDENT_VARIABLE,
    check_answers,
    check_method,
    correct_answers,
    is_correct,
    key_of,
)
from teaching.marking.restore import ID_CELL, grade_id
from teaching.marking.variants import draw_numbers, plain_value

TERM = "spring 2027"
CLASS = [f"s{number:03}" for number in range(30)]
LEAST_MARGIN = 0.02


@pytest.fixture(scope="module", params=assignment_sources(), ids=lambda path: path.stem)
def source(request):
    return request.param


@pytest.fixture(scope="module")
def notebook(source):
    return source_notebook(source, TERM)


def cells_named(notebook, prefix):
    return [cell for cell in notebook.cells if grade_id(cell).startswith(prefix)]


def run(cells, student):
    variables = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        for cell in cells:
            if grade_id(cell) == ID_CELL:
                variables["STUDENT_ID"] = student
            elif cell.cell_type == "code":
                exec(cell.source, variables)
    return variables, printed.getvalue()


def corners(scenario, rng, most=256):
    """Every combination of the ranges' ends, or a sample if there are too many."""

    def ranges(given):
        if isinstance(given, list):
            return sum(map(ranges, given))
        return int(isinstance(given, tuple))

    def corner(given, ends):
        if isinstance(given, list):
            return [corner(item, ends) for item in given]
        return given[next(ends)] if isinstance(given, tuple) else given

    count = sum(map(ranges, scenario.values()))
    choices = itertools.product((0, 1), repeat=count)
    if 2**count > most:
        choices = ([rng.randrange(2) for _ in range(count)] for _ in range(most))
    for ends in map(iter, choices):
        yield {name: corner(given, ends) for name, given in scenario.items()}


def decisions(answers):
    return tuple(a for a in map(plain_value, answers.values()) if isinstance(a, int))


def test_the_model_solution_passes_every_test(notebook, monkeypatch):
    """The solutions use the book's formulas, and the keys use orbrel."""
    tests = cells_named(notebook, "calculation") + cells_named(notebook, "method")
    for place, student in enumerate(CLASS):
        monkeypatch.setenv(STUDENT_VARIABLE, student)
        left_out = cells_named(notebook, "method") if place else []
        printed = run([cell for cell in notebook.cells if cell not in left_out], student)[1]
        assert printed.count(PASSED) == len(tests) - len(left_out)


def test_no_variant_lies_on_the_edge_of_a_decision(source):
    key = key_of(source.stem)
    outcomes = set()
    for scenario in key.SCENARIOS:
        inside = (draw_numbers([scenario], TERM, student) for student in CLASS)
        variants = [*corners(scenario, random.Random(1)), *inside]
        assert min(key.margin(**variant) for variant in variants) > LEAST_MARGIN
        # If the decision changed within a scenario, some variant between would be on its edge.
        (outcome,) = {decisions(key.answers(**variant)) for variant in variants}
        outcomes.add(outcome)
    assert len(outcomes) > 1


def test_a_classmates_answers_do_not_pass(source, notebook):
    """Two students' answers can agree by coincidence, but in at most one pair in 500."""
    answers = [correct_answers(source.stem, TERM, f"s{number}") for number in range(200)]
    pairs = list(itertools.combinations(answers, 2))
    for cell in cells_named(notebook, "calculation"):
        names = re.findall(r"'(\w+)'", cell.source.splitlines()[0])
        alike = sum(all(is_correct(a[name], b[name]) for name in names) for a, b in pairs)
        assert alike <= len(pairs) / 500, names


def test_a_copied_notebook_does_not_pass_even_where_the_answers_coincide(monkeypatch):
    monkeypatch.setenv(STUDENT_VARIABLE, "ada")
    answers = correct_answers("1-lifetimes", TERM, "ada")
    check_answers(answers | {"STUDENT_ID": " Ada"}, "1-lifetimes", TERM, *answers)
    with pytest.raises(AssertionError, match="for the ID bo"):
        check_answers(answers | {"STUDENT_ID": "bo"}, "1-lifetimes", TERM, *answers)


def test_the_numbers_change_with_the_term(source):
    scenarios = key_of(source.stem).SCENARIOS
    assert draw_numbers(scenarios, TERM, "ada") != draw_numbers(scenarios, "autumn 2027", "ada")
    assert draw_numbers(scenarios, TERM, "ada") == draw_numbers(scenarios, TERM, " ADA ")


def test_a_function_that_returns_a_constant_passes_no_tests(source):
    for group, cases in key_of(source.stem).hidden_cases().items():
        for constant in (None, 0, cases[0].expected):
            with pytest.raises(AssertionError, match="the correct result is"):
                check_method(lambda *_, constant=constant: constant, source.stem, group)


def test_the_marks_add_up_to_what_the_text_says(source, notebook):
    def marks(prefix):
        return sum(cell.metadata.nbgrader.points for cell in cells_named(notebook, prefix))

    text = source.read_text(encoding="utf-8")
    parts = [marks("calculation"), marks("method"), marks("judgement")]
    assert re.findall(r"^## Part .*\((\d+) marks\)", text, re.MULTILINE) == list(map(str, parts))
    assert f"worth {sum(parts)} marks" in text
    assert len(cells_named(notebook, "method")) == len(key_of(source.stem).hidden_cases())
