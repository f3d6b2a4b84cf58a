import json
import shutil
import subprocess
import sys

import nbformat
import pytest

from orbrel.errors import InputError
from teaching.__main__ import main
from teaching.builder.assignments import assignment_sources
from teaching.builder.course import term_of, write_assignments
from teaching.marking.checks import is_correct
from teaching.marking.collect import collect
from teaching.marking.export import COLUMNS
from teaching.marking.restore import grade_id
from teaching.marking.spreadsheet import as_csv
from teaching.marking.submissions import submission_path, why_not_markable
from tests.teaching.simulated_class import (
    FORMULA,
    Student,
    class_of,
    hand_in,
    read_marks,
    wrongly_marked,
)

FIRST = "1-lifetimes"
ASSIGNMENTS = [path.stem for path in assignment_sources()]


def marked(course, assignment, names, inbox):
    hand_in(course, assignment, inbox, names)
    assert main(["mark", assignment, "--course", str(course), "--collect", str(inbox)]) == 0
    marks = read_marks(course / "marks" / f"{assignment}.csv")
    assert sorted(marks) == sorted(names)
    return marks


@pytest.mark.parametrize(
    "names", [["retyper", "blank", "copier", "delegator"], ["damaged", "crash", "printer"]], ids=str
)
def test_each_student_gets_the_marks_that_are_due(course, tmp_path, names):
    with (course / "nbgrader_config.py").open("a", encoding="utf-8") as settings:
        print("c.ExecuteSubmission.cell_seconds = 5", file=settings)
    assert wrongly_marked(course, FIRST, marked(course, FIRST, names, tmp_path / "in")) == []


@pytest.mark.whole_class
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_a_whole_class_is_marked(course, tmp_path, assignment):
    few = ["right", "blank", "copier", "overhearer", "delegator", "retyper"]
    names = class_of(30) if assignment == FIRST else few
    marks = marked(course, assignment, names, tmp_path / "in")
    assert wrongly_marked(course, assignment, marks) == []


@pytest.mark.whole_class
def test_isolated_marking_cannot_touch_the_markers_files(course, tmp_path):
    if not shutil.which("bwrap"):
        pytest.skip("bubblewrap is not installed")
    private = tmp_path / "private.txt"
    private.write_text("mine")
    careless = Student(course, FIRST, "ada").solves()
    careless.adds_first(f"import os; os.remove({str(private)!r})").hands_in(tmp_path / "in")
    command = ["mark", "1", "--course", str(course), "--collect", str(tmp_path / "in")]
    assert main([*command, "--isolate"]) == 0
    assert wrongly_marked(course, FIRST, read_marks(course / "marks" / f"{FIRST}.csv")) == []
    assert private.exists()
    assert main(command) == 0
    assert not private.exists()


