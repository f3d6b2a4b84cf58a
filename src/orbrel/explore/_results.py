"""Keep the results in a running notebook from outliving the file that they came from.

A notebook's variables hold the earlier file's analysis until the cell that reads the file has run
again, and has succeeded. Until then any later cell would show the earlier file's results.
"""

import warnings
from typing import Any, TextIO

from orbrel._medium import (
    is_withholding,
    medium,
    running_shell,
    track_outputs,
    withdraw_outputs,
    withhold_outputs,
)
from orbrel.errors import ModelWarning
from orbrel.page import plain, say

_RUN_AGAIN = "Run the cells again, starting from the one that reads the file."
_CHANGED = f"*The file has changed, so this result was cleared. {_RUN_AGAIN}*"
_STOPPED = f"*There is no result, because the analysis of the file stopped. {_RUN_AGAIN}*"

# For each purpose, the file that was last read, and the file whose results were last announced.
_read: dict[str, object] = {}
_announced: dict[str, object] = {}
_cell_has_read = False
_show_as_text = warnings.showwarning


def note_choice(what: str, file: object) -> None:
    """The reader has chosen this file, which is any value that tells it from another."""
    if _read.get(what, file) != file:
        withdraw_outputs(_CHANGED)
        withhold_outputs(_CHANGED)


def note_reading(what: str, file: object) -> None:
    """A cell is about to read this file, so whatever is shown from now on may be its result."""
    global _cell_has_read
    if medium() != "notebook" or not (shell := running_shell()):
        return
    if not _read:
        shell.events.register("post_run_cell", _after_cell)
    note_choice(what, file)
    _read[what], _cell_has_read = file, True
    track_outputs()
    warnings.showwarning = _show_warning
    # Python shows a warning only once, unless its filters have been touched since.
    warnings.filterwarnings("default", category=ModelWarning, append=True)


def note_results(what: str) -> None:
    """The notebook has analysed the file that it last read."""
    if what in _read and not is_withholding():
        _announced[what] = _read[what]


def _after_cell(result: Any) -> None:
    global _cell_has_read
    unfinished = _cell_has_read or any(_read[what] != file for what, file in _announced.items())
    if unfinished and result and not result.success:
        withhold_outputs(_STOPPED)
    _cell_has_read = False


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    """Show a warning as an output that can be withdrawn, which printed text cannot be."""
    if file or medium() != "notebook":
        _show_as_text(message, category, filename, lineno, file, line)
    else:
        title = "Warning" if issubclass(category, ModelWarning) else plain(category.__name__)
        say(f"**{title}.** " + "\\\n".join(map(plain, str(message).strip().splitlines())))
