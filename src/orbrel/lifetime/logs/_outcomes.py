"""What became of the units in each row of a failure log."""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from orbrel._checks import BoolArray
from orbrel._tables import Table, Values, as_text, listed, word
from orbrel.errors import InputError
from orbrel.lifetime.logs import _vocabulary as words


class Fate(IntEnum):
    FAILED = 0
    LEFT = 1  # found failed, at some age up to the row's
    INTERVAL = 2
    CENSORED = 3
    WORKING = 4
    WITHDRAWN = 5


Fates: TypeAlias = NDArray[np.int8]
# The caller's own failure_values and left_values, as far as they were given.
Choice: TypeAlias = dict[str, object]
FLAG_ROLES = ("failed", "censored", "status")
_PLAIN = {
    **dict.fromkeys(words.FAILED, Fate.FAILED),
    **dict.fromkeys(words.LEFT, Fate.LEFT),
    **dict.fromkeys(words.INTERVAL, Fate.INTERVAL),
    **dict.fromkeys(words.CENSORED, Fate.CENSORED),
    **dict.fromkeys(words.IN_SERVICE, Fate.WORKING),
    words.WITHDRAWN_UNFAILED: Fate.WITHDRAWN,
}
# These mean other things too, outside a column of outcomes.
SIDES = {"left", "right", "l", "r", "links", "rechts", "gauche", "droite", "слева", "справа"}
_VAGUE = {"f", "s", "c", "ok", "pass", "passed"} | SIDES
_INITIALS = {"l": Fate.LEFT, "r": Fate.CENSORED, "i": Fate.INTERVAL, "e": Fate.FAILED}
_CAUSE = re.compile(r"\b(mode|cause|причина|вид отказа)\b")
_REMARK = re.compile(
    r"\b(still (work|run|operat|activ|alive|going|in )|(no|not|without) fail|censored|suspen[ds]"
    r"(ed|ion$)|survived|preventa?t?ive|scheduled (rem|repl)|без отказ|не отказ|приостанов|планов)"
)
_RESULT = re.compile(r"(\w+ )?(result|condition|status|результат|исход|состояние)( ка)?$")
_KIND = re.compile(f"type$|cens|event|{_CAUSE.pattern}")
_IN_SERVICE = re.compile(r"(still )?(in service|operating|running)$")
# A key in the header, as in "Event (0 = failure)", is trusted only if it is the usual one.
_USUAL_KEY = {
    "failed": re.compile(r"^[^=]*$|1 *= *(yes|true|fail)", re.IGNORECASE),
    "censored": re.compile(r"^[^=]*$|1 *= *(yes|true|cens|susp)", re.IGNORECASE),
}


def lacks_flags(table: Table, given: set[str]) -> bool:
    return not any(role in table or role in given for role in FLAG_ROLES)


def has_failed(fates: Fates) -> BoolArray:
    return fates <= Fate.INTERVAL


def says_survived(text: str) -> bool:
    return text in words.CENSORED - _VAGUE or (text not in _PLAIN and bool(_REMARK.search(text)))


def deny_the_ends(at_end: set[str], at_none: set[str]) -> bool:
    """Whether known words say that some ends are no failures, or that some open lives are over."""
    said, gone = at_end - {""}, (words.FAILED - _VAGUE, words.WITHDRAWN)
    mixed = any(at_none & kind or (said & kind and said - kind) for kind in gone)
    flags = not at_none and len(at_end) > 1 and all(map(is_flag, said)) and not said <= SIDES
    return mixed or flags or any(map(says_survived, said))


def is_flag(text: str) -> bool:
    return any(
        text in known for known in (_PLAIN, words.YES, words.NO, words.WITHDRAWN, words.TICKS)
    )


def names_causes(column: Values) -> bool:
    return bool(_CAUSE.search(column.title))


def evident_role(column: Values) -> str | None:
    """The role of a column of outcomes whose header alone did not show it to be one."""
    timed = words.unit_of(column.header) or re.search(words.TIMED, column.title)
    if timed and re.search(words.SURVIVAL, column.title) and column.filled.size:
        return "suspensions"
    in_service, result = _IN_SERVICE.match(column.title), _RESULT.match(column.title)
    if not (in_service or result or _KIND.search(column.title)) or "launch" in column.title:
        return None
    held = set(column.words()) - {""}
    if in_service or result:
        return ("status" if result else "censored") if held and all(map(is_flag, held)) else None
    # Under "type" or "mode", single letters may be anything, and left and right may be sides.
    plain = held - _VAGUE or re.search("cens|event", column.title)
    return "status" if plain and set(column.words()) <= _meanings("status", column).keys() else None


