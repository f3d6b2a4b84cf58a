"""What a student edition leaves out: the solutions, and the page for instructors."""

import itertools
import json
import re
from pathlib import Path
from typing import Any

from orbrel.publishing._cells import is_solution
from orbrel.publishing._sources import pages

INSTRUCTORS_PAGE = "instructors"


def make_student_edition(root: Path) -> None:
    """Change a copy of the book's sources. Every form is built from it, so none can differ."""
    # The package that a student site offers lacks the page already.
    (root / "book" / f"{INSTRUCTORS_PAGE}.md").unlink(missing_ok=True)
    contents = root / "_toc.yml"
    entries = contents.read_text(encoding="utf-8")
    contents.write_text(re.sub(rf".* book/{INSTRUCTORS_PAGE}\n", "", entries), encoding="utf-8")
    for path in pages(root, "*.ipynb"):
        notebook = json.loads(path.read_bytes())
        notebook["cells"] = _without_solutions(notebook["cells"])
        for cell in notebook["cells"]:
            lines = "".join(cell["source"]).splitlines(keepends=True)
            cell["source"] = [line for line in lines if f"]({INSTRUCTORS_PAGE}.md" not in line]
        path.write_text(json.dumps(notebook, indent=1), encoding="utf-8")


def _without_solutions(cells: list[Any]) -> list[Any]:
    """Each solution gives way to an empty cell, which the site leaves out."""
    kept: list[Any] = []
    for solution, group in itertools.groupby(cells, is_solution):
        if solution:
            kept.append(
                {
                    "cell_type": "code",
                    "execution_count": None,
                    "id": f"working-{len(kept)}",
                    "metadata": {"tags": ["remove-cell"]},
                    "outputs": [],
                    "source": "# Your working\n",
                }
            )
        else:
            kept += group
    return kept
