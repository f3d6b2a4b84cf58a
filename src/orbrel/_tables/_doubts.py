"""What is unclear about a table, and the readings among which the user can choose."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from orbrel._tables._cells import as_list
from orbrel.errors import InputError, ModelWarning

_MOST_SHOWN = 12
# A reading adds to these options, and replaces any other.
_CUMULATIVE = ("ignore", "formatting", "running_totals")
# These describe the file itself, so they hold for any reader.
FILE_OPTIONS = ("sheet", "encoding", "decimal", "formatting")


@dataclass(frozen=True)
class Reading:
    """One way to read a table.

    Attributes:
        meaning: A clause that follows "If", such as "it holds the ages at entry".
        options: The reader's keyword arguments that select this reading. None withdraws one.
    """

    meaning: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Referral:
    """The possibility that a table is of another kind, and needs that kind's reader.

    Attributes:
        meaning: A clause that follows "If", as in a Reading.
        kind: The other kind, such as "repairs". Its reader is read_KIND, and its report is KIND.
    """

    meaning: str
    kind: str


@dataclass(frozen=True)
class Doubt:
    """One thing that is unclear.

    Attributes:
        found: One or two sentences that quote what was found. If no option can settle the doubt,
            they also say how to change the file.
        readings: The alternatives, with the likeliest first.
        fatal: Whether there is no result until it is settled.
        column: The header of the column in question, if there is one.
        referral: The other kind of table that this one may be, if there is one.
        unrecognised: Whether the headers fail to show that this reader is the right one.
    """

    found: str
    readings: tuple[Reading, ...] = ()
    fatal: bool = False
    column: str | None = None
    referral: Referral | None = None
    unrecognised: bool = False


@dataclass(frozen=True)
class Call:
    """A call of a reader, from which advice is written.

    Attributes:
        function: The reader's name.
        source: Its first argument, as Python text.
        options: The keyword arguments that differ from their defaults.
    """

    function: str
    source: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, reader: Callable[..., Any], arguments: Mapping[str, Any]) -> "Call":
        """The call in progress, from the reader and its locals() on entry."""
        first, *others = inspect.signature(reader).parameters.values()
        source = arguments[first.name]
        is_path = isinstance(source, str | os.PathLike)
        given = {p.name: arguments[p.name] for p in others if arguments[p.name] is not p.default}
        defaults = {p.name: repr(p.default) for p in others}
        options = {name: value for name, value in given.items() if repr(value) != defaults[name]}
        return cls(reader.__name__, repr(os.fspath(source)) if is_path else first.name, options)

    def options_for(self, *readings: Reading) -> dict[str, Any]:
        """The options of this call, together with those of some readings."""
        options = dict(self.options)
        for name, value in (item for reading in readings for item in reading.options.items()):
            if name in _CUMULATIVE:
                value = list(dict.fromkeys([*as_list(options.get(name)), *as_list(value)]))
            options[name] = value
        return {name: value for name, value in options.items() if value is not None}

    def text(self, options: Mapping[str, Any]) -> str:
        return f"{self.function}({', '.join(filter(None, [self.source, keywords(options)]))})"

    def for_kind(self, kind: str) -> str:
        """The call that gives the same file to the reader of another kind."""
        return replace(self, function=f"read_{kind}").text(file_options(self.options))


def file_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in FILE_OPTIONS}


def keywords(options: Mapping[str, Any]) -> str:
    """Options as they are typed in Python. A date is written as text, which needs no import."""
    plain = {
        name: str(value) if hasattr(value, "isoformat") or name == "as_of" else value
        for name, value in options.items()
        if value is not None
    }
    return ", ".join(f"{name}={value!r}" for name, value in plain.items())


@dataclass(frozen=True)
class Question:
    """All the doubts about one table. An error or a warning carries it: see question_in."""

    label: str
    doubts: tuple[Doubt, ...]
    call: Call | None = None

    def options_for(self, *readings: Reading) -> dict[str, Any]:
        """All the keyword arguments with which to call the reader again for these readings."""
        return (self.call or Call("", "")).options_for(*readings)

    def message(
        self,
        whole: Callable[[Mapping[str, Any]], str] | None = None,
        part: Callable[[Mapping[str, Any]], str] = keywords,
        other: Callable[[str], str] | None = None,
    ) -> str:
        """What was found, ending with a call to paste for each reading of one doubt.

        No call settles a second doubt, since it would have to guess the answer. The others are
        listed with their options, because the answer to one of them may remove the rest.

        Args:
            whole: Writes a complete call or command from all its options. By default it is Python.
            part: Writes the options of one reading alone.
            other: Writes the call or command that treats the file as the kind that it is given.
        """
        other = other or (self.call or Call("", "path")).for_kind

        def referred(doubt: Doubt) -> list[str]:
            to = doubt.referral
            return [f"  If {to.meaning}: {other(to.kind)}"] if to else []

        whole = whole or (self.call.text if self.call else part)
        asked = min(self.doubts, key=lambda doubt: (not doubt.readings, not doubt.fatal))
        calls = referred(asked)
        calls += [f"  If {r.meaning}: {whole(self.options_for(r))}" for r in asked.readings]
        others = [doubt for doubt in self.doubts if doubt is not asked]
        if not others:
            link = ", " if asked.found.startswith("row") else ": "
            link = " " if asked.found.startswith("has ") else link
            return "\n".join([(self.label and self.label + link) + asked.found, *calls])
        lines = [
            f"{self.label} leaves {len(self.doubts)} things in doubt. Settle the one at the end, "
            "and the next run will ask about any that remain."
        ]
        for doubt in others[:_MOST_SHOWN]:
            lines += [f"- {doubt.found}", *referred(doubt)]
            lines += [f"  If {r.meaning}: {part(r.options)}" for r in doubt.readings]
        if len(others) > _MOST_SHOWN:
            lines.append(f"- and {len(others) - _MOST_SHOWN} more.")
        return "\n".join([*lines, f"Start with this one: {asked.found}", *calls])


def question_in(problem: BaseException) -> Question | None:
    """The doubts behind a reader's InputError or ModelWarning, if it has any."""
    question = getattr(problem, "_question", None)
    return question if isinstance(question, Question) else None