def read_fates(table: Table, choice: Choice) -> Fates:
    """What the flag columns say, or else the end dates."""
    has_end = table.values("end").has_digits if "end" in table else None
    roles = [role for role in FLAG_ROLES if role in table]
    if choice and len(roles) != 1:
        raise InputError(
            f"failure_values= needs one column of flags, and {table.label} has {len(roles)}. "
            "Name the column with failed=."
        )
    if not roles:
        ended = np.ones(len(table), dtype=bool) if has_end is None else has_end
        return np.where(ended, Fate.FAILED, Fate.CENSORED).astype(np.int8)

    # The first kind of flag decides. The others may not contradict it, and can add detail.
    decisive, header = roles[0], table.header(roles[0])
    flags = table.values(decisive)
    meanings = _chosen(table, decisive, choice) if choice else _meanings(decisive, flags)
    blank_by_date = has_end is not None and "" not in meanings
    if has_end is not None:
        meanings = _by_dates(flags, has_end) | meanings
    if unknown := [text for text in flags.words() if text not in meanings]:
        problem = f"could mean a failure or not. The column holds {listed(flags.words())}. Give "
        problem += f"{_advice(flags, meanings, has_end)}. Or all_failed=True ignores the column."
        if flags.is_whole and flags.variety > 2 and has_end is None:
            problem += f" If these are numbers of failures, give failures={header!r} instead."
        raise table.error(decisive, int(np.argmax(flags.among(unknown[:1]))), problem)
    fates: Fates = flags.translated(meanings).astype(np.int8)
    if blank_by_date and has_end is not None:
        fates[flags.among([""]) & ~has_end] = Fate.CENSORED
    failed = has_failed(fates)
    for role in roles:
        column = table.values(role)
        if role != decisive:
            said = _meanings(role, column)
            unfailed = [t for t, fate in said.items() if fate >= Fate.CENSORED]
            unfailed = unfailed if role == "censored" else list(filter(says_survived, unfailed))
            clash = np.where(
                failed, column.among(unfailed), column.among(words.FAILED - {"f", "ended"})
            )
            problem = f"contradicts column {header!r}. Correct it, or give {decisive}={header!r}."
            table.require(role, ~clash, problem)
            fates[failed & column.among(words.LEFT)] = Fate.LEFT
            fates[failed & column.among(words.INTERVAL)] = Fate.INTERVAL
        left = words.WITHDRAWN | words.NO if role == "censored" != decisive else words.WITHDRAWN
        fates[~failed & column.among(left)] = Fate.WITHDRAWN
        fates[~failed & column.among(words.IN_SERVICE)] = Fate.WORKING
    return fates


def _chosen(table: Table, role: str, choice: Choice) -> dict[str, Fate]:
    flags = table.values(role)
    broken = flags.among(text for text in flags.words() if re.match("#[a-z]", text))
    table.require(role, ~broken, "is a spreadsheet error. Correct it.")
    meanings = dict.fromkeys(flags.words(), Fate.CENSORED)
    if "failure_values" not in choice:
        meanings |= _meanings(role, flags)
    for option, values in choice.items():
        given = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        cells = as_text(np.fromiter(given, dtype=object))
        chosen = {word(cell) for cell in cells}
        chosen |= {""} if "-" in chosen - set(flags.words()) else set()
        # A mistyped value would quietly censor every failure.
        if not chosen & set(flags.words()):
            raise InputError(
                f"{table.label}: no row of column {flags.header!r} holds any of "
                f"{option}={values!r}. It holds {listed(flags.words())}."
            )
        for text in chosen:
            inspected = _PLAIN[text] if text in words.LEFT | words.INTERVAL else Fate.FAILED
            meanings[text] = Fate.LEFT if option == "left_values" else inspected
    return meanings


