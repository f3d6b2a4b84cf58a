"""Units that appear in several rows, as those of a repair log do, in whatever order."""

import re

import numpy as np
import pandas as pd

from orbrel._checks import BoolArray, IntArray
from orbrel._tables import Doubt, Doubts, Referral, Values, listed
from orbrel.lifetime.logs._advice import ignoring
from orbrel.lifetime.logs._evidence import Log
from orbrel.lifetime.logs._outcomes import FLAG_ROLES

_END_MARKS = ("end", "end of observation", "end of history", "конец", "конец наблюдения")
_IDENTIFIER = re.compile(r"(\b(id|serial|sn|s n|system|номер)|\b(serial|system|unit) (no|number))$")
_GROUP = re.compile(
    r"\b(group|design|type|lot|batch|model|vendor|supplier|material|mode|cause|condition|treatment"
    r"|level|plant|site|тип|партия)\b"
)


def question_repeats(
    log: Log, failed: BoolArray | None, count: IntArray | None, doubts: Doubts
) -> None:
    """Refuse a repair log, and warn of other identifiers that repeat.

    Args:
        log: The table and its ages.
        failed: Which rows are failures, if that could be read.
        count: The number of units or events in each row, if that could be read.
        doubts: Where the doubts go.
    """
    table = log.table
    if "failures" in table or "suspensions" in table:
        return
    marked = _marked_ends(log) if failed is None else None
    if marked is not None:
        failed = ~marked
    for position in (*table.found.get("name", ())[:1], *table.unused()):
        column = table.values(position)
        named = position in table.found.get("name", ()) or (
            _IDENTIFIER.search(column.title) and not _GROUP.search(column.title)
        )
        if not (named or _could_be_codes(column)) or column.is_unique:
            continue
        units = _units(log, position)
        closed = failed is not None and count is not None and _is_closed(log, units, failed, count)
        if not closed and "quantity" in table:
            continue
        if not (closed or named or _has_few_rows_each(column, len(table))):
            continue
        if not closed:
            units = np.where(_names_a_class(log, column), -1, units)
        events = pd.DataFrame({"unit": units, "age": log.ages})[units >= 0].drop_duplicates()
        events = events[events.duplicated("unit", keep=False)]
        if events.empty or not (closed or named or _runs_on(events, log)):
            continue
        first_rows = events.drop_duplicates("unit").index.to_numpy()
        names = table.assign(name=position).take(first_rows).text("name").tolist()
        verdict = (
            "This is a repair log: its ages run on through repairs, so its rows are not lifetimes."
            if closed
            else "Each row was read as a new unit, which is wrong if ages run on through repairs."
        )
        # Asking whether "End" means a failure would only mislead, so the other doubts are dropped.
        asking = doubts.afresh() if closed and marked is not None else doubts
        doubt = Doubt(
            f"column {column.header!r} shows {len(names):,} unit{'s' * (len(names) > 1)} with "
            f"repeated events: {listed(names, 4)}. {verdict} To analyse the time to first "
            "failure, keep only each unit's earliest row.",
            (ignoring(column.header, "every row is a separate unit after all"),),
            fatal=closed,
            column=column.header,
            referral=Referral("the systems were repaired and ran on", "repairs"),
        )
        asking.add(doubt)
        if asking is not doubts:
            raise asking.error()


def _marked_ends(log: Log) -> BoolArray | None:
    """The rows whose status says that observation ended, if there are any."""
    for role in FLAG_ROLES:
        for position in log.table.found.get(role, ()):
            if (ends := log.table.values(position).among(_END_MARKS)).any():
                return ends
    return None


def _units(log: Log, position: int) -> IntArray:
    """A number for each row's unit, or -1 if it has no name. A name may recur in another block."""
    table, column = log.table, log.table.values(position)
    keys = {role: table.values(role).codes for role in ("block", "launch") if role in table}
    units = column.codes
    if keys:
        groups = pd.DataFrame(keys | {"name": units}).groupby([*keys, "name"])
        units = np.asarray(groups.ngroup(), dtype=np.int64)
    return np.where(column.among([""]), -1, units)


def _names_a_class(log: Log, column: Values) -> BoolArray:
    """The rows whose name has several launch dates, where another column tells all rows apart.

    A catalogue may list the satellites of a fleet under one name, each with its own number.
    """
    table = log.table
    others = map(table.values, table.unused())
    if "launch" not in table or not any(map(_is_serial, others)):
        return np.zeros(len(table), dtype=bool)
    launches = pd.Series(table.values("launch").codes).groupby(column.codes).transform("nunique")
    return np.asarray(launches > 1)


def _is_serial(column: Values) -> bool:
    coded = column.numbers is None or column.harmless == "a label"
    return bool(coded and column.is_unique and column.has_digits.all() and not column.is_dates)


def _is_closed(log: Log, units: IntArray, failed: BoolArray, count: IntArray) -> bool:
    """Whether each unit has one row for the end of its observation, after all of its failures.

    A group of units would have several survivors, or none, or some that left early.
    """
    ends = ~failed
    if not log.lacks("entry", "lower") or (units < 0).any() or (count[ends] > 1).any():
        return False
    if not failed.any() or np.any(np.bincount(units[ends], minlength=units.max() + 1) != 1):
        return False
    last = np.empty(units.max() + 1)
    last[units[ends]] = log.ages[ends]
    return bool(np.all(log.ages <= last[units]))


def _runs_on(events: pd.DataFrame, log: Log) -> bool:
    """Whether the ages rise within each unit, though the table is not sorted by age."""
    steps = events.groupby("unit", sort=False)["age"].diff().dropna()
    return bool(len(steps) > 2 and (steps > 0).all() and (np.diff(log.ages) < 0).any())


def _could_be_codes(column: Values) -> bool:
    if _GROUP.search(column.title) or column.harmless == "a measurement" or column.is_dates:
        return False
    return (column.numbers is None or column.is_whole) and column.variety > 1


def _has_few_rows_each(column: Values, rows: int) -> bool:
    """Each name has few rows, and all are numbered or lettered alike: P1 and P2, or Pump A."""
    serials = not column.harmless and column.is_whole and column.filled.min() > 999
    coded = column.numbers is None or column.harmless == "a label" or serials
    if not coded or column.variety <= rows / 8:
        return False
    stems = {text.rpartition(" ")[0] for text in column.words()}
    return bool(column.has_digits.all()) or (len(stems) == 1 and "" not in stems)
