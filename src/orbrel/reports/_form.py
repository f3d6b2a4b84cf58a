"""The form of the page "Analyse your file": a file goes in, and its report comes out."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets

from orbrel._medium import medium
from orbrel._tables import Doubt, Reading, question_in
from orbrel.errors import InputError
from orbrel.examples.parts import parts_path
from orbrel.explore import Files, drop_zone, paragraph, show_widget
from orbrel.page import say
from orbrel.reports._choices import Choices
from orbrel.reports._controls import Fields, doubt_menu, download_link, finding, heading, labelled
from orbrel.reports._document import compose
from orbrel.reports._kinds import KINDS, detect_kind, report_class
from orbrel.reports._readings import Command
from orbrel.reports._report import DEFAULT_OUTPUT

# Each doubt costs several widgets, and settling one often settles others.
_MOST_DOUBTS = 12


def analyse_file() -> None:
    """Show a form that turns a file into its report, with no code to write.

    The user chooses or drops a file of any kind that `orbrel report` takes. The form shows how
    each column was read, a menu for each doubt about the file, and a field for each option. The
    report is recomputed after every change, and can be downloaded. It is the one that the command
    writes, and the form shows that command.

    On the website and in print, where no Python is running, a sentence replaces the form.

    See Also:
        orbrel.explore.choose_file: An upload button, for a notebook with code of its own.

    >>> analyse_file()
    [The form for your file appears here once this page is running.]
    """
    if medium() == "notebook":
        stand_in = "[The form for your file appears here once this page is running.]"
        show_widget(Form().widget, stand_in)
    else:
        say("""*The form for your file appears here when the page is running. On the live edition
        of the website, follow the link "Run this page in your browser" under the title. On your
        own computer, open the notebook `analyse.ipynb` in Jupyter and run it.*""")


class Form:
    """The widgets, and the files and choices behind them."""

    def __init__(self) -> None:
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._names: list[str] = []
        self._choices = Choices(())
        self.fields = Fields((), self._enter)
        self._is_updating = False

        self.zone = drop_zone("Choose a file", self._receive)
        self.example = ipywidgets.Button(
            description="Try an illustrative parts list", layout={"width": "max-content"}
        )
        self.example.on_click(
            lambda _: self._receive({"illustrative-parts.csv": parts_path().read_bytes()})
        )
        kinds = [("Choose the kind…", None), *((words, kind) for kind, words in KINDS.items())]
        self.kind = ipywidgets.Dropdown(options=kinds, **labelled("Kind of file", "7em"))
        self.kind.observe(self._change_kind, names="value")
        self.status = ipywidgets.HTML(paragraph("No file has been chosen yet.", "status"))
        self.columns, self.download, self.report = (ipywidgets.HTML() for _ in range(3))
        self.remedies, self.questions, self.options = (ipywidgets.VBox() for _ in range(3))
        parts = [self.zone, self.example, self.kind, self.status, self.remedies, self.questions]
        parts += [self.columns, self.options, self.download, self.report]
        self.widget = ipywidgets.VBox(parts, layout={"max_width": "60em"})
        self.kind.layout.display = "none"

    @property
    def _label(self) -> str:
        return ", ".join(self._names)

    def _receive(self, files: Files) -> None:
        """Start afresh: no choice made for one file carries over to the next."""
        self._names = [re.split(r"[/\\]", name)[-1] for name in files]
        with self._updating():
            self.kind.value, self.kind.layout.display = None, "none"
            self.questions.children = self.options.children = ()
            if self._scratch:
                self._scratch.cleanup()
            self._scratch = tempfile.TemporaryDirectory(prefix="orbrel-")
            paths = [Path(self._scratch.name, name) for name in self._names]
            for path, content in zip(paths, files.values(), strict=True):
                if isinstance(content, InputError):
                    raise content
                path.write_bytes(content)
            if paths[1:] and any(detect_kind(path) != "tree" for path in paths):
                raise InputError("Give one file at a time. Only a fault tree may have several.")
            self.kind.value = detect_kind(paths[0])
            self.kind.layout.display = "none" if paths[1:] else "flex"
            self._start()

    def _change_kind(self, _change: object) -> None:
        if not self._is_updating:
            with self._updating():
                self._start()

    def _enter(self, name: str, entry: str | bool | None) -> None:
        if not self._is_updating:
            with self._updating():
                self._choices.enter(name, entry)
                self._analyse()
            if not self.report.value:  # the status may be off the screen, above the fields
                self.download.value = self.status.value

    def _answer(self, doubt: Doubt, reading: Reading | None) -> None:
        with self._updating():
            self._choices.answer(doubt, reading)
            self.fields.keep_only(self._choices.typed)
            self._analyse()

    @contextmanager
    def _updating(self) -> Iterator[None]:
        """Clear the old answer before anything else, and show any failure as a message."""
        self._is_updating = True
        self.columns.value = self.download.value = self.report.value = ""
        self.status.value = paragraph(f"Analysing {self._label}…", "status")
        self.remedies.children = ()
        try:
            yield
        except InputError as error:
            self._refuse(str(error))
        except Exception as error:  # ipywidgets would swallow it, and the form would seem busy
            self._refuse(f"The analysis failed unexpectedly, with {error!r}.")
        finally:
            self._is_updating = False

    def _refuse(self, reason: str) -> None:
        self.status.value = paragraph(f"There is no report on {self._label}. {reason}", "alert")
        self.remedies.children = self.fields.named_in(reason) if self.options.children else ()

    def _start(self) -> None:
        """Begin on the chosen kind, with no option set."""
        self.questions.children = self.options.children = ()
        if self.kind.value is None:
            raise InputError("Its kind is not plain from its content. Choose it in the menu above.")
        offered = report_class(self.kind.value)._options
        self._choices, self.fields = Choices(offered), Fields(offered, self._enter)
        self.options.children = [ipywidgets.HTML(heading("Options")), self.fields.widget]
        self._analyse()

    def _analyse(self) -> None:
        source, *more = map(Path, self._names)
        options = ({"more_files": more} if more else {}) | self._choices.options()
        folder = Path(self._scratch.name if self._scratch else "")
        kind = report_class(self.kind.value)
        command = Command(kind, source, Path(DEFAULT_OUTPUT), options, folder)
        try:
            document = compose(command)
        except InputError as error:
            doubts = _doubts_in([error])
            if not any(doubt.readings for doubt in doubts):
                self._ask([])
                raise InputError(command.message(error)) from None
            self._ask(doubts)
            needed = "question" if len(doubts) == 1 else "questions"
            raise InputError(f"Please answer the {needed} below first.") from None
        doubts = [doubt for doubt in _doubts_in(document.problems) if doubt.readings]
        self._ask(doubts)
        status = f"The report on {self._label} is below."
        if any(doubt.found not in self._choices.answers for doubt in doubts):
            status += " The file can be read in more than one way, so please answer the questions."
        self.status.value = paragraph(status, "status")
        self.columns.value = heading(f"How {self._label} was read") + document.columns()
        self.download.value = (
            heading("The report")
            + download_link(document.page(), f"{source.stem}-report.html")
            + paragraph("With the package installed, this command writes the same report:")
            + f'<div style="font-family:monospace">{paragraph(command.text({}), "code")}</div>'
        )
        self.report.value = document.embedded()

    def _ask(self, doubts: Iterable[Doubt]) -> None:
        """Show the answered doubts, so that an answer can be changed, and then the open ones."""
        answers = self._choices.answers
        still_open = [(doubt, None) for doubt in doubts if doubt.found not in answers]
        rows: list[Any] = []
        for doubt, chosen in [*answers.values(), *still_open[:_MOST_DOUBTS]]:
            text = finding(doubt, report_class(self.kind.value)._options)
            rows.append(doubt_menu(doubt, text, chosen, self._answer))
            rows += self.fields.named_in(text)
        title = [ipywidgets.HTML(heading("Questions about the file"))] if rows else []
        self.questions.children = [*title, *dict.fromkeys(rows)]


def _doubts_in(problems: Iterable[BaseException]) -> list[Doubt]:
    questions = filter(None, map(question_in, problems))
    return list({doubt.found: doubt for each in questions for doubt in each.doubts}.values())