def _meanings(role: str, flags: Values) -> dict[str, Fate]:
    """What each word means that is beyond doubt in this column."""
    held, meanings = set(flags.words()), dict(_PLAIN)
    meanings |= _INITIALS if held >= {"l", "r"} else {}
    if role != "status" and _USUAL_KEY[role].search(flags.header):
        yes, no = (Fate.FAILED, Fate.CENSORED)[:: 1 if role == "failed" else -1]
        meanings |= dict.fromkeys(words.YES, yes) | dict.fromkeys(words.NO, no)
        if "" in held and len(held) == 2 and held & words.TICKS:
            meanings |= dict.fromkeys(words.TICKS, yes) | {"": no}
    # Where a log knows only one way to leave service, that is its end of life.
    if role == "status" and len(gone := held - words.IN_SERVICE) == 1 and gone <= words.WITHDRAWN:
        meanings |= dict.fromkeys(gone, Fate.FAILED)
    # Beside a word for the survivors, the others in a column of causes are causes of failure.
    causes = {text for text in held - meanings.keys() if text.isalnum() and not is_flag(text)}
    if names_causes(flags) and held & {"unfailed", "censored", "suspended", "no failure"}:
        meanings |= {text: Fate.FAILED for text in causes if not says_survived(text)}
    # F is "false" beside T, and "failed" beside S. Under "censored" the two come to the same.
    if role != "censored" and not held & words.CENSORED:
        if role == "failed" and "t" in held:
            meanings["f"] = Fate.CENSORED
        elif role == "failed" or "t" in held:
            del meanings["f"]
    return meanings


def _by_dates(flags: Values, has_end: BoolArray) -> dict[str, Fate]:
    """The dates speak for a word, unless it may set some rows apart from others like them."""
    at_end, at_none = set(flags.words(has_end)), set(flags.words(~has_end))
    meanings = {"": Fate.CENSORED} if "" not in at_end else {}
    alone = not at_end & at_none and bool(at_none or at_end <= words.WITHDRAWN)
    if at_end == {""} or (len(at_end) == 1 and alone):
        meanings |= dict.fromkeys(at_end, Fate.FAILED)
    if len(at_none) == 1 and not at_none & (at_end | words.WITHDRAWN):
        meanings |= dict.fromkeys(at_none, Fate.CENSORED)
    return meanings


def how_to_read(column: Values, has_end: BoolArray | None, survivors: list[str]) -> str:
    """The options that would make a column that was not read the column of outcomes."""
    held, name = set(column.words()), f"failed={column.header!r}"
    meanings = _meanings("failed", column)
    if not held <= meanings.keys():
        likely = dict.fromkeys(survivors if len(held) > 2 else (), Fate.CENSORED)
        name += f" with {_advice(column, likely | _meanings('status', column), has_end)}"
    elif marks := sorted(held & (words.YES | words.TICKS)):
        name += f" if {marks[0]!r} marks a failure, or censored={column.header!r} if not"
    elif held <= words.NO:
        name += f" if it means none failed, or censored={column.header!r} if all did"
    return f"give {name}. It holds {listed(column.words())}; all_failed=True takes all for failures"


def _advice(flags: Values, meanings: dict[str, Fate], has_end: BoolArray | None) -> str:
    """Examples get copied, so none lists a survivor and each lists every sure failure."""
    held = flags.words()
    if set(held) - {""} - words.YES - words.NO:
        # Beside a 2, a 1 is not a yes.
        meanings = {t: fate for t, fate in meanings.items() if not t.isdigit()}
    ended = [] if has_end is None else flags.words(has_end)
    only_ended = set(ended) - set(flags.words(~has_end)) if has_end is not None else set()
    doubtful = [text for text in held if text not in meanings and not says_survived(text)]
    sure = [text for text in held if meanings.get(text, Fate.CENSORED) < Fate.CENSORED]
    if not sure and len(only_ended) == len(ended) == 1:
        sure, doubtful = ended, [text for text in doubtful if text not in ended]
    if any(doubtful) and (sure or len(doubtful) > 2):
        doubtful = list(filter(None, doubtful))
    doubtful.sort(key=lambda text: (text != "2", not text))
    if sure and (len(doubtful) == 1 or set(doubtful) <= words.WITHDRAWN):
        lists = f"failure_values={sure + doubtful} if it does, or failure_values={sure} if not"
        lists = lists if doubtful else f"failure_values={sure}"
    elif len(doubtful) > 2:
        # Any few of the possible lists could all be wrong.
        lists = "failure_values=, listing all the values that mean a failure"
    else:
        choices = [sure + doubtful, *([*sure, text] for text in doubtful), sure]
        fitting = [f"failure_values={c}" for c in choices if 0 < len(c) < len(held)]
        lists = " or ".join(dict.fromkeys(fitting)) or "failure_values="
        lists += ", or whichever list has all that mean a failure"
    if len(doubtful) == len(held) > 1 and has_end is None:
        lists += " (and left_values= for any that means found failed at an inspection)"
    return f"{lists}; the rest are then censored"
