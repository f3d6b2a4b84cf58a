"""Where a notebook's output goes: to Jupyter, to the site, to print or into a report."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

VARIABLE = "ORBREL_MEDIUM"
# While the site is built, this names the folder that takes its pictures.
PICTURES = "ORBREL_PICTURES"

_captures: list[tuple[str, list[dict[str, Any]]]] = []
# The identifiers of the outputs that may come to be withdrawn, by the cell run that showed them.
_tracked: dict[int, list[str]] | None = None
# While outputs are withheld, the notice that each cell shows in their place.
_withheld: str | None = None
_last_notified: int | None = None


def medium() -> str:
    """'site' or 'print' while the book is built, a capture's medium, or else 'notebook'."""
    return _captures[-1][0] if _captures else os.environ.get(VARIABLE, "notebook")


@contextmanager
def captured(kind: str) -> Iterator[list[dict[str, Any]]]:
    """Collect outputs instead of showing them: for a 'report', or as 'text' with no pictures."""
    outputs: list[dict[str, Any]] = []
    _captures.append((kind, outputs))
    try:
        yield outputs
    finally:
        _captures.pop()


def running_shell() -> Any:
    """The IPython shell that runs this notebook, or None in a plain script."""
    from IPython.core.interactiveshell import InteractiveShell  # slow, and only needed here

    return InteractiveShell.instance() if InteractiveShell.initialized() else None


def track_outputs() -> None:
    """From now on, publish outputs so that withdraw_outputs can take them off the screen."""
    global _tracked, _withheld
    _tracked, _withheld = _tracked or {}, None


def withhold_outputs(notice: str) -> None:
    """Until track_outputs is called again, a cell shows this Markdown in place of its outputs."""
    global _withheld
    _withheld = notice


def is_withholding() -> bool:
    return _withheld is not None


def withdraw_outputs(notice: str) -> None:
    """Replace the tracked outputs of each cell by one notice, which is Markdown."""
    while _tracked:
        for place, name in enumerate(_tracked.popitem()[1]):
            forms = {"text/markdown": "" if place else notice}
            running_shell().display_pub.publish(forms, transient={"display_id": name}, update=True)


def publish(
    forms: dict[str, Any], metadata: dict[str, Any] | None = None, *, lasting: bool = False
) -> None:
    """Send one output, in its forms by MIME type. A plain script gets the text printed.

    A lasting output is never withdrawn or withheld.
    """
    global _last_notified
    if _captures:
        _captures[-1][1].append(forms)
    elif (shell := running_shell()) is None:
        print(forms.get("text/plain", forms.get("text/markdown", "")))
    elif _tracked is None or lasting:
        shell.display_pub.publish(forms, metadata or {})
    else:
        if _withheld:
            if _last_notified == shell.execution_count:
                return
            forms, metadata = {"text/markdown": _withheld}, None
            _last_notified = shell.execution_count
        name = uuid.uuid4().hex
        _tracked.setdefault(shell.execution_count, []).append(name)
        shell.display_pub.publish(forms, metadata or {}, transient={"display_id": name})
