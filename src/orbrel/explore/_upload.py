"""Let a reader give a notebook a file of their own."""

from __future__ import annotations

import io
import os
from pathlib import Path
from types import TracebackType
from typing import Any, Generic, TypeVar

import ipywidgets

from orbrel._medium import medium, running_shell
from orbrel.errors import InputError
from orbrel.explore._drop import Files, drop_zone
from orbrel.explore._results import note_choice, note_reading, note_results
from orbrel.explore._widgets import paragraph, show_widget
from orbrel.page import plain, say

T = TypeVar("T")

# The last upload for each purpose. It outlives its button, so that "Run All" keeps it.
_uploads: dict[str, tuple[str, bytes]] = {}
# The place for a refusal beside each purpose's button. That of the file read last comes last.
_refusals: dict[str, Any] = {}


class FileChoice(Generic[T]):
    """The file that a reader has chosen, as choose_file returns it.

    Ask it for the file in a later cell, so that the reader has had a chance to upload one.

    Args:
        what: The description under which an upload is remembered.
        path: The reader's file on disk, or None if it is to be uploaded.
        default: The data to use until the reader gives a file.

    See Also:
        choose_file: Show the upload button, and return a FileChoice.
    """

    def __init__(self, what: str, path: Path | None, default: T) -> None:
        self._what, self._path, self._default = what, path, default
        self._last_read: str | None = None

    @property
    def is_default(self) -> bool:
        """Whether the reader has given no file."""
        return self._path is None and self._what not in _uploads

    @property
    def name(self) -> str:
        """The file's name without its folder, or "the illustrative example"."""
        if self.is_default:
            return "the illustrative example"
        return self._path.name if self._path else _uploads[self._what][0]

    @property
    def source(self) -> Path | io.BytesIO | T:
        """The path, or else the upload as an open binary file, or else the default."""
        self._last_read = self._description()
        if self._what in _refusals:
            _refusals[self._what] = _refusals.pop(self._what)
            _refusals[self._what].value = ""
        note_reading(self._what, self._path or _uploads.get(self._what))
        if self.is_default:
            return self._default
        if self._path:
            return self._path
        name, content = _uploads[self._what]
        file = io.BytesIO(content)
        file.name = name
        return file

    def say_name(self) -> None:
        """Say which file the results are for, which is the one that source last returned.

        See Also:
            name: The same name as text, for a sentence of your own.
        """
        note_results(self._what)
        say(f"These results are for {self._last_read or self._description()}.")

    def _description(self) -> str:
        if self.is_default:
            return f"**the illustrative example**, not for {plain(self._what)}"
        return f"the file **{plain(self.name)}**"

    def __repr__(self) -> str:
        return f"<FileChoice: {self.name}>"


def choose_file(
    path: str | os.PathLike[str] | None,
    *,
    default: T,
    what: str = "your file",
    accept: str = ".csv,.tsv,.txt,.xlsx",
) -> FileChoice[T]:
    """Use the reader's path if there is one, and otherwise offer an upload button.

    On the site and in print, where nothing can be uploaded, a sentence replaces the button.

    In Jupyter, a new file clears the results and warnings shown since the last file was read, and
    no more are shown until the new file has been read. An InputError that stops a cell is shown as
    a message, with no traceback, and is repeated beside the button.

    Args:
        path: The reader's file, or None.
        default: What to use until the reader gives a file: illustrative data, in any form.
        what: What the file is, as in "your failure log". An upload is remembered under these
            words until the kernel restarts, so give each file of a notebook its own.
        accept: The endings that the file dialogue offers.

    Returns:
        The choice, whose ``source`` can be passed to any of the package's file readers.

    Raises:
        InputError: If a path is given and there is no such file.

    See Also:
        FileChoice: The properties of the result.

    >>> choose_file(None, default=[1, 2], what="your log").source
    [Upload button: run this cell to upload your log.]
    [1, 2]
    """
    if medium() == "notebook" and (shell := running_shell()):
        shell.set_custom_exc((InputError,), _show_refusal)
    if path is not None and path != "":
        _refusals.pop(what, None)
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path must be text in quotation marks, or None, got {path!r:.60}.")
        # Windows puts quotation marks round a copied path.
        file = Path(os.path.expanduser(os.fspath(path).strip('"')))  # noqa: PTH111 (never raises)
        if not os.path.isfile(file):  # noqa: PTH113 (never raises)
            raise InputError(
                f"There is no file {str(file)!r}. A relative path starts from {Path.cwd()}. "
                'On Windows, put r before the path, as in r"C:\\data\\log.csv".'
            )
        note_choice(what, file)
        return FileChoice(what, file, default)
    note_choice(what, _uploads.get(what))
    if medium() == "notebook":
        stand_in = f"[Upload button: run this cell to upload {what}.]"
        show_widget(upload_widget(what, accept), stand_in)
    else:
        say(f"*In Jupyter, a button here uploads {what}. This page uses an illustrative example.*")
    return FileChoice(what, None, default)


def _show_refusal(
    shell: Any, kind: type[InputError], error: InputError, trace: TracebackType, **_: object
) -> None:
    """Stop the notebook as any error does, but show the message alone."""
    if _refusals:
        beside_button = next(reversed(_refusals.values()))
        beside_button.value = paragraph(f"The analysis stopped. {error}", role="alert")
    vars(error)["_render_traceback_"] = str(error).splitlines
    shell.showtraceback((kind, error, trace))


def upload_widget(what: str, accept: str) -> Any:
    forget = ipywidgets.Button(description="Use the example")
    status = ipywidgets.HTML()
    refusal = _refusals[what] = ipywidgets.HTML()

    def refresh() -> None:
        forget.layout.display = "block" if what in _uploads else "none"
        if what in _uploads:
            text = f"Holding {_uploads[what][0]}. Run the cells below to use it."
        else:
            text = "Until you upload a file, the cells below use an illustrative example."
        status.value = paragraph(text, role="status")

    def change_file() -> None:
        refusal.value = ""
        note_choice(what, _uploads.get(what))
        refresh()

    def receive(files: Files) -> None:
        (name, content), *others = files.items()
        if others:
            refusal.value = paragraph("Nothing was uploaded. Give one file at a time.", "alert")
        elif isinstance(content, InputError):
            refusal.value = paragraph(f"{name} was not uploaded. {content}", "alert")
        else:
            _uploads[what] = name, content
            change_file()

    def clear(_button: object) -> None:
        _uploads.pop(what, None)
        change_file()

    forget.on_click(clear)
    refresh()
    return ipywidgets.VBox([drop_zone(f"Upload {what}", receive, accept), status, refusal, forget])
