"""The questions that every reader asks of a table, and its one line on the unused columns."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from orbrel._tables._doubts import Doubts, Reading
from orbrel._tables._formatting import FORMATTING
from orbrel._tables._grammar import could_change_meaning
from orbrel._tables._headers import listed
from orbrel._tables._table import Table, rows_named

UNUSED = "Columns not used:"


def question_remarks(
    table: Table, doubts: Doubts, understood: Collection[str] = (), *, dates: Collection[str] = ()
) -> None:
    """Quote whatever the grammar did not consume in the header of a column that is used.

    Naming the column in its option settles the doubt.

    Args:
        table: The table, with its columns in their final roles.
        doubts: Where the doubts go.
        understood: The roles whose remarks the reader has parsed, or questioned, itself.
        dates: The roles of dates, which no remark can reverse or scale. They only draw a warning.
    """
    for role, positions in table.found.items():
        column = table.columns.get(role)
        if not column or column.first or column.named is not None or role in understood:
            continue
        for header in (table.grid.header[position] for position in positions):
            if not (remark := column.parse(header).remark):
                continue
            found = f"in the header {header!r}, the words {remark!r} were not understood."
            readings = []
            if keyword := table.keyword(role):
                meaning = "they do not change what the values mean"
                readings.append(Reading(meaning, {keyword: header}))
            else:
                found += " Remove them, and convert the column if they change what it means."
            fatal = role not in dates and could_change_meaning(remark)
            doubts.ask(found, *readings, fatal=fatal, column=header)


def question_formatting(table: Table, doubts: Doubts) -> None:
    """Ask about the formatting of a workbook, where formatting= has not settled it."""
    roles = {position: role for role, found in table.found.items() for position in found}
    places: dict[str, list[str]] = {}
    marked_rows = {kind: np.zeros(len(table), dtype=bool) for kind in ("hidden", "struck")}
    for kind, position, rows in table.grid.marks:
        if FORMATTING[kind].keys() & table.formatting or position in table.ignored:
            continue
        column = table.columns.get(roles.get(position, "")) if position is not None else None
        computed = position in roles and not (column and column.first)
        matters = {
            "merged": computed,
            "percent": computed and not (column and "fraction" in column.units),
            "dates": position not in roles,
        }.get(kind, position is None or position in roles)
        marked = table.marked(kind, position)
        if not matters or (rows is not None and not marked.any()):
            continue
        if rows is not None and kind in marked_rows:
            marked_rows[kind] |= marked
        elif position is not None:
            where = "" if rows is None else f" ({rows_named(table.rows[marked], 4)})"
            places.setdefault(kind, []).append(f"column {table.grid.header[position]!r}{where}")
    for name, marked in marked_rows.items():
        if marked.any():
            places.setdefault(name, []).append(rows_named(table.rows[marked]))
    for name, found in places.items():
        readings = [Reading(text, {"formatting": [w]}) for w, text in FORMATTING[name].items()]
        doubts.ask(_FOUND[name].format(" and ".join(found)), *readings)


_FOUND = {
    "hidden": "the sheet has hidden cells in {}, which were read as data.",
    "struck": "the sheet has struck-out cells in {}, which were read as data.",
    "merged": "the sheet has merged cells in {}, whose value was repeated in each row.",
    "percent": "the sheet shows percentages in {}, where none is expected.",
    "dates": "the sheet has dates without a year in {}, which is what a spreadsheet makes of a "
    "ratio such as 1/2. If they were ratios, type them again as '1 of 2'.",
}


def question_column(
    table: Table, doubts: Doubts, position: int, evidence: str, *readings: Reading, fatal: bool
) -> None:
    """Ask about an unused column, on evidence in its data. Ignoring it is the last reading.

    Args:
        table: The table.
        doubts: Where the doubt goes.
        position: The position of the column.
        evidence: A clause that follows "was not used, but".
        readings: The ways to use the column.
        fatal: Whether there is no result until the doubt is settled.
    """
    header = table.grid.header[position]
    ignoring = Reading("it does not matter", {"ignore": [header]})
    found = f"column {header!r} was not used, but {evidence}."
    doubts.ask(found, *readings, ignoring, fatal=fatal, column=header)


def unused_headers(table: Table) -> list[str]:
    """The headers of the columns that hold something, have no role and were not ignored."""
    filled = [p for p in table.unused() if _holds_something(table, p)]
    return [table.grid.header[p] or f"column {p + 1}" for p in filled]


def unused_line(headers: Collection[str]) -> str:
    """The line that goes beside every answer, which is empty if all the columns were used."""
    return f"{UNUSED} {listed(list(headers), 20)}." if headers else ""


def _holds_something(table: Table, position: int) -> bool:
    cells = table.grid.columns[position]
    return bool(np.any(cells != "") if cells.dtype == object else not pd.isna(cells).all())
