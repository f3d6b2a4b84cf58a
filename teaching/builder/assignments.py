"""An assignment's Markdown as the source notebook from which nbgrader makes the students' copy."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from teaching.builder.computed import SourceError
from teaching.marking import variants
from teaching.marking.checks import key_of
from teaching.marking.restore import ID_CELL, JUDGEMENT_CELL, NUMBERS_CELL

SOURCES = Path(__file__).parents[1] / "assignments"
_BLOCK = re.compile(r"^```\{(\w+)\} ?([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_MARKS = re.compile(r"(\d+) marks?(?:: (.+))?")
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_STUDENT_ID = 'STUDENT_ID = ""  # Type your student ID between the quotation marks.\n'
_UNWRITTEN = "    raise NotImplementedError  # Replace this line with your code."
_FURTHER_WORKING = """\
# Do any further calculations here. They are not marked, so quote the results in your answer.
### BEGIN SOLUTION
### END SOLUTION"""
_WORKING = "# Do your working here, and put your answers in place of the dots.\n"


def assignment_sources() -> list[Path]:
    return sorted(SOURCES.glob("[0-9]*.md"))


def source_notebook(path: Path, term: str) -> NotebookNode:
    text = path.read_text(encoding="utf-8-sig")
    cells: list[NotebookNode] = []
    position, function = 0, ""
    for block in [*_BLOCK.finditer(text), None]:
        if prose := text[position : block.start() if block else None].strip():
            cells.append(_cell(f"text-{len(cells)}", prose, markdown=True))
        if block:
            kind, heading, body = block[1], block[2].strip(), block[3].strip()
            function = heading if kind == "method" else function
            try:
                cells += _cells_of(kind, heading, body, path.stem, term, function, len(cells))
            except ValueError as error:
                line = text.count("\n", 0, block.start()) + 1
                raise SourceError(f"{path}, line {line}: {error}") from None
            position = block.end()
    # The live site has no kernel of that name, and asks for one unless it is told the language.
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}, "term": term}
    notebook: NotebookNode = new_notebook(cells=cells, metadata=metadata)
    nbformat.validate(notebook)
    return notebook


def _cells_of(
    kind: str, heading: str, body: str, assignment: str, term: str, function: str, place: int
) -> Iterator[NotebookNode]:
    if kind == "numbers":
        instructions = (SOURCES / "instructions.md").read_text(encoding="utf-8").strip()
        yield _cell("instructions", instructions, markdown=True)
        # The model solution takes the ID of whichever folder it is in.
        own_folder = "import pathlib\n\nSTUDENT_ID = pathlib.Path.cwd().parent.name"
        yield _cell(ID_CELL, _STUDENT_ID + _solution(own_folder), solution=True)
        numbers = _cell(NUMBERS_CELL, _numbers_code(assignment, term))
        numbers.metadata.jupyter = {"source_hidden": True}
        yield numbers
    elif kind == "python":
        yield _cell(f"given-{place}", _once_written(body) if function else body)
    elif kind == "calculation":
        points, listed = _marks(heading)
        names = [name.strip() for name in listed.split(",")]
        blanks = _WORKING + "".join(f"{name} = ...\n" for name in names)
        yield _cell(f"answer-{names[0]}", blanks + _solution(body), solution=True)
        quoted = ", ".join(map(repr, names))
        hidden = _hidden("check_answers", f"globals(), {assignment!r}, {term!r}, {quoted}")
        visible = f"show_answers(globals(), {quoted})"
        yield _cell(f"calculation-{names[0]}", f"{visible}\n{hidden}", points=points)
    elif kind == "method":
        if "### BEGIN SOLUTION" not in body:
            raise ValueError(
                "Put the solution between '### BEGIN SOLUTION' and '### END SOLUTION'."
            )
        yield _cell(f"function-{function}", f"{body}\n{_UNWRITTEN}", solution=True)
    elif kind == "tests":
        points, group = _marks(heading)
        if group not in key_of(assignment).hidden_cases():
            raise ValueError(f"The key has no hidden cases called {group!r}.")
        hidden = _hidden("check_method", f"{function}, {assignment!r}, {group!r}")
        visible = (
            f"# Leave this cell as it is. It stands for the hidden tests that carry {heading}."
        )
        yield _cell("method-" + re.sub(r"\W+", "-", group), f"{visible}\n{hidden}", points=points)
    elif kind == "judgement":
        yield _cell("further-working", _FURTHER_WORKING, solution=True)
        yield _cell(JUDGEMENT_CELL, body, markdown=True, solution=True, points=_marks(heading)[0])
    else:
        raise ValueError(f"There is no kind of block called {kind!r}.")


def _marks(heading: str) -> tuple[int, str]:
    if not (match := _MARKS.fullmatch(heading)):
        raise ValueError(f"The block must start with its marks, as in '2 marks', not {heading!r}.")
    return int(match[1]), match[2] or ""


def _once_written(examples: str) -> str:
    """A blank notebook would otherwise stop with a traceback in a cell that cannot be edited."""
    return (
        f"try:\n{textwrap.indent(examples, '    ')}\nexcept NotImplementedError:\n"
        '    print("These examples will run once you have written the function.")'
    )


def _solution(code: str) -> str:
    return f"### BEGIN SOLUTION\n{code}\n### END SOLUTION"


def _hidden(check: str, arguments: str) -> str:
    return (
        f"### BEGIN HIDDEN TESTS\nfrom teaching.marking.checks import {check}\n\n"
        f"{check}({arguments})\n### END HIDDEN TESTS"
    )


def _numbers_code(assignment: str, term: str) -> str:
    functions = inspect.getsource(variants).split('"""\n', 1)[1]
    scenarios = "".join(f"    {scenario!r},\n" for scenario in key_of(assignment).SCENARIOS)
    return (
        f"# Run this cell to draw your numbers. You need not read it.{functions}\n\n"
        f"_scenarios = [\n{scenarios}]\n"
        f"globals().update(show_numbers(_scenarios, {term!r}, STUDENT_ID))"
    )


def _cell(
    name: str, source: str, *, markdown: bool = False, solution: bool = False, points: int = 0
) -> NotebookNode:
    role: dict[str, Any] = {
        "grade_id": name,
        "grade": points > 0,
        "solution": solution,
        "locked": not solution,
        "task": False,
        "schema_version": 3,
    } | ({"points": points} if points else {})
    new_cell: Any = new_markdown_cell if markdown else new_code_cell
    cell: NotebookNode = new_cell(source, id=name, metadata={"nbgrader": role})
    return cell
