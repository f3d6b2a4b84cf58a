"""What a column of a failure log can be. A header proposes a role, and the values must agree."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from orbrel._tables import Doubt, Doubts, Table, Values, header_key, listed
from orbrel.errors import InputError
from orbrel.lifetime.logs import _evidence as evidence
from orbrel.lifetime.logs import _vocabulary as words
from orbrel.lifetime.logs._advice import ignoring, reading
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
_INITIALS = ("l", "r", "u")


@dataclass(frozen=True)
class Role:
    """One thing that a column can be. Its usual headers are in the vocabulary.

    Attributes:
        use: What such a column holds, as Lifetimes.reading gives it.
        weigh: How strongly the values of a column that was not read suggest the role.
        hint: A pattern in a header that adds to their weight.
        holds: Whether the values under one of the usual headers are of the right kind.
        meaning: What such a column holds, as a message puts it.
        edit: How to change the file so as to have it read, if no option can.
    """

    use: str
    weigh: Callable[[Values, evidence.Log], int] = lambda *_: evidence.RULED_OUT
    hint: str = "(?!)"
    holds: Callable[[Values], bool] = lambda _: True
    meaning: str = ""
    edit: str = ""


def _flags(column: Values) -> bool:
    return not (column.filled.max(initial=0) > 3 and (column.is_whole or "%" in column.header))


def _whole(column: Values) -> bool:
    return column.is_whole or _is_annotated(column)


def _is_annotated(column: Values) -> bool:
    """Numbers with words in a few cells keep their role, so that those cells are quoted."""
    if column.numbers is not None or column.is_dates:
        return False
    cells = [text for text in column.words() if text]
    return 0 < len(cells) <= 2 * sum(bool(re.fullmatch(r"\d+([.,]\d+)?", text)) for text in cells)


def _counts(column: Values) -> bool:
    """Quantity means a count. The other headers may stand over serial numbers or frequencies."""
    key = header_key(column.header)
    if key.startswith(("q", "кол", "numberin", "numberofunits")):
        return True
    if re.match("(n|num|numof|noof)events", key) and 0 in column.filled:
        return False  # a row stands for at least one unit, so these are events of one unit
    rising = key == "n" and np.all(np.diff(column.filled) > 0)
    serials = column.is_unique and (key == "number" or rising)
    small = column.is_whole and column.filled.min() <= 100 and not serials
    small = small or (key != "number" and _is_annotated(column))
    return not column.harmless and bool(small or key.startswith("count"))


def _ages(column: Values) -> bool:
    days = column.filled  # a spreadsheet counts its dates in days from 1900
    serial = days.size and days.min() > 20_000 and days.max() < 60_000 and np.any(days % 10)
    empty = not days.size and not column.is_dates and set(column.words()) <= words.OPEN
    if empty or _is_annotated(column):
        return True
    return bool(days.size and not (column.is_dates or column.is_years or serial))


ROLES = {
    "failed": Role("the marks of failure", evidence.as_outcomes, _OUTCOME, _flags, "the status"),
    "censored": Role("the marks of survival", holds=_flags),
    "status": Role(
        "the kinds of outcome",
        evidence.as_kinds_of_censoring,
        "[cz]ens|ценз",
        meaning="the type of censoring",
        edit="write 'left' or 'interval' for the failures found by inspection and 'failed' or "
        "'censored' for the rest, and give failed={name}",
    ),
    "quantity": Role(
        "the units in each row", evidence.as_quantity, COUNT, _counts, "the number of units"
    ),
    "failures": Role(
        "the numbers that failed at each age",
        evidence.as_failures,
        f"{COUNT}|^(cum|total).*fail",
        _whole,
        "the number of failures",
    ),
    "survivors": Role(
        "the numbers left after each age",
        evidence.as_units_left,
        "surviv",
        _whole,
        "the number of survivors",
    ),
    "at_risk": Role(
        "the numbers left before each age",
        evidence.as_units_left,
        "at risk",
        _whole,
        "the number at risk",
    ),
    "suspensions": Role(
        "the units that left unfailed", evidence.as_unfailed, words.SURVIVAL, _whole, "suspensions"
    ),
    "curve": Role(
        "a share of the units",
        evidence.as_curve,
        _OUTCOME,
        meaning="the fraction failed or surviving",
        edit="replace it with the numbers of units, in columns headed 'failures' and 'survivors'",
    ),
    "entry": Role(
        "the ages at entry",
        evidence.as_earlier_ages,
        _START,
        meaning="the age at entry (left truncation)",
    ),
    "lower": Role(
        "the ages when last seen working",
        evidence.as_earlier_ages,
        holds=_ages,
        meaning="the age at the last inspection passed",
    ),
    "upper": Role(
        "the ages when found failed",
        evidence.as_later_ages,
        holds=_ages,
        meaning="the age when found failed",
    ),
    "duration": Role("the lives", evidence.as_lives, meaning="the lifetimes"),
    "launch": Role("the launch dates"),
    "end": Role("the end dates"),
    "retired": Role(
        "the dates of leaving service",
        evidence.as_other_ends,
        words.ENDING,
        meaning="dates of leaving service",
        edit="put all ends in one column, and add one headed 'failed' with yes or no (the date "
        "in {rows} may be an end)",
    ),
    "as_of": Role("the date of the log"),
    "name": Role("the names"),
    "block": Role("the blocks"),
    # "Unit" heads names as often as units of time.
    "unit": Role("the unit of the ages", holds=lambda c: all(map(words.unit_named, c.words()))),
}


def settle_roles(table: Table, given: set[str], doubts: Doubts) -> Table:
    """given holds the roles that are not to be questioned. Any asked about here are added to it."""
    if len(table.grid.header) == 2 and "failures" in table and "suspensions" in table:
        # With no ages beside them, these are the ages.
        first, second = table.position("failures"), table.position("suspensions")
        if "suspensions" not in given and set(table.values(second).words()) == {"0", "1"}:
            ages, flags = table.grid.header[first], table.grid.header[second]
            doubts.ask(
                f"column {flags!r} holds only 0 and 1, so it is not a second list of ages.",
                reading(
                    f"1 marks a survivor at the age in {ages!r}", duration=ages, censored=flags
                ),
                reading(f"1 marks a failure at the age in {ages!r}", duration=ages, failed=flags),
                fatal=True,
                column=flags,
            )
            raise doubts.error()
        return table.assign(duration=first, suspensions=second)
    trusted = given | ({"failed", "censored"} if "failure_values" in given else set())
    found = {
        role: [p for p in places if role in trusted or ROLES[role].holds(table.values(p))]
        for role, places in table.found.items()
    }
    ends = [table.values(table.found[role][0]) for role in ("lower", "upper") if role in table]
    if len(ends) == 2 and ends[0].is_whole and not (found["lower"] or "duration" in table):
        lower, upper = (column.header for column in ends)
        doubts.ask(
            f"the numbers in columns {lower!r} and {upper!r} could be dates or ages.",
            reading("they are ages", lower=lower, upper=upper),
        )
    if found.get("status") and "failed" in found and "failed" not in given:
        # An empty column says nothing beside one that gives the status.
        found["failed"] = [p for p in found["failed"] if any(table.values(p).words())]
    found |= _without_stray_initials(table, found, given)
    table = replace(table, found={role: places for role, places in found.items() if places})
    if "unit" in table:
        table = table.assign(unit=table.found["unit"][0])
    table = _settle_groups(_settle_intervals(_settle_ends(table), given), given)
    if lacks_flags(table, given) and "failures" not in table and "suspensions" not in table:
        plain = {role: p for p in table.unused() if (role := evident_role(table.values(p)))}
        if "end" in table or len(plain) > 1:
            plain.pop("suspensions", None)
        table = table.assign(**plain)

    _require_ages_of_a_cohort(table, doubts)
    return _ask_the_rest(table, given, doubts)


def _require_ages_of_a_cohort(table: Table, doubts: Doubts) -> None:
    """A header such as "Week" may belong to the calendar, unless it counts off a life table."""
    places = table.found.get("duration", [])
    if not places or len(table.grid.header) == 1 or "duration" not in table.columns:
        return
    ages = table.values(places[0])
    if not table.columns["duration"].is_last_resort(ages.header):
        return
    counts_off = ages.filled.size > 2 and ages.filled[0] <= 1 and np.all(np.diff(ages.filled) > 0)
    cohort = "failures" in table and any(
        not dropouts(role, left.filled, table.values("failures").filled)[:-1].any()
        for role in OTHERS[:2]
        if role in table
        and (left := table.values(role)).filled.size == table.values("failures").filled.size
    )
    if len(places) > 1 or not (counts_off and cohort):
        columns = map(table.values, range(len(table.grid.header)))
        headers = [c.header for c in columns if c.header and c.filled.size and not c.is_dates]
        found = (
            "has no header that is recognised as the duration. "
            f"Column {ages.header!r} could hold ages, or positions in the calendar."
        )
        readings = [reading(f"{h!r} holds the lifetimes", duration=h) for h in headers[:6]]
        doubts.add(Doubt(found, tuple(readings), fatal=True, unrecognised=True))
        raise doubts.error()


def _without_stray_initials(
    table: Table, found: dict[str, list[int]], given: set[str]
) -> dict[str, list[int]]:
    """Initials such as L and R head an interval only as a pair, and for want of fuller headers."""
    spelt = {
        role: [
            p
            for p in places
            if words.COLUMNS[role].parse(table.grid.header[p]).name not in _INITIALS
        ]
        for role, places in found.items()
        if role in ("lower", "upper") and role not in given
    }
    return {} if len(spelt) == 2 and not any(spelt.values()) else spelt


def _ask_the_rest(table: Table, given: set[str], doubts: Doubts) -> Table:
    """The ages must have a column, and no role may have two."""
    if "end" not in table and "duration" not in table and "upper" not in table:
        _ask_for_ages(table, doubts)
        raise doubts.error()
    if "entry" not in given and "entry" in table and table.values("entry").numbers_the_rows:
        header = table.header("entry")
        doubts.ask(
            f"column {header!r} may number the rows or give ages at entry.",
            ignoring(header, "it numbers the rows"),
            reading("it gives ages at entry", entry=header),
            fatal=True,
            column=header,
        )
    if "duration" not in given:
        _ask_about_intervals(table, doubts)
    for role, places in table.found.items():
        if len(places) > 1 and not (role == "duration" and "end" in table):
            places = sorted(places, key=lambda p: table.values(p).title in words.VAGUE_AGES)
            headers = [table.grid.header[position] for position in places]
            # Columns with the very same header cannot be told apart by any option.
            option, choices = table.keyword(role), headers if len(set(headers)) > 1 else []
            evident = role == "duration" and _is_time_beside_age(table, places)
            doubts.ask(
                f"several columns could be the {role}: {listed(headers)}."
                + " Rename all but one." * (not choices)
                + f" The lifetimes were taken from {headers[0]!r}." * evident,
                *(
                    reading(f"it is {h!r}", **{option: h}, ignore=[o for o in headers if o != h])
                    if option
                    else ignoring(h, f"it is not {h!r}")
                    for h in choices
                ),
                fatal=not evident,
            )
            table = replace(
                table.assign(**{role: places[0]}), ignored=[*table.ignored, *places[1:]]
            )
            given.add(role)
    return table


def _is_time_beside_age(table: Table, places: list[int]) -> bool:
    """Whether these are a time and a bare age beside a status, the usual layout of survival data.

    The age is then a covariate. A time that is never below it could be a clock or an age at exit.
    """
    time, *others = (table.values(position) for position in places)
    if len(others) > 1 or time.title in words.VAGUE_AGES or others[0].title not in words.VAGUE_AGES:
        return False
    if time.numbers is None or others[0].numbers is None or not _ages(time):
        return False
    return not lacks_flags(table, set()) and bool(np.any(time.numbers < others[0].numbers))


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
        if late or not ("upper" in ends or words.LAST_PASSED.find([lower.header])):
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


def _ask_about_intervals(table: Table, doubts: Doubts) -> None:
    """Two unused columns, the second never below the first and sometimes open, are intervals."""
    if "duration" not in table or "lower" in table or not lacks_flags(table, set()):
        return
    ages = table.values(table.found["duration"][0])
    for first, second in permutations(table.unused()[:_MOST_PAIRED], 2):
        lower, upper = table.values(first), table.values(second)
        if lower.numbers is None or upper.numbers is None or lower.harmless or upper.harmless:
            continue
        is_open = upper.filled.size < lower.filled.size == len(table)
        lettered = {lower.title + upper.title} <= {"lu", "lr"}
        if (is_open or lettered) and not np.any(upper.numbers < lower.numbers):
            bounds = {"lower": lower.header, "upper": upper.header}
            meaning = "they bound each failure"
            if ages.numbers is not None and np.all(ages.numbers <= lower.numbers):
                bounds["entry"] = ages.header
                meaning += f", and {ages.header!r} is the age at entry"
            doubts.ask(
                f"columns {lower.header!r} and {upper.header!r} look like the ends of inspection "
                f"intervals, so {ages.header!r} may not hold the lifetimes.",
                reading(meaning, **bounds),
                reading(
                    f"{ages.header!r} holds the lifetimes",
                    duration=ages.header,
                    ignore=[lower.header, upper.header],
                ),
                fatal=True,
            )
            raise doubts.error()


def _ask_for_ages(table: Table, doubts: Doubts) -> None:
    if {"LDate", "TOp"} <= set(table.grid.header):
        doubts.ask(
            "this is from GCAT. Read it with read_gcat, and name a fleet, as with program='GPS' "
            "(in a notebook of the book, set PROGRAM).",
            fatal=True,
        )
        return
    unused = [table.values(position) for position in table.unused()]
    readings = [
        reading(f"{c.header!r} holds end dates", end=c.header) for c in unused if c.is_dates
    ]
    readings += [
        reading(f"{c.header!r} holds the lifetimes", duration=c.header)
        for c in unused
        if c.filled.size and not c.is_dates and not c.harmless
    ]
    doubts.ask(
        f"there are neither end dates nor durations among {listed(table.grid.header, 15)}. Name "
        "the column with end= or duration=, or add an empty 'end_date' if no unit has failed.",
        *readings[:6],
        fatal=True,
    )
