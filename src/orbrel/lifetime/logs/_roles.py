"""What a column of a failure log can be. A header proposes a role, and the values must agree."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from orbrel._tables import Column, Doubts, Table, Values, header_key, listed
from orbrel.errors import InputError
from orbrel.lifetime.logs import _evidence as evidence
from orbrel.lifetime.logs import _vocabulary as words
from orbrel.lifetime.logs._layouts import OTHERS, dropouts
from orbrel.lifetime.logs._outcomes import FLAG_ROLES, evident_role, lacks_flags

_OUTCOME = "fail|cens|susp|status|отказ"
COUNT = (
    r"^(units? )?(counts?\b|(freq|frequency|units|failures|failed|anzahl|nombre|cantidad)$)|at risk"
    r"|^(no|num|number|n) (of )?(units|items|fail)|^(количество|число) (отказ|издел)"
    f"|^({'|'.join(words.HEADERS['censored'])})$"
)
_START = r"^(start|from|entry|von|от|начало)\b(?! year$)"
_MOST_PAIRED = 8


@dataclass(frozen=True)
class Role:
    """One thing that a column can be. Its usual headers are in the vocabulary.

    Attributes:
        use: What such a column holds.
        weigh: How strongly the values of a column that was not read suggest the role.
        hint: A pattern in a header that adds to their weight.
        holds: Whether the values under one of the usual headers are of the right kind.
        advice: How to have such a column read, if naming it in the role's option is not enough.
    """

    use: str
    weigh: Callable[[Values, evidence.Log], int] = lambda *_: evidence.RULED_OUT
    hint: str = "(?!)"
    holds: Callable[[Values], bool] = lambda _: True
    advice: str = "give {role}={name}"


def _flags(column: Values) -> bool:
    return not (column.filled.max(initial=0) > 3 and (column.is_whole or "%" in column.header))


def _whole(column: Values) -> bool:
    return column.is_whole


def _counts(column: Values) -> bool:
    """Quantity means a count. The other headers may stand over serial numbers or frequencies."""
    key = header_key(column.header)
    if key.startswith(("q", "кол", "numberin", "numberofunits")):
        return True
    rising = key == "n" and np.all(np.diff(column.filled) > 0)
    serials = column.is_unique and (key == "number" or rising)
    small = column.is_whole and column.filled.min() <= 100 and not serials
    return not column.harmless and bool(small or key.startswith("count"))


def _ages(column: Values) -> bool:
    days = column.filled  # a spreadsheet counts its dates in days from 1900
    serial = days.size and days.min() > 20_000 and days.max() < 60_000 and np.any(days % 10)
    empty = not days.size and not column.is_dates and set(column.words()) <= words.OPEN
    return empty or bool(days.size and not (column.is_dates or column.is_years or serial))


ROLES = {
    "failed": Role("the marks of failure", evidence.as_outcomes, _OUTCOME, _flags, "{flags}"),
    "censored": Role("the marks of survival", holds=_flags),
    "status": Role(
        "the kinds of outcome",
        evidence.as_kinds_of_censoring,
        "[cz]ens|ценз",
        advice="write 'left' or 'interval' for the failures found by inspection, 'failed' or "
        "'censored' for the rest, and give failed={name}",
    ),
    "quantity": Role("the units in each row", evidence.as_quantity, COUNT, _counts),
    "failures": Role(
        "the numbers that failed at each age",
        evidence.as_failures,
        f"{COUNT}|^(cum|total).*fail",
        _whole,
        "give failures={name}, with running_totals=[{name}] if they are added up",
    ),
    "survivors": Role("the numbers left after each age", evidence.as_units_left, "surviv", _whole),
    "at_risk": Role("the numbers left before each age", evidence.as_units_left, "at risk", _whole),
    "suspensions": Role(
        "the units that left unfailed",
        evidence.as_unfailed,
        words.SURVIVAL,
        _whole,
        "give suspensions={name} (read as counts beside counts of failures, and otherwise as ages)",
    ),
    "curve": Role(
        "a share of the units",
        evidence.as_curve,
        _OUTCOME,
        advice="put in its place the numbers that failed at each age, headed 'failures', and "
        "the numbers left, headed 'survivors'",
    ),
    "entry": Role("the ages at entry", evidence.as_earlier_ages, _START),
    "lower": Role("the ages when last seen working", evidence.as_earlier_ages, holds=_ages),
    "upper": Role(
        "the ages when found failed",
        evidence.as_later_ages,
        holds=_ages,
        advice="give lower={ages} and upper={name}",
    ),
    "duration": Role(
        "the lives",
        evidence.as_lives,
        advice="give duration={name} in place of duration={ages}, or to read both put them in "
        "one column",
    ),
    "launch": Role("the launch dates"),
    "end": Role("the end dates"),
    "retired": Role(
        "the dates of leaving service",
        evidence.as_other_ends,
        words.ENDING,
        advice="put all ends in one column, and add one headed 'failed' with yes or no (the date "
        "in {rows} may be an end)",
    ),
    "as_of": Role("the date of the log"),
    "name": Role("the names"),
    "block": Role("the blocks"),
    # "Unit" heads names as often as units of time.
    "unit": Role("the unit of the ages", holds=lambda c: all(map(words.unit_named, c.words()))),
    "ignore": Role("not read, as asked"),
}


def settle_roles(table: Table, given: set[str], doubts: Doubts) -> Table:
    """given holds the roles that are not to be questioned. Any asked about here are added to it."""
    if len(table.grid.header) == 2 and "failures" in table and "suspensions" in table:
        # With no ages beside them, these are the ages.
        first, second = table.position("failures"), table.position("suspensions")
        return table.assign(duration=first, suspensions=second)
    trusted = given | ({"failed", "censored"} if "failure_values" in given else set())
    found = {
        role: [p for p in places if role in trusted or ROLES[role].holds(table.values(p))]
        for role, places in table.found.items()
    }
    ends = [table.values(table.found[role][0]) for role in ("lower", "upper") if role in table]
    if len(ends) == 2 and ends[0].is_whole and not (found["lower"] or "duration" in table):
        options = f"lower={ends[0].header!r} and upper={ends[1].header!r}"
        doubts.add(f"if the numbers are ages and not dates, give {options}.", grave=False)
    table = replace(table, found={role: places for role, places in found.items() if places})
    if "unit" in table:
        table = table.assign(unit=table.found["unit"][0])
    table = _settle_groups(_settle_intervals(_settle_ends(table), given), given)
    if lacks_flags(table, given) and "failures" not in table and "suspensions" not in table:
        plain = {role: p for p in table.unused() if (role := evident_role(table.values(p)))}
        if "end" in table or len(plain) > 1:
            plain.pop("suspensions", None)
        table = table.assign(**plain)

    return _ask_the_rest(table, given, doubts)


def _ask_the_rest(table: Table, given: set[str], doubts: Doubts) -> Table:
    """The ages must have a column, and no role may have two."""
    if "end" not in table and "duration" not in table and "upper" not in table:
        doubts.add(_no_ages(table), grave=True)
        raise doubts.error()
    if "entry" not in given and "entry" in table and table.values("entry").numbers_the_rows:
        header = table.header("entry")
        problem = f"may number the rows or give ages at entry. Give entry={header!r} for ages,"
        doubts.add(f"column {header!r} {problem} or else ignore=[{header!r}].", grave=True)
    for role, places in table.found.items():
        if len(places) > 1 and role != "ignore" and not (role == "duration" and "end" in table):
            headers = [table.grid.header[position] for position in places]
            option = "failed" if role == "status" else role
            doubts.add(
                f"several columns could be the {role}: {listed(headers)}. Give "
                f"{' or '.join(f'{option}={h!r}' for h in headers)}, or rename the others.",
                grave=True,
            )
            table = table.assign(**{role: places[0]})
            given.add(role)
    return table


def _settle_ends(table: Table) -> Table:
    """Dates of retirement go beside dates of failure, and give way to a general end."""
    # "Failed" heads dates as often as flags.
    dated = [p for p in table.found.get("failed", ()) if table.values(p).is_dates]
    titles = {p: table.values(p).title for p in table.found.get("end", ())}
    if len(titles) > 1 or dated or "duration" in table:
        # A satellite may decay long after its life, so that date is an end for want of another.
        titles = {p: title for p, title in titles.items() if "decay" not in title}
    if dated and "launch" in table and list(titles) in ([], dated):
        return table.assign(end=dated[0])
    retired = [p for p, title in titles.items() if re.search(words.WITHDRAWAL, title)]
    others = [p for p in titles if p not in retired]
    if len(others) == len(retired) == 1 and re.search(words.FAILURE, titles[others[0]]):
        return table.assign(end=others[0], retired=retired[0])
    ends = others if len(others) == 1 else list(titles)
    return replace(table, found={**table.found, "end": ends}) if ends else table.without("end")


def _settle_intervals(table: Table, given: set[str]) -> Table:
    """Most headers mean an end of an interval only beside one that means the other."""
    if "end" in table and "launch" in table and not _ages(table.values(table.found["launch"][0])):
        table = table.without(*{"lower", "upper"} - given)
    if "duration" in table and "upper" not in given:
        table = table.without("upper")
    ends = {role: table.found[role][0] for role in ("lower", "upper") if role in table}
    if "lower" in ends and "lower" not in given:
        lower, upper = table.values(ends["lower"]), table.values(ends.get("upper", 0))
        # Start, stop and a flag is also how late entry is written, but then every row has a stop.
        grouped = "failures" in table or ("quantity" in table and lacks_flags(table, set()))
        late = re.search(_START, lower.title) and upper.filled.size == len(table) and not grouped
        if late or not ("upper" in ends or Column(words.LAST_PASSED).find([lower.header])):
            del ends["lower"]
    table = table.without("lower", "upper", *["duration"] * ("upper" in ends))
    return table.assign(**({"duration": ends["upper"]} if list(ends) == ["upper"] else ends))


def _settle_groups(table: Table, given: set[str]) -> Table:
    """A life table has numbers failed beside numbers of the others. Two lists have only ages."""
    counted = {role: table.found[role][0] for role in ("failures", *OTHERS) if role in table}
    flags = {p for role in FLAG_ROLES for p in table.found.get(role, ())}
    ticks = all(table.values(p).filled.max(initial=0) <= 1 for p in counted.values())
    rest = table.without(*counted)
    # Beside numbers failed, another count could be any of several things.
    table = table.without(*FLAG_ROLES, *{"quantity"} - given)
    if given & {"failures", *OTHERS}:
        # Flags of 0 and 1 are numbers of failures too.
        ones = [p for p in rest.found.get("failed", ()) if table.values(p).is_whole]
        if "failures" in counted or ones:
            return table.assign(**({"failures": ones[0]} if ones else {}) | counted)
        if given & {"survivors", "at_risk"}:
            raise InputError(
                f"{table.label}: the numbers left do not tell failures from withdrawals. Add a "
                "column of the numbers that failed at each age, or name it with failures=."
            )
        return rest.assign(suspensions=counted["suspensions"]).without(*FLAG_ROLES)
    if "end" in table or flags - set(counted.values()):
        return rest
    # Numbers that fall by just the numbers in another column are a life table in any language.
    for first, second in permutations({*table.unused()[:_MOST_PAIRED], *counted.values()}, 2):
        failed, left = table.values(first), table.values(second)
        whole = all(c.is_whole and c.filled.size == len(table) > 2 for c in (failed, left))
        for role in OTHERS[:2] if whole and np.ptp(failed.filled) and left.filled[0] > 2 else ():
            if not dropouts(role, left.filled, failed.filled)[:-1].any():
                return table.without(*counted).assign(failures=first, **{role: second})
    if "failures" not in counted or (ticks and flags):
        return rest
    if len(counted) > 1:
        return table.assign(**counted)
    return rest.assign(failed=counted["failures"]) if ticks and lacks_flags(rest, given) else rest


def _no_ages(table: Table) -> str:
    if {"LDate", "TOp"} <= set(table.grid.header):
        return (
            "this is from GCAT. Read it with read_gcat, and name a fleet, as with program='GPS' "
            "(in a notebook of the book, set PROGRAM)."
        )
    return (
        f"there are neither end dates nor durations among {listed(table.grid.header, 15)}. Name "
        "the column with end= or duration=. If no unit has ended, add an empty column headed "
        "'end_date'."
    )
