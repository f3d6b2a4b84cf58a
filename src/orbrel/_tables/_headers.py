"""Which row is the header, and which of its cells is which column."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from orbrel._tables._doubts import Reading, with_readings
from orbrel._tables._grammar import Header, could_name, is_intended, parse_header
from orbrel._tables._units import Kind
from orbrel.errors import InputError

SEARCHED_ROWS = 100

UNNAMED = "first column"

_LISTED = re.compile(r"\d+(\.\d*)?([eE][-+]?\d+)?\+?")
_VALUE = re.compile(r"[-+]?\d[\d\s.,:/T-]*")


def header_key(text: object) -> str:
    """A header without its case, spacing and punctuation.

    >>> header_key(" Launch_Date ") == header_key("LAUNCH DATE")
    True
    """
    folded = unicodedata.normalize("NFKC", str(text)).casefold().replace("ё", "е")
    return re.sub(r"[\W_]+", "", folded)


def header_words(text: str) -> str:
    """A header as lower-case words with one space between them.

    >>> header_words("OPS_StatusCode (new)")
    'ops status code new'
    """
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return " ".join(re.findall(r"[^\W_]+", parted.casefold().replace("ё", "е")))


@lru_cache(maxsize=64)
def _ranked(headers: tuple[str, ...]) -> dict[str, int]:
    """Cached, since a reader may know thousands of spellings."""
    return {header_key(text): rank for rank, text in reversed(list(enumerate(headers)))}


@dataclass(frozen=True)
class Column:
    """The specification of a column: its names, its units and the words that may go with them.

    Args:
        headers: Its usual names, without units. Case, spacing and punctuation do not matter.
        named: The header that the caller gave instead, which must then be there.
        first: Whether the column is a label. The earliest of its names then wins if several are
            present, and a remark in its header or a merged cell in it raises no doubt.
        units: The kinds of unit that its header or its cells may state.
        neutral: Words and phrases that may stand anywhere in its header and change nothing.
        unit_alone: Whether a unit is name enough, as "Hours" and "FIT" are.
        keyword: The reader's argument that names the column, if that is not the column's role.
            It is "" if the reader has no such argument.
        loose: Whether, in a table that has no usual header, any header with one of its names or
            units will do, and so will the only column of a list of numbers.
        last_resort: A pattern for the words of a header that will do if no other is found. The
            reader must then check that the values bear it out.
    """

    headers: Sequence[str]
    named: str | None = None
    first: bool = False
    units: Sequence[Kind] = ()
    neutral: Sequence[str] = ()
    unit_alone: bool = False
    keyword: str | None = None
    loose: bool = False
    last_resort: str = ""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return _ranked(tuple(self.headers))

    def parse(self, header: str) -> Header:
        """Parse a header as that of this column, whether or not it is a usual one."""
        neutral = _ranked(tuple(self.neutral))
        return parse_header(header, self._ranks, self.units, neutral, unit_alone=self.unit_alone)

    def find(self, cells: Sequence[str], *, lenient: bool = False) -> list[int]:
        """The positions of the headers that name this column."""
        if self.named is not None:
            return find_named(self.named, cells)
        if lenient and self.loose and len(cells) == 1 and not re.search("[,;|\t]", cells[0]):
            return [] if is_intended(cells[0]) else [0]
        ranks = {}
        for position, cell in enumerate(cells):
            if not cell or _VALUE.fullmatch(cell):
                continue
            if could_name(cell, self._ranks, self.units):
                header = self.parse(cell)
                # In a row of one cell, the comma may well be the delimiter.
                split = len(cells) == 1 and header.remark and re.match(r"[^(\[]*, ", cell)
                near = lenient and self.loose and header.name is not None
                if (header.matches or (near and not is_intended(header.remark))) and not split:
                    ranks[position] = self._ranks.get(header.name or "", len(self._ranks))
        if lenient and not ranks:
            return [position for position, cell in enumerate(cells) if self.is_last_resort(cell)]
        return [min(ranks, key=ranks.__getitem__)] if self.first and ranks else list(ranks)

    def is_last_resort(self, header: str) -> bool:
        """Whether only the pattern of last resort gives a header to this column."""
        if self.named is not None or not self.last_resort:
            return False
        fits = re.fullmatch(self.last_resort, header_words(header))
        return bool(fits) and not self.find([header])


def find_named(name: object, cells: Sequence[str]) -> list[int]:
    """The positions of a header that the caller gave, as exactly as it can be matched."""
    text = str(name).strip()
    # Messages quote a header together with the unit from the row below it.
    for wanted in (text, re.sub(r" \[[^\[\]]*\]$", "", text)):
        key = header_key(wanted)
        exact = [i for i, cell in enumerate(cells) if cell == wanted]
        if found := exact or [i for i, cell in enumerate(cells) if key and header_key(cell) == key]:
            return found
    return []


@dataclass(frozen=True)
class Layout:
    """The columns sought, by the argument that names each, and the sets of them that suffice."""

    columns: Mapping[str, Column]
    required: Sequence[Sequence[str]]
    advice: str | None = None
    ignore: Sequence[str] = ()
    lenient: bool = False

    def match(self, cells: Sequence[str]) -> dict[str, list[int]]:
        ignored = {position for name in self.ignore for position in find_named(name, cells)}
        cells = ["" if position in ignored else cell for position, cell in enumerate(cells)]
        found = {role: c.find(cells, lenient=self.lenient) for role, c in self.columns.items()}
        named = {role for role, column in self.columns.items() if column.named is not None}
        taken = {position for role in named for position in found[role]}
        for role in found.keys() - named:
            found[role] = [position for position in found[role] if position not in taken]
        return {role: positions for role, positions in found.items() if positions}

    def score(self, cells: Sequence[str]) -> int:
        """How many columns these cells name, or 0 if they cannot be the header."""
        found = self.match(cells)
        suffices = any(all(role in found for role in roles) for roles in self.required)
        return len(found) if suffices and not self._unfound(found) else 0

    def _unfound(self, found: Mapping[str, list[int]]) -> list[str]:
        return [r for r, c in self.columns.items() if c.named is not None and r not in found]

    def locate(self, rows: Sequence[Sequence[str]]) -> tuple[int, int] | None:
        """The header's score and its position among the first rows, which is -1 if it has none."""
        if self.lenient and any(column.loose for column in self.columns.values()):
            return self._locate_above_numbers(rows)
        best: tuple[int, int] | None = None
        data_seen = False
        for position, cells in enumerate(rows):
            values = sum(bool(_VALUE.fullmatch(cell)) for cell in cells)
            if best and values and sum(map(bool, rows[best[1]])) > 1:
                # Going on could find a second table's header, and lose the rows of this one.
                break
            score = self.score(cells)
            score = score if score > values or score > 1 else 0
            if score and (not best or score > best[0] or (score == best[0] and not data_seen)):
                best, data_seen = (score, position), False
            data_seen = data_seen or values > 0
        return best

    def _locate_above_numbers(self, rows: Sequence[Sequence[str]]) -> tuple[int, int] | None:
        """An unusual header is believed only directly above the first numbers."""
        filled = [position for position, cells in enumerate(rows) if any(cells)]
        numeric = [position for position in filled if any(map(_VALUE.fullmatch, rows[position]))]
        if not numeric:
            return None
        above = [position for position in filled if position < numeric[0]]
        header = rows[above[-1]] if above else [UNNAMED]
        # With commas, a list of numbers could as well be two columns.
        if len(header) == 1 and not all(_LISTED.fullmatch("|".join(rows[p])) for p in numeric):
            return None
        return (score, above[-1] if above else -1) if (score := self.score(header)) else None

    def not_found(self, label: str, rows: Sequence[Sequence[str]]) -> InputError:
        filled = [cells for cells in rows if any(cells)]
        if not filled:
            return InputError(f"{label} is empty. Give a table with a header row.")
        likeliest = max(filled, key=self._likeness)
        if not self._likeness(likeliest)[0] or _VALUE.fullmatch("".join(filled[0])):
            usual = ",".join(self.columns[role].headers[0] for role in self.required[0])
            return _unrecognised(
                f"{label} starts with numbers and has no header row. Add a first row that "
                f"names each column, with headers such as {usual!r}."
            )
        seen = f"The likeliest header row has {listed([cell for cell in likeliest if cell], 15)}."
        for role in self._unfound(self.match(likeliest)):
            named = self.columns[role].named
            return InputError(f"{label} has no column {named!r}, which {role}= names. {seen}")
        if self.ignore and replace(self, ignore=()).score(likeliest):
            return InputError(
                f"{label}: ignore={list(self.ignore)!r} leaves out a column that is needed. "
                f"Keep it, or name another in its place. {seen}"
            )
        if (loose := next((r for r, c in self.columns.items() if c.loose), None)) and (
            numeric := _above_numbers(likeliest, filled)
        ):
            return _unrecognised(
                f"{label} has no header that is recognised as the {loose}. {seen}",
                *(Reading(f"it is {header!r}", {loose: header}) for header in numeric[:6]),
            )
        if asking := self._ask_for_the_last(label, likeliest, filled, seen):
            return asking
        wanted = ", or ".join(
            " and ".join(f"{role} (such as {self.columns[role].headers[0]!r})" for role in roles)
            for roles in self.required
        )
        arguments = " or ".join(" and ".join(f"{r}=" for r in roles) for roles in self.required)
        advice = self.advice or f"Add or rename the headers, or name the columns with {arguments}."
        return _unrecognised(
            f"{label} needs a header row with a column for {wanted}. {seen} {advice}"
        )

    def _ask_for_the_last(
        self, label: str, header: Sequence[str], rows: Sequence[Sequence[str]], seen: str
    ) -> InputError | None:
        """Where one more column would suffice, offer those that could be it."""
        found, numeric = self.match(header), _above_numbers(header, rows)
        for roles in self.required if not self.advice else ():
            missing = [role for role in roles if role not in found]
            if len(missing) != 1 or len(roles) == 1:
                continue
            role, column = missing[0], self.columns[missing[0]]
            used = {header[position] for other in roles for position in found.get(other, ())}
            offered = [
                text
                for text in header
                if text
                and text not in used
                and (text not in numeric if column.first else column.parse(text).name is not None)
            ]
            if offered and (keyword := role if column.keyword is None else column.keyword):
                return _unrecognised(
                    f"{label} has no header that is recognised as the {role}. {seen}",
                    *(Reading(f"it is {text!r}", {keyword: text}) for text in offered[:4]),
                )
        return None

    def _likeness(self, cells: Sequence[str]) -> tuple[int, int]:
        words = sum(bool(cell) and not _VALUE.fullmatch(cell) for cell in cells)
        return words, len(self.match(cells))


def _above_numbers(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The headers that have a number, and not a date, in one of the next rows."""
    below = [cells for cells in rows[rows.index(header) + 1 :][:3] if len(cells) == len(header)]
    return [
        text
        for position, text in enumerate(header)
        if text and any(re.fullmatch(r"\d[\d ,]*\.?[\d,]*", cells[position]) for cells in below)
    ]


def _unrecognised(found: str, *readings: Reading) -> InputError:
    return with_readings(InputError(found), *readings, unrecognised=True)


class HeaderNotFound(Exception):
    """No row has the columns sought. Its argument is the InputError that says so."""


def listed(items: Sequence[object], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = ", ".join(repr(i[:40]) if isinstance(i, str) else str(i) for i in items[:most])
    return shown + (f" and {len(items) - most:,} more" if len(items) > most else "")
