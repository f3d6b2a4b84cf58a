"""From a log's ages and outcomes to the ages between which each row's units failed."""

import re

import numpy as np

from orbrel._checks import BoolArray, FloatArray, IntArray
from orbrel._tables import Doubts, Table, rows_named
from orbrel.errors import InputError
from orbrel.lifetime.logs._ages import Ages, earlier_ages, last_dates
from orbrel.lifetime.logs._observed import MAX_UNITS, Observed
from orbrel.lifetime.logs._outcomes import FLAG_ROLES, Choice, Fate, Fates, has_failed

_INSPECTION = re.compile("insp|found|осмотр", re.IGNORECASE)


def read_counts(table: Table, doubts: Doubts) -> IntArray:
    if "quantity" not in table:
        return np.ones(len(table), dtype=np.int64)
    count = table.counts("quantity", empty=1)
    # Whoever leaves the ones blank does not also write 1, or "n/a".
    blank = ~table.values("quantity").has_digits
    if blank.any() and (
        blank.all() or (count[~blank] == 1).any() or any(table.text("quantity")[blank])
    ):
        doubts.add(
            f"column {table.header('quantity')!r} has no number in "
            f"{rows_named(table.rows[blank])}, where one unit is assumed. Fill it in.",
            grave=False,
        )
    if count.sum() > MAX_UNITS:
        raise InputError(
            f"{table.label}: column {table.header('quantity')!r} adds up to more than the limit "
            f"of {MAX_UNITS:,} units. Correct it, or leave it out if it is no count."
        )
    return count


def observe(
    ages: Ages, fates: Fates, count: IntArray, inspected: bool | None, doubts: Doubts
) -> Observed:
    table, times, failed = ages.table, ages.times, has_failed(fates)
    if inspected is None and "lower" not in table:
        inspected = _looks_inspected(table, fates, count, doubts)
    lower = times
    if "lower" in table:
        lower, times = _intervals(ages, fates, doubts)
        failed &= ~np.isnan(times)
        lower = np.where(failed, lower, np.fmax(lower, times))
    elif inspected:
        rounds = np.unique(np.append(times, 0))
        earlier = rounds[np.maximum(np.searchsorted(rounds, times) - 1, 0)]
        lower = np.where(failed, earlier, times)
    elif (fates == Fate.INTERVAL).any():
        raise InputError(
            f"{table.label}, row {table.rows[np.argmax(fates == Fate.INTERVAL)]} failed within an "
            "interval, but no column gives its start. Name one with lower=, or give inspected=True "
            "if it starts at the previous age in the table."
        )
    lower = np.where(fates == Fate.LEFT, np.minimum(times, 0), lower)
    upper, entry = np.where(failed, times, np.inf), np.zeros(len(table))
    if "entry" in table:
        entry = np.nan_to_num(earlier_ages(ages, "entry"))
        table.require(
            "entry",
            (entry == 0) | ((entry > 0) & (entry < np.where(failed, upper, lower))),
            "is not an age at entry between 0 and the unit's lifetime. Correct it, or give "
            f"ignore=[{table.header('entry')!r}] if the column means something else.",
        )
        lower = np.where(entry > 0, np.maximum(lower, entry), lower)
    return Observed(lower, upper, entry, count)


