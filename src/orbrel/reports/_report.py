"""What the command needs of a report, whatever kind of file it is about."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

DEFAULT_OUTPUT = "report.html"


@dataclass(frozen=True)
class Option:
    """A keyword of _from_file, offered as a flag: as_of becomes --as-of.

    The command turns name=value in an error or a warning into the flag, so advice is written so.
    parse turns the flag's text into the value, and bool makes a flag that takes none. With many,
    the flag takes one or more values and gives a list.
    """

    name: str
    help: str
    parse: Callable[[str], Any] = str
    many: bool = False


def take_options(wanted: tuple[Option, ...], given: dict[str, Any]) -> dict[str, Any]:
    """Remove the values of these options from those given, and return them."""
    return {option.name: given.pop(option.name) for option in wanted if option.name in given}


class Report(ABC):
    """Each method shows one section, through say, table and show.

    A section has no formulas and no links into the book, and its headings start at ###. Warnings
    are raised as ModelWarning: the command collects them.
    """

    #: What the report is on, such as "Life data analysis".
    _title: ClassVar[str]
    #: Every option of the file's reader, and the report's own parameters.
    _options: ClassVar[tuple[Option, ...]]

    @classmethod
    @abstractmethod
    def _from_file(cls, path: Path, **options: Any) -> Self:
        """Read a file. Only the options that the user gave are passed."""

    def _settings(self) -> dict[str, str]:
        """Describe, by option, each default that a reader could mistake for part of the file."""
        return {}

    @abstractmethod
    def answer(self) -> None:
        """Show the answer in a few sentences, or why there is none."""

    @abstractmethod
    def figures(self) -> None:
        """Show all the figures and tables behind the answer."""

    @abstractmethod
    def reading(self) -> None:
        """Show how the file was read."""

    @abstractmethod
    def assumptions(self) -> None:
        """Show the assumptions of the analysis."""