def with_readings(error: InputError, *readings: Reading, unrecognised: bool = False) -> InputError:
    """An error that says what was found, with the readings that would settle it."""
    question = Question("", (Doubt(str(error), readings, fatal=True, unrecognised=unrecognised),))
    asking = InputError(question.message())
    vars(asking)["_question"] = question
    return asking


class Doubts:
    """Gathers the doubts about a table into one message. One fatal doubt makes it an error."""

    def __init__(self, label: str, call: Call | None = None) -> None:
        self._label, self._call = label, call
        self._doubts: list[Doubt] = []

    def ask(
        self, found: str, *readings: Reading, fatal: bool = False, column: str | None = None
    ) -> None:
        """Add a doubt. The arguments are the attributes of Doubt."""
        self.add(Doubt(found, readings, fatal, column))

    def add(self, doubt: Doubt) -> None:
        if all(doubt.found != earlier.found for earlier in self._doubts):
            self._doubts.append(doubt)

    def afresh(self) -> "Doubts":
        """For the same table and call, with no doubt yet."""
        return Doubts(self._label, self._call)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep an InputError for later, so that the steps that do not depend on it still run."""
        try:
            yield
        except InputError as error:
            question = question_in(error)
            for doubt in question.doubts if question else [Doubt(str(error), fatal=True)]:
                found = doubt.found.removeprefix(self._label).lstrip(":, ")
                self.add(replace(doubt, found=found))

    @property
    def is_fatal(self) -> bool:
        return any(doubt.fatal for doubt in self._doubts)

    @property
    def question(self) -> Question:
        doubts = sorted(self._doubts, key=lambda doubt: not doubt.fatal)
        return Question(self._label, tuple(doubts), self._call)

    def error(self) -> InputError:
        error = InputError(self.question.message())
        vars(error)["_question"] = self.question
        return error

    def stop_if_fatal(self) -> None:
        if self.is_fatal:
            raise self.error()

    def settle(self, stacklevel: int = 2) -> None:
        """Raise or warn, if there is any doubt. stacklevel counts from the caller."""
        self.stop_if_fatal()
        if self._doubts:
            warning = ModelWarning(self.question.message())
            vars(warning)["_question"] = self.question
            warnings.warn(warning, stacklevel=stacklevel + 1)


@contextmanager
def advising(call: Call) -> Iterator[None]:
    """Wrap a reader's work, so that any refusal ends in a call and none is a MemoryError."""
    try:
        yield
    except InputError as error:
        question = question_in(error)
        if question and not question.call:
            question = replace(question, call=call)
            error.args = (question.message(),)
            vars(error)["_question"] = question
        raise
    except MemoryError:
        raise InputError(
            f"There is not enough memory for {call.function} to read this table. Remove the "
            "columns that are not needed, or combine identical rows and give their number."
        ) from None