def test_nbgraders_own_commands_work_and_keep_text_as_text(course, tmp_path):
    hand_in(course, FIRST, tmp_path / "in", ["right"])
    collect(tmp_path / "in", course, FIRST)
    for command in (["autograde", FIRST], ["generate_feedback", FIRST], ["export"]):
        subprocess.run([sys.executable, "-m", "nbgrader", *command], cwd=course, check=True)
    marks = read_marks(course / "grades.csv")
    assert wrongly_marked(course, FIRST, marks) == []
    assert marks["right"]["Judgement"] == f"'{FORMULA}\n\nA second cell."
    assert marks["right"]["Judgement marks"] == ""
    assert (course / "feedback" / "right" / FIRST / f"{FIRST}.html").exists()


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_a_released_notebook_holds_no_solution_and_needs_nothing_of_the_course(built, assignment):
    student = Student(built, assignment, "ada")
    nbformat.validate(student.notebook)
    text = nbformat.writes(student.notebook)
    assert not any(word in text for word in ("teaching", "BEGIN", "import nbgrader"))
    for cell, model in zip(student.notebook.cells, student.model.cells, strict=True):
        if cell.metadata.nbgrader.solution and grade_id(cell) != "further-working":
            solution = model.source.split("### BEGIN SOLUTION\n")[-1]
            solution = solution.split("### END SOLUTION")[0].splitlines()
            assert max(solution, key=len) not in cell.source, grade_id(cell)


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_a_blank_notebook_runs_to_its_end(built, assignment, capsys):
    variables = {}
    for cell in Student(built, assignment, "ada").notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, variables)
    assert "once you have written the function" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "correct", "accepted"),
    [
        (0.1234, 0.12345, True),
        (0.123, 0.12345, False),
        (12.345, 0.12345, False),
        ("0.12345", 0.12345, False),
        (float("nan"), 0.12345, False),
        (3.0, 3, True),
        (1001, 1000, False),
        (True, 1, False),
        (1, True, False),
        (..., True, False),
        (False, False, True),
    ],
)
def test_which_answers_are_accepted(answer, correct, accepted):
    assert is_correct(answer, correct) is accepted


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        ("[" * 100_000, "damaged"),
        ("<html>a notebook saved as a page</html>", "damaged"),
        ('{"cells": [{"cell_type": "code"}], "metadata": {}}', "damaged"),
        ('{"cells": [], "metadata": {}, "nbformat": 4}', "not a copy of this assignment"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_marked_gets_its_reason(course, content, reason):
    path = submission_path(course, "ada", FIRST)
    path.parent.mkdir(parents=True)
    path.write_text(content)
    assert reason in why_not_markable(course, "ada", FIRST)


def test_another_assignment_or_another_name_is_not_marked_as_zero(course, tmp_path):
    Student(course, ASSIGNMENTS[-1], "ada").solves().hands_in(tmp_path / "in")
    collect(tmp_path / "in", course, FIRST)
    assert "not a copy of this assignment" in why_not_markable(course, "ada", FIRST)
    path = submission_path(course, "ada", FIRST)
    path.rename(path.with_name("work (1).ipynb"))
    assert "holds work (1).ipynb" in why_not_markable(course, "ada", FIRST)


def test_typed_marks_are_kept_until_the_judgement_changes(course, tmp_path):
    inbox, path = tmp_path / "in", course / "marks" / f"{FIRST}.csv"
    command = ["mark", "1", "--course", str(course), "--collect", str(inbox)]
    marked(course, FIRST, ["007", "bo"], inbox)
    first_sheet = read_marks(path)
    # As a spreadsheet saves it where the decimal separator is a comma.
    typed = "Student;Judgement marks;Comment\r\n7;4,5;Très bien\r\nbo;{};\r\n"
    path.write_text(typed.format(7), encoding="cp1252")
    assert main(command) == 2
    path.write_text(typed.format(3), encoding="cp1252")
    Student(course, FIRST, "bo").solves().writes("On second thoughts").hands_in(inbox)
    (inbox / "cy.pdf").write_text("")
    assert main(command) == 0
    marks = read_marks(path)
    assert (marks["007"]["Judgement marks"], marks["007"]["Total"]) == ("4.5", "18.5")
    assert (marks["bo"]["Judgement marks"], marks["bo"]["Total"]) == ("", "")
    assert "mark it again" in marks["bo"]["Remarks"]
    assert "Not collected" in marks["cy.pdf"]["Remarks"]
    assert "Très bien" in path.with_suffix(".earlier-1.csv").read_text(encoding="cp1252")

    path.write_bytes(as_csv(COLUMNS, [first_sheet["bo"] | {"Judgement marks": 3}]))
    assert main(command) == 2  # those marks are for the first judgement


def test_a_course_is_built_in_an_environment_that_is_not_activated(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(
        "teaching.builder.course.assignment_sources", lambda: assignment_sources()[:1]
    )
    write_assignments(tmp_path, "autumn")
    assert term_of(tmp_path) == "autumn"


def test_a_new_term_cannot_change_the_numbers_of_work_that_was_handed_in(course, tmp_path):
    hand_in(course, FIRST, tmp_path / "in", ["right"])
    collect(tmp_path / "in", course, FIRST)
    term = term_of(course)
    with pytest.raises(InputError, match="would change their numbers"):
        write_assignments(course, "another term")
    source = json.loads((course / "source" / FIRST / f"{FIRST}.ipynb").read_bytes())
    assert term_of(course) == source["metadata"]["term"] == term
