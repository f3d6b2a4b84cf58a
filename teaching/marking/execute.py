"""Runs a student's notebook, so that a crash or an endless loop costs only its own cell."""

import asyncio
import logging
import os
import re
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output
from traitlets import Bool, Integer

from teaching.marking.checks import PASSED, STUDENT_VARIABLE, is_same_id
from teaching.marking.restore import NUMBERS_CELL, add_remark, grade_id

_MOST_RESTARTS = 6
_START_SECONDS = 120
_MOST_OUTPUTS = 200
_QUIET = logging.Logger("kernel", logging.CRITICAL)  # what happens goes into the remarks
_PRELUDE = """
import sys
sys.path.append({course!r})
get_ipython().ask_exit = lambda: None
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, ({memory}, {memory}))
from teaching.marking.checks import key_of
key_of({assignment!r}).hidden_cases()
del key_of
"""


class _Client(NotebookClient):
    def output(self, outs: list[Any], *arguments: Any, **options: Any) -> Any:
        """A loop that prints would otherwise fill the marker's memory."""
        del outs[_MOST_OUTPUTS:-_MOST_OUTPUTS]
        return super().output(outs, *arguments, **options)


class ExecuteSubmission(Preprocessor):
    """A cell that overruns or kills the kernel is set aside, and the notebook is run again."""

    enabled = Bool(True)
    cell_seconds = Integer(10, help="The time allowed for each cell.").tag(config=True)
    memory_gb = Integer(4, help="The memory allowed for a notebook, on Linux.").tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        set_aside: dict[int, str] = {}
        while stopped := asyncio.run(self._run(nb, resources, set_aside)):
            place, reason = stopped
            set_aside[place] = reason
            if len(set_aside) > _MOST_RESTARTS:
                add_remark(nb, "The kernel was stopped so often that later cells were not run.")
                break
        for place, reason in set_aside.items():
            nb.cells[place].outputs = [_error(f"This cell {reason}.")]
        for reason in dict.fromkeys(set_aside.values()):
            names = [str(place + 1) for place in set_aside if set_aside[place] == reason]
            add_remark(nb, f"A cell {reason}, and was set aside (number {', '.join(names)}).")
        for cell in nb.cells:
            if cell.cell_type == "code" and cell.metadata.get("nbgrader", {}).get("grade"):
                _settle_test(cell)
        _remark_on_id(nb, resources["nbgrader"]["student"])
        return nb, resources

    async def _run(
        self, nb: NotebookNode, resources: Any, set_aside: dict[int, str]
    ) -> tuple[int, str] | None:
        """Returns the place of the cell that stopped the run, and how it did so."""
        client = _Client(
            nb,
            resources=resources,
            allow_errors=True,
            record_timing=False,
            store_widget_state=False,
            shutdown_kernel="immediate",
            timeout=_START_SECONDS,
            log=_QUIET,
            startup_timeout=_START_SECONDS,
        )
        code_cells = {place: c for place, c in enumerate(nb.cells) if c.cell_type == "code"}
        for cell in code_cells.values():
            cell.outputs = []
        environment = os.environ | {
            STUDENT_VARIABLE: resources["nbgrader"]["student"],
            "OPENBLAS_NUM_THREADS": "1",
            "OMP_NUM_THREADS": "1",
        }
        async with client.async_setup_kernel(env=environment, stdout=DEVNULL, stderr=DEVNULL):
            await self._prepare(client, resources["nbgrader"]["assignment"])
            client.timeout = self.cell_seconds
            for place, cell in code_cells.items():
                if place in set_aside:
                    continue
                try:
                    await client.async_execute_cell(cell, place)
                except CellTimeoutError:
                    return place, f"ran for more than {self.cell_seconds} s"
                except DeadKernelError:
                    return place, "crashed the kernel"
        return None

    async def _prepare(self, client: NotebookClient, assignment: str) -> None:
        """Load the key now, so that the time it takes is not charged to a student's cell."""
        course = str(Path(__file__).parents[2])
        code = _PRELUDE.format(course=course, assignment=assignment, memory=self.memory_gb * 2**30)
        first = client.nb.cells[0]  # nbclient puts the cell that it ran at the place given
        prelude = await client.async_execute_cell(new_code_cell(code), 0, store_history=False)
        client.nb.cells[0] = first
        for output in prelude.outputs:
            if output.output_type == "error":
                raise RuntimeError(f"The key could not be loaded: {output.ename}: {output.evalue}")


def _error(message: str) -> NotebookNode:
    error: NotebookNode = new_output("error", ename="Stopped", evalue=message, traceback=[message])
    return error


def _settle_test(cell: NotebookNode) -> None:
    """nbgrader would pass a test that never ran, and fail one that merely printed a warning."""
    errors = [output for output in cell.outputs if output.output_type == "error"]
    printed = [output for output in cell.outputs if output.get("name") == "stdout"]
    if not errors and PASSED not in "".join(output.text for output in printed):
        errors = [_error("This test did not run to its end.")]
    cell.outputs = printed + errors


def _remark_on_id(notebook: NotebookNode, student: str) -> None:
    (cell,) = (cell for cell in notebook.cells if grade_id(cell) == NUMBERS_CELL)
    printed = "".join(output.get("text", "") for output in cell.outputs)
    if not (typed := re.search(r"for the ID '(.*)':", printed)):
        add_remark(notebook, "The notebook gives no student ID, so it drew no numbers.")
    elif not is_same_id(typed[1], student):
        add_remark(notebook, f"The notebook drew its numbers for another ID, {typed[1]!r:.80}.")
