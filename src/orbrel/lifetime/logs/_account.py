"""Every column is read, or is plainly harmless, or is named in a doubt.

One rule judges the columns that were not read. Their values give each role a weight. A header that
hints at the role adds to it, and one that names a measurement or a label takes from it.
"""

import re

import numpy as np
import pandas as pd

from orbrel._tables import Doubts, Values, listed, rows_named
from orbrel.lifetime.logs._evidence import PLAIN, POSSIBLE, Log, harmless_as, of_the_oldest
from orbrel.lifetime.logs._outcomes import how_to_read, is_flag
from orbrel.lifetime.logs._roles import ROLES

_HEADER_WEIGHT = 2


def account_for_columns(log: Log, doubts: Doubts) -> dict[str, str]:
    """How each column was read, by its header. The doubts about them go to doubts."""
    table, reading = log.table, {}
    roles = {position: role for role, places in table.found.items() for position in places}
    for position, header in enumerate(table.grid.header):
        column, role = table.values(position), roles.get(position)
        label = role in ("name", "block") and role not in log.given
        harmless = "a label" if label else harmless_as(column)
        use = ROLES[role].use if role else f"not read: {harmless or 'not needed'}"
        # Beside flags that decide, a status in unknown words is no more read than any other.
        beside = role == "status" and "failed" in table and column.numbers is None
        unread = role is None or label or (beside and not all(map(is_flag, column.words())))
        if unread and _question(column, bool(harmless), log, doubts):
            use = use if role else "not read, and in doubt"
        if role in ("name", None) and (names := _repeated(position, log)):
            doubts.add(
                f"column {header!r} shows {len(names):,} unit{'s' * (len(names) > 1)} with "
                f"repeated events: {listed(names)}. Each row is read as a new unit, which is wrong "
                "if the ages run on through repairs or inspections: keep each unit's first "
                "failure, or else its last row. If every row is a life of its own, give "
                f"ignore=[{header!r}].",
                grave=False,
            )
        reading[f"{header} ({position + 1})" if header in reading else header] = use
    return reading


def _question(column: Values, harmless: bool, log: Log, doubts: Doubts) -> bool:
    """Name the column in a doubt if it could have any role, the likeliest first."""
    weights = {
        key: role.weigh(column, log)
        + _HEADER_WEIGHT * (bool(re.search(role.hint, column.title)) - harmless)
        for key, role in ROLES.items()
        if key in ("duration", "status", "retired") or log.lacks(key)
    }
    keys = sorted((k for k in weights if weights[k] >= POSSIBLE), key=lambda k: -weights[k])
    if not keys:
        return False
    name, ended = repr(column.header), np.False_ if log.has_end is None else log.has_end
    terms = {"name": name, "ages": repr(log.source.header) if log.source else ""}
    terms["rows"] = rows_named(log.table.rows[column.has_digits & ~ended])
    if "failed" in keys:
        terms["flags"] = how_to_read(column, log.has_end, of_the_oldest(column, log))
    ways = [f"If it holds {ROLES[k].use}, {ROLES[k].advice.format(role=k, **terms)}." for k in keys]
    text = " ".join([f"column {name} may matter.", *ways, f"Otherwise give ignore=[{name}]."])
    doubts.add(text, grave=weights[keys[0]] >= PLAIN)
    return True


def _repeated(position: int, log: Log) -> list[str]:
    """The units with several rows, which have been repaired or inspected."""
    table, column = log.table, log.table.values(position)
    named = position in table.found.get("name", ())
    grouped = any(role in table for role in ("quantity", "failures", "suspensions"))
    if grouped or not (named or _may_name_units(column, len(table))) or column.is_unique:
        return []
    keys = {role: table.text(role) for role in ("block", "launch") if role in table}
    keys["name"] = table.assign(name=position).text("name")
    lives = pd.DataFrame(keys | {"age": log.ages}).drop_duplicates()
    lives = lives[(lives["name"] != "") & lives.duplicated(list(keys), keep=False)]
    # Under another header, only ages that rise within each unit, and not overall, show units.
    steps = lives.groupby(list(keys), sort=False)["age"].diff().dropna()
    runs_on = len(steps) > 2 and (steps > 0).all() and (np.diff(log.ages) < 0).any()
    return lives["name"].unique().tolist() if named or runs_on else []


def _may_name_units(column: Values, rows: int) -> bool:
    """Each name has few rows, and all are numbered or lettered alike: P1 and P2, or Pump A."""
    serials = not column.harmless and column.is_whole and column.filled.min() > 999
    coded = column.numbers is None or column.harmless == "a label" or serials
    if not coded or column.is_dates or column.is_unique or column.variety <= rows / 8:
        return False
    stems = {text.rpartition(" ")[0] for text in column.words()}
    return bool(column.has_digits.all()) or (len(stems) == 1 and "" not in stems)
