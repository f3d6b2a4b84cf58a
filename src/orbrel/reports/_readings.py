"""What the command does with a doubt about a file: it offers a command for each way to read it."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from orbrel._medium import captured
from orbrel._tables import UNUSED, Question, file_options, question_in
from orbrel.errors import InputError
from orbrel.page import plain, say
from orbrel.reports._flags import flag, shell_word, with_flags
from orbrel.reports._report import DEFAULT_OUTPUT, Report

Outputs = list[dict[str, Any]]

# Each reading costs a whole analysis.
_MOST_READINGS = 8


def flags(options: Mapping[str, Any]) -> str:
    """A reading withdraws an option by giving it as None, which leaves its flag out."""
    return " ".join(flag(name, value) for name, value in options.items() if value is not None)


@dataclass(frozen=True)
class Command:
    """One run of orbrel report, as it would be typed in the folder."""

    kind: type[Report]
    source: Path
    target: Path
    options: Mapping[str, Any]
    folder: Path = Path()

    def report(self, reader_options: Mapping[str, Any]) -> Report:
        """Read the file, with these options for its reader."""
        options = self._with(reader_options)
        if "more_files" in options:
            options["more_files"] = [self.folder / path for path in options["more_files"]]
        return self.kind._from_file(self.folder / self.source, **options)

    def text(self, reader_options: Mapping[str, Any]) -> str:
        """The command that repeats this one, with these options for its reader."""
        name = self.kind.__name__.removesuffix("Report").lower()
        return self._line(name, self._with(reader_options))

    def _for_kind(self, kind: str) -> str:
        return self._line(kind, file_options(self.options))

    def _line(self, name: str, options: Mapping[str, Any]) -> str:
        output = [] if self.target == Path(DEFAULT_OUTPUT) else ["-o", shell_word(str(self.target))]
        source = re.sub(r"^(?=-)", "./", str(self.source))  # or it would be taken for a flag
        words = ["orbrel report", name, shell_word(source), *output]
        return " ".join([*words, flags(options)]).strip()

    def message(self, problem: BaseException) -> str:
        """An error or a warning, with its advice as commands and flags in place of Python."""
        text = str(problem)
        if question := question_in(problem):
            text = question.message(self._answering(question).text, flags, self._for_kind)
        if self.folder != Path():
            text = text.replace(f"{self.folder}{os.sep}", "")
        # A line with a command is final: it may quote a header that looks like a keyword.
        return "\n".join(
            line if line.startswith("  If ") else with_flags(line, self.kind._options)
            for line in text.split("\n")
        )

    def answers_in_doubt(
        self, answer: Outputs, problems: Iterable[BaseException]
    ) -> Outputs | None:
        """What replaces the answer if another reading of the file would change it."""
        questions = {q.message(): q for q in map(question_in, problems) if q}.values()
        doubts = [(q, doubt) for q in questions for doubt in q.doubts if doubt.readings]
        too_many = sum(len(doubt.readings) for _, doubt in doubts) > _MOST_READINGS
        with captured("report") as outputs:
            if too_many:
                say(
                    "**There is no single answer yet.** The file can be read in too many ways to "
                    "show them all. Settle the questions under Warnings, and run the command again."
                )
                return outputs
            for question, doubt in doubts:
                options = [question.options_for(reading) for reading in doubt.readings]
                command = self._answering(question)
                answers = list(map(command._answer_under, options))
                if all(_wording(each) == _wording(answer) for each in answers):
                    continue
                if not outputs:
                    say("**There is no single answer yet: it depends on how the file is read.**")
                say(f"In {plain(question.label)}, {plain(doubt.found)}")
                if to := doubt.referral:
                    say(f"If {plain(to.meaning)}, run: {plain(self._for_kind(to.kind))}")
                for reading, chosen, each in zip(doubt.readings, options, answers, strict=True):
                    say(f"### If {plain(reading.meaning)}")
                    outputs.extend(each)
                    say(f"To choose this reading, run: {plain(command.text(chosen))}")
        return outputs or None

    def _answering(self, question: Question) -> "Command":
        """Without the reader's own options, which each reading restates or withdraws."""
        restated = question.options_for()
        return replace(self, options={k: v for k, v in self.options.items() if k not in restated})

    def _with(self, reader_options: Mapping[str, Any]) -> dict[str, Any]:
        offered = {option.name for option in self.kind._options}
        return {**self.options, **{k: v for k, v in reader_options.items() if k in offered}}

    def _answer_under(self, reader_options: Mapping[str, Any]) -> Outputs:
        with captured("report") as outputs, warnings.catch_warnings(action="ignore"):
            try:
                self.report(reader_options).answer()
            except InputError as error:
                say(f"That reading raises a further question. {plain(self.message(error))}")
        return outputs


def _wording(answer: Outputs) -> list[str]:
    """The words and figures of an answer. The list of unused columns is no part of it."""
    text = "\n".join(forms.get("text/markdown", "") for forms in answer)
    return re.sub(f"{UNUSED}.*", "", text).split()