def _intervals(ages: Ages, fates: Fates, doubts: Doubts) -> tuple[FloatArray, FloatArray]:
    """Both ends of each row's interval. The second is NaN where the interval is open."""
    table, first, last = ages.table, earlier_ages(ages, "lower"), ages.times
    problem = "gives no age, and nor does the other end of the interval. Fill one in."
    table.require("lower", ~(np.isnan(first) & np.isnan(last)), problem)
    problem = "is not an age between 0 and the end of its interval. Correct it."
    table.require("lower", ~(first < 0) & ~(has_failed(fates) & (first > last)), problem)
    flags = [table.values(role) for role in FLAG_ROLES if role in table]
    exact = np.any([column.among(["exact"]) for column in flags], axis=0)
    # These need only one age, and programs differ on which column holds it.
    last = np.where((exact | (fates == Fate.LEFT)) & np.isnan(last), first, last)
    first = np.where(exact & np.isnan(first), last, first)
    header = table.header("lower")
    if flags and "failures" not in table:
        problem = (
            f"gives no age, but the row says that it failed. Copy {header!r} if that is exact."
        )
        table.require("duration", (fates != Fate.FAILED) | ~np.isnan(last), problem)
    blank = np.isnan(first) & (fates == Fate.FAILED)
    if (
        blank.any()
        and (flags or ages.by_dates)
        and not table.values("lower").among("*")[blank].all()
    ):
        doubts.add(
            f"column {header!r} is empty for the failures in {rows_named(table.rows[blank])}, "
            "which are taken to have happened at any time before they were found. Write 0, or the "
            "launch date, if so; if the time is exact, write it in both columns.",
            grave=False,
        )
    return np.nan_to_num(first), last


def _looks_inspected(table: Table, fates: Fates, count: IntArray, doubts: Doubts) -> bool:
    """Units that are watched throughout seldom fail together."""
    failed = fates == Fate.FAILED
    together = np.sum(count[failed] > 1) if "failures" in table else 0
    inspected = bool(together > np.sum(count[failed] == 1))
    header = table.header("duration") if "duration" in table else ""
    if together or (failed.any() and _INSPECTION.search(header)):
        taken = "since the age in the row before" if inspected else "at exactly that row's age"
        flags = [table.values(role).words(failed) for role in FLAG_ROLES if role in table]
        once = f", or left_values={flags[0]} if each was inspected only once" if flags else ""
        rising = together and np.all(np.diff(count[failed]) >= 0) and np.ptp(count[failed])
        totals = (
            f" If they are added up, give running_totals=[{table.header('failures')!r}]."
            if rising
            else ""
        )
        doubts.add(
            f"the units in column {table.header('failures' if together else 'duration')!r} are "
            f"taken to have failed {taken}. Give inspected=False if the ages are exact, or "
            f"inspected=True if all units were inspected at each age{once}.{totals}",
            grave=False,
        )
    return inspected


def date_the_undated(ages: Ages, fates: Fates, choice: Choice, doubts: Doubts) -> Fates:
    """A failure without a date happened at some time up to the date of the log."""
    if not ages.by_dates:
        return fates
    table, is_open = ages.table, np.isnat(ages.dates["end"])
    undated = is_open & has_failed(fates)
    problem = "gives no end, but the row says that the unit has left service. Fill in the date"
    table.require("end", ~(is_open & (fates == Fate.WITHDRAWN)), f"{problem}.")
    if undated.any() and not choice:
        flags = table.values(next(role for role in FLAG_ROLES if role in table))
        problem += f", or give failure_values={flags.words(has_failed(fates))} if it is not known."
        table.require("end", ~undated, problem)
    if undated.any():
        doubts.add(
            f"{rows_named(table.rows[undated])} failed with "
            f"no date in column {table.header('end')!r}, and so at some time between the launch "
            "and the date of the log. Fill in any date that is known.",
            grave=False,
        )
    return np.where(undated, Fate.INTERVAL if "lower" in table else Fate.LEFT, fates).astype(
        np.int8
    )


def in_service(ages: Ages, fates: Fates) -> BoolArray:
    """Which rows, unless they failed, are of units that are still being watched."""
    stays: BoolArray = fates != Fate.WITHDRAWN
    if "end" not in ages.dates:
        return stays
    # A censored row with an end date left observation then, unless that is the log's last day.
    ends = ages.dates["end"]
    watched = np.isnat(ends) | (fates == Fate.WORKING)
    if ages.by_dates:
        stops = last_dates(ages.dates, ages.as_of)
        watched |= stops == stops.max()
    return np.asarray(stays & watched)
