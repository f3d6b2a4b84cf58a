"""Submissions such as a class hands in, made from the released notebook as students make them."""

import copy
import csv
import json
import re

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from teaching.marking.checks import correct_answers
from teaching.marking.restore import ID_CELL, JUDGEMENT_CELL, grade_id, released_notebook

FORMULA = '=SUM(1,2)\n"Надёжность", <b>über</b>; 5%'


class Student:
    """Starts from a blank notebook. Each method does something to it, and returns the student."""

    def __init__(self, course, assignment, name):
        self.assignment, self.name = assignment, name
        self.notebook = released_notebook(course, assignment)
        self.released = copy.deepcopy(self.notebook)
        self.model = nbformat.read(course / "source" / assignment / f"{assignment}.ipynb", 4)
        self.content = None

    def cells(self, prefix):
        return [cell for cell in self.notebook.cells if (grade_id(cell) or "").startswith(prefix)]

    def solves(self, as_student=None):
        for cell, model in zip(self.notebook.cells, self.model.cells, strict=True):
            if cell.metadata.nbgrader.solution:
                cell.source = model.source
        self.cells(ID_CELL)[0].source = f"STUDENT_ID = {as_student or self.name!r}"
        return self

    def types_answers_of(self, student):
        answers = correct_answers(self.assignment, self.notebook.metadata.term, student)
        for cell in self.cells("answer"):
            names = re.findall(r"^(\w+) = \.\.\.$", cell.source, re.MULTILINE)
            typed = (f"{a:.4g}" if isinstance(a := answers[n], float) else a for n in names)
            cell.source = "\n".join(map("{} = {}".format, names, typed))
        return self

    def starts_function_with(self, *lines):
        (cell,) = self.cells("function")
        code = "".join(f"    {line}\n" for line in lines)
        cell.source = cell.source.replace("    ### BEGIN SOLUTION\n", code)
        return self

    def adds_first(self, code):
        self.notebook.cells.insert(1, new_code_cell(code))
        return self

    def writes(self, text, continued=None):
        self.cells(JUDGEMENT_CELL)[0].source = continued or text
        if continued:
            self.notebook.cells.insert(-1, new_markdown_cell(text))
        return self

    def deletes_the_tests(self):
        tests = self.cells("calculation") + self.cells("method")
        self.notebook.cells = [cell for cell in self.notebook.cells if cell not in tests]
        return self

    def answers_in_new_cells(self):
        """The function's cell is deleted, and the other cells are left blank below the new ones."""
        blank = {grade_id(cell): cell for cell in self.released.cells}
        for cell in self.cells("answer") + self.cells("function"):
            place = self.notebook.cells.index(cell)
            left = [blank[grade_id(cell)]] if grade_id(cell).startswith("answer") else []
            self.notebook.cells[place : place + 1] = [new_code_cell(cell.source), *left]
        return self

    def loses_the_metadata(self):
        self.notebook.cells.append(copy.deepcopy(self.cells("answer")[0]) | {"id": "a-copy"})
        self.notebook.metadata.kernelspec.name = "python"
        for cell in self.notebook.cells:
            cell["metadata"] = {}
        return self

    def truncates_the_file(self):
        self.content = json.dumps(self.notebook)[:2000]
        return self

    def hands_in(self, inbox):
        inbox.mkdir(exist_ok=True)
        content = self.content or json.dumps(self.notebook)
        (inbox / f"{self.name}.ipynb").write_text(content, encoding="utf-8")


ALL, NONE, CALCULATION, METHOD = (1, 1), (0, 0), (1, 0), (0, 1)
# What each student does, the fractions of the two parts that they earn, and the marker's remark.
BEHAVIOURS = {
    "right": (lambda s: s.solves().writes(FORMULA, "A second cell."), ALL, ""),
    "blank": (lambda s: s.deletes_the_tests(), NONE, "no student ID"),
    "copier": (lambda s: s.solves(as_student="right"), METHOD, "another ID, 'right'"),
    "damaged": (lambda s: s.solves().truncates_the_file(), None, "damaged"),
    "crash": (lambda s: s.solves().adds_first("import os; os._exit(1)"), ALL, "crashed"),
    "delegator": (
        lambda s: (
            s.solves()
            .types_answers_of("delegator")
            .adds_first("from orbrel.lifetime import Weibull as own")
            .starts_function_with("own(1, 2)")
        ),
        CALCULATION,
        "",
    ),
    "overhearer": (lambda s: s.solves().types_answers_of("right"), METHOD, ""),
    "retyper": (lambda s: s.solves().answers_in_new_cells(), ALL, ""),
    "editor": (lambda s: s.solves().loses_the_metadata(), ALL, ""),
    "warned": (
        lambda s: s.solves().starts_function_with("import warnings", "warnings.warn('Careful')"),
        ALL,
        "",
    ),
    "loop": (
        lambda s: s.solves().starts_function_with("while True: pass"),
        CALCULATION,
        "more than",
    ),
    "printer": (lambda s: s.solves().adds_first("while True: print('x' * 99)"), ALL, "more than"),
    "glutton": (lambda s: s.solves().adds_first("x = bytearray(10**10)\nexit()"), ALL, ""),
}


def hand_in(course, assignment, inbox, names):
    """Students who have no behaviour of their own do the assignment correctly."""
    for name in names:
        behave = BEHAVIOURS.get(name, BEHAVIOURS["right"])[0]
        behave(Student(course, assignment, name)).hands_in(inbox)


def class_of(size):
    return [*BEHAVIOURS, *(f"s{number:03}" for number in range(size - len(BEHAVIOURS)))]


def read_marks(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["Student"]: row for row in csv.DictReader(file)}


def wrongly_marked(course, assignment, marks):
    student = Student(course, assignment, "")
    full = [
        sum(cell.metadata.nbgrader.points for cell in student.cells(part))
        for part in ("calculation", "method")
    ]
    wrong = []
    for name, row in marks.items():
        _, fractions, remark = BEHAVIOURS.get(name, BEHAVIOURS["right"])
        due = [str(f * m) for f, m in zip(fractions, full, strict=True)] if fractions else ["", ""]
        remarked = remark in row["Remarks"] if remark else not row["Remarks"]
        if [row["Calculation"], row["Method"]] != due or not remarked:
            wrong.append((name, row["Calculation"], row["Method"], row["Remarks"]))
    return wrong
