"""A parts list while it is being read, and the role of each of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbrel._checks import BoolArray
from orbrel._tables import Doubt, Doubts, Reading, Table, listed, positions_named
from orbrel.faulttree.budget._rows import DISPOSAL, MISSION
from orbrel.faulttree.formats.parts._functions import functions_in
from orbrel.faulttree.formats.parts._headers import MEANINGS, kind_of_rate, stated_unit
from orbrel.faulttree.formats.parts._schemes import parse_scheme


@dataclass
class Sheet:
    """The table, the doubts about it and the options with which the reader was called."""

    table: Table
    doubts: Doubts
    options: Mapping[str, Any]
    notes: dict[int, str] = field(default_factory=dict)

    def is_named(self, role: str) -> bool:
        return role in self.table.columns and self.table.columns[role].named is not None

    def default(self, option: str) -> Any:
        """An option's value for the rows that give none, unless the option names a column."""
        return None if self.is_named(option) else self.options[option]

    def names(self, rows: BoolArray) -> str:
        return listed(self.table.labels("name")[rows].tolist(), 5)

    def ignoring(self, role: str, meaning: str = "the column does not matter") -> Reading:
        return Reading(meaning, {"ignore": [self.table.header(role)]})

    def interpretations(self) -> list[tuple[str, str]]:
        """Each header, and what its column was taken for."""
        table = self.table
        meanings = dict.fromkeys(table.ignored, "ignored, as requested")
        meanings |= {p: MEANINGS[role] for role, found in table.found.items() for p in found}
        meanings |= self.notes
        return [(text, meanings.get(p, "not used")) for p, text in enumerate(table.grid.header)]


def with_cells(table: Table, role: str, cells: NDArray[Any]) -> Table:
    """With other cells in a column, which keeps its position and so its formatting."""
    columns = list(table.grid.columns)
    columns[table.position(role)] = cells
    return replace(table, grid=replace(table.grid, columns=columns))


def settle_roles(sheet: Sheet) -> None:
    """Give roles to the columns that their usual names alone do not identify."""
    _settle_names(sheet)
    if sheet.is_named("rate") != sheet.is_named("mtbf"):
        _set_aside(sheet, "mtbf" if sheet.is_named("rate") else "rate")
    table = sheet.table
    # "Required for" starts with the name of another column.
    for role in ("functions", "redundancy", "common_cause"):
        if len(table.found.get(role, ())) == 1:
            table = table.assign(**{role: table.position(role)})
    rates = [] if sheet.is_named("rate") else table.found.get("rate", [])
    for position in [*table.unused(), *rates]:
        kind = kind_of_rate(table.grid.header[position])
        others = set(table.found.get("rate", ())) - {position} or "mtbf" in table
        if kind and others and kind not in table:
            table = table.assign(**{kind: position})
    if "off_rate" in table and "dormancy" in table and table.values("dormancy").filled.size:
        table = table.without("off_rate")
    for position in [
        *table.unused(),
        *table.found.get("units", ()),
        *table.found.get("rate", ())[1:],
    ]:
        words = [word for word in table.values(position).words() if word]
        if "rate" in table and any(stated_unit(word, "rate") for word in words[:50]):
            table = table.assign(rate_unit=position)
        elif "redundancy" not in table and position in table.unused() and _are_schemes(words):
            table = table.assign(redundancy=position)
    if header := sheet.options["strings"]:
        position = positions_named(table.grid, "strings", header)[0]
        table = replace(table, found={**table.found, "strings": [position]})
    sheet.table = _without_headings(table)
    _question_probability(sheet)
    _question_functions(sheet)


def _settle_names(sheet: Sheet) -> None:
    """A column such as "Subsystem" holds the names if it alone tells the rows apart."""
    table = sheet.table
    if not table.columns["name"].is_last_resort(table.header("name")):
        return
    position = table.position("name")
    sheet.table = table = table.assign(name=position)
    rivals = [p for p in (*table.unused(), *table.found.get("subsystem", ())) if _labels(table, p)]
    if rivals or not table.values(position).is_unique:
        worded = [p for p in table.unused() if table.values(p).numbers is None]
        headers = [table.grid.header[p] for p in dict.fromkeys([position, *rivals, *worded])]
        among = listed(table.grid.header, 15)
        found = f"has no header that is recognised as the name, among {among}."
        readings = [Reading(f"it is {name!r}", {"name": name}) for name in headers[:4] if name]
        sheet.doubts.add(Doubt(found, tuple(readings), fatal=True, unrecognised=True))
        raise sheet.doubts.error()


def _labels(table: Table, position: int) -> bool:
    """Whether a column has different words in every row."""
    column = table.values(position)
    return column.is_unique and all(any(map(str.isalpha, word)) for word in column.words())


def _set_aside(sheet: Sheet, role: str) -> None:
    """Leave a column unused, with no further question about it."""
    sheet.notes |= dict.fromkeys(sheet.table.found.get(role, ()), "not used")
    sheet.table = sheet.table.without(role)


def _are_schemes(words: list[str]) -> bool:
    """Whether every cell is a redundancy scheme, and one at least says cold or hot."""
    return all(map(parse_scheme, words)) and any("cold" in w or "hot" in w for w in words)


def _without_headings(table: Table) -> Table:
    """A row that holds only a subsystem hands it to the parts beneath."""
    if "subsystem" not in table:
        return table
    place, groups = table.position("subsystem"), table.text("subsystem").copy()
    heading = groups != ""
    for position in set(range(len(table.grid.header))) - {place}:
        heading &= table.values(position).among([""])
    if heading.all() or not heading.any():
        return table
    for row in np.flatnonzero(groups[1:] == "") + 1:
        groups[row] = groups[row - 1]
    return with_cells(table, "subsystem", groups).take(~heading)


def _question_probability(sheet: Sheet) -> None:
    """A probability beside a rate may only be the reliability that was computed from that rate."""
    table = sheet.table
    if "probability" not in table or sheet.is_named("probability"):
        return
    given, timed = ~table.values("probability").among([""]), np.zeros(len(table), dtype=bool)
    for position in (p for role in ("rate", "mtbf", "scale") for p in table.found.get(role, ())):
        timed |= ~table.values(position).among(["", "0"])
    given &= ~table.values("probability").among(["1", "100%"])
    if not (given & timed).any():
        return
    header, used = table.header("probability"), (given & ~timed).any()
    sheet.doubts.ask(
        f"column {header!r} was {'used' if used else 'not used'}, but it gives a probability for "
        f"{sheet.names(given & timed)} as well as a failure rate or a life.",
        Reading("a unit can fail both on demand and with time", {"one_shot": header}),
        *([] if used else [sheet.ignoring("probability", "it was computed from the rate")]),
        column=header,
    )
    if not used:
        _set_aside(sheet, "probability")


def _question_functions(sheet: Sheet) -> None:
    """A column that names neither the mission nor disposal may just give each part's purpose."""
    table = sheet.table
    if "functions" not in table or sheet.options["needed_for"] is not None:
        return
    names = [name for text in table.values("functions").words() for name in functions_in(text)]
    if names and not {MISSION, DISPOSAL} & set(names):
        names = list(dict.fromkeys(names))
        sheet.doubts.ask(
            f"column {table.header('functions')!r} names {listed(names, 4)} but not the mission, "
            "so every row was taken as needed.",
            *(Reading(f"you want {name!r} alone", {"needed_for": name}) for name in names[:3]),
            sheet.ignoring("functions", "the mission needs every row"),
            column=table.header("functions"),
        )
        _set_aside(sheet, "functions")
