"""The one grammar of headers, cells and units. It returns whatever it does not consume.

::

    header = name, multiplier and unit in any order, with remarks in brackets or after a comma
    cell   = number [unit]
    unit   = [multiplier] word | [small power] ("per" | "/") [multiplier] time | time "^-1"
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from orbrel._tables._units import MULTIPLIERS, SPELLINGS, UNITS, Kind, Unit, per

_LONGEST_TEXT = 300
_LONGEST_PHRASE = 8
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−º˚·", "0123456789--°°*")
_TOKEN = re.compile(
    r"(?:1(?:\.0)?[eE]|10\^|10\*\*)[-+]?\d{1,2}(?!\d)|\^-1|(?<=[^\W\d])-1(?!\d)"
    r"|(?:(?<!\w)-)?\d+(?:[, ]000)*(?:\.\d+)?|[^\W\d_]+|[^\w\s]"
)
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_PUNCTUATION = frozenset(".,;:?#№'\"`’‘“”«»-–—\\|&{}=+")
_LINKS = frozenset(["in", "of", "the", "в", "/", "*"])
_TIMES_SIGNS = frozenset("x×*х")
_NUMBER = re.compile(r"[-+−]?(?:\d(?:[\d.,'’]|\s(?=\d{3}))*|[.,]\d+)(?:[eE][-+−]?\d+)?")
# A planned date or a design life is not the observed one, whatever else the header says.
_INTENDED = re.compile(
    "plan|design|expect|predict|forecast|nominal|план|проект|расчет|гарант|назнач"
)
_CHANGES_MEANING = re.compile(
    r"[%<>≤≥±≠¬!×]|not?|non|never|un|without|except|excl\w*|minus|negative"
    r"|positive|inver\w+|revers\w+|opposite|log(arithm\w*)?|ln|lg|sqrt|per|cum|cumulative|remaining"
    r"|half|double\w*|twice|dozens?|tens|west\w*|south\w*|spares?|redundant|не|нет|без|кроме"
)
# As in "MTBF_a" and "rate_h". Where such a symbol is not the unit itself, it is a remark.
_TIME_SUFFIXES = ("_a", "_h")
_DEFINED_YEAR = re.compile(r"(?:years?|yrs?) (?:of )?365\.25 d(?:ays)?")
_HOURS_OF_USE = re.compile(r"(?:flight|flying|operating|running) (?:hours?|hrs?|h)|fh")
_CALENDAR_YEAR = re.compile(r"19[5-9]\d|20(?!00)\d\d")
# Alone, these head the parts of a date, or abbreviate other things.
_NOT_NAMES = re.compile(
    r"[a-z]|year|month|week|day|hour|minute|second|cycle|mile|yr|mos?|wk|hr|min|sec|mi"
    r"|г|года?|мес|месяца?|неделя|день|сут|часа?|мин|сек|цикл"
)


class _Token(NamedTuple):
    text: str
    start: int
    end: int
    aside: bool  # in brackets or after a comma
    part: int  # the number of brackets and commas before it
    capital: bool = False


@dataclass(frozen=True)
class Header:
    """A header, parsed whole.

    Attributes:
        text: The header as it was written.
        name: The key of the name found in it, "" if a unit stands for the name, or else None.
        unit: The unit that it states, with any multiplier.
        multiplier: A multiplier that it states without a unit, as in "Life (thousands)", or 1.
        remark: The text that the grammar did not consume, which must be shown to the user.
        matches: Whether it names the column: anything unconsumed is set apart from the name.
    """

    text: str
    name: str | None
    unit: Unit | None
    multiplier: float
    remark: str
    matches: bool


@dataclass(frozen=True)
class Cell:
    """A cell, parsed whole.

    Attributes:
        number: The number that it starts with, or "". It is left as text, because the decimal
            mark is settled for a whole column.
        unit: The unit after the number.
        remark: The text that the grammar did not consume.
    """

    number: str
    unit: Unit | None
    remark: str


def parse_unit(text: str, kinds: Collection[Kind] | None = None) -> Unit | None:
    """The unit that a text states, if it states nothing else.

    >>> [str(parse_unit(text)) for text in ("wk", "тыс. ч", "10⁻⁶/h", "hours or so")]
    ['weeks', 'thousands of hours', '1e-06 per hour', 'None']
    """
    unit = _unit(tuple(token.text for token in _tokens(text)[1]))
    return unit if unit and (kinds is None or unit.kind in kinds) else None


def parse_cell(text: str, kinds: Collection[Kind] = ()) -> Cell:
    """Split a cell into a number, a unit of one of these kinds, and the rest.

    >>> cell = parse_cell("25 FIT", ["rate"])
    >>> cell.number, str(cell.unit), parse_cell("25 or so", ["rate"]).remark
    ('25', 'FIT', 'or so')
    """
    found = _NUMBER.match(text)
    if not found:
        return Cell("", None, text)
    rest = text[found.end() :].strip()
    # In a cell a stray sign may be a mark of censoring, so it is not mere punctuation.
    plain = rest and not re.search(r"[?+#=]|^[-–—:]", rest)
    unit = parse_unit(rest, kinds) if plain else None
    return Cell(found[0], unit, "" if unit else rest)


def parse_header(
    text: str,
    names: Collection[str] = (),
    kinds: Collection[Kind] = (),
    neutral: Collection[str] = (),
    *,
    unit_alone: bool = False,
) -> Header:
    """Parse a header so as to leave as little of it unconsumed as possible.

    Args:
        text: The header.
        names: The names of the column sought, as keys without case, spaces or punctuation.
        kinds: The kinds of unit that the column may have.
        neutral: The keys of words and phrases that do not change the meaning of the column.
        unit_alone: Whether a unit can stand for the name, as "Hours" and "FIT" do.

    >>> header = parse_header("Life, thousands of cycles (rig B)", {"life"}, ["cycles"])
    >>> header.name, str(header.unit), header.remark
    ('life', 'thousands of cycles', 'rig B')
    """
    tidy, tokens = _tokens(text)
    spans = [(key, span) for key, span in _phrases(text) if key in names]
    parses = []
    for key, span in [*spans, (None, ())]:
        left = [token for place, token in enumerate(tokens) if place not in span]
        unit, multiplier, left = _take_unit(left, kinds, neutral)
        left = _without_neutral(left, neutral)
        alone = key is None and unit and unit_alone and not _is_vague_unit(tokens)
        name = "" if alone else key
        if key and not unit and (own := _UNIT_NAMES.get(key)) and own.kind in kinds:
            unit, multiplier = own.times(multiplier), 1.0
        # A unit in brackets does not name a column: "Height (km)" holds no lifetimes.
        named = bool(key) or (name == "" and _has_unit_outside(tokens, kinds, neutral))
        suffix = tokens[-1] if kinds and tidy.endswith(_TIME_SUFFIXES) else None
        apart = all(t is suffix or (t.aside and not _INTENDED.match(t.text)) for t in left)
        remark = tidy[left[0].start : left[-1].end] if left else ""
        header = Header(text, name, unit, multiplier, remark, named and apart)
        parses.append(((not header.matches, len(left), name is None, not unit, -len(span)), header))
    best = min(parses, key=lambda parse: parse[0])[1]
    if not best.matches and (parted := _unglued(text, names, kinds)):
        again = parse_header(parted, names, kinds, neutral, unit_alone=unit_alone)
        return Header(text, again.name, again.unit, again.multiplier, again.remark, again.matches)
    return best


def could_name(text: str, names: Collection[str], kinds: Collection[Kind]) -> bool:
    """A quick test that spares parsing most cells of the rows that are searched for a header."""
    if any(key in names for key, _ in _phrases(text)):
        return True
    tokens = _tokens(text)[1] if kinds else ()
    has_unit = any(token.text in SPELLINGS or token.text in _PREFIXED for token in tokens)
    return (has_unit and not _is_vague_unit(tokens)) or bool(_unglued(text, names, kinds))


def could_change_meaning(remark: str) -> bool:
    """Whether unconsumed text could reverse, scale or count the values that it describes.

    >>> [could_change_meaning(text) for text in ("west positive", "x 12", "from the logbook")]
    [True, True, False]
    """
    words = [token.text for token in _tokens(remark)[1]]
    for before, word in zip(["", *words], words, strict=False):
        if word.lstrip("-")[:1].isdigit() and not _CALENDAR_YEAR.fullmatch(word):
            # After an ordinary word a number is a label or a condition, as in "rig 2".
            label = before.isalpha() and before not in {*_LINKS, *_TIMES_SIGNS, "times", "by"}
            if not label or _power(word) or re.search(r"\d\s*[=:]|=\s*\d", remark):
                return True
        elif _CHANGES_MEANING.fullmatch(word) or (
            len(word) > 1 and (word in MULTIPLIERS or _unit((word,)))
        ):
            return True
    return False


@lru_cache(maxsize=4096)
def _phrases(text: str) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """Each run of words that could be the name in a header, as its key and its tokens' places."""
    tokens = _tokens(text)[1]
    words = [place for place, token in enumerate(tokens) if token.text[-1].isalnum()]
    outside = [place for place in words if not tokens[place].aside]
    runs = {tuple(words), tuple(outside)} - {()}
    for places in (words, outside):
        for first, place in enumerate(places):
            if not tokens[place].aside:
                stops = range(first + 1, min(first + _LONGEST_PHRASE, len(places)) + 1)
                runs |= {tuple(places[first:stop]) for stop in stops}
    return tuple((_key([tokens[place] for place in run]), run) for run in sorted(runs))


def _key(tokens: Sequence[_Token]) -> str:
    return re.sub(r"\W", "", "".join(token.text for token in tokens))


@lru_cache(maxsize=4096)
def _tokens(text: str) -> tuple[str, tuple[_Token, ...]]:
    """The text in plain characters, and its words, numbers and signs in lower case."""
    marked = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda match: "^" + match[0], text[:_LONGEST_TEXT])
    tidy = unicodedata.normalize("NFKC", marked.translate(_RAISED).replace("№", "#"))
    tokens, depth, part, after_comma = [], 0, 0, False
    for match in _TOKEN.finditer(tidy):
        start = match.start()
        part += match[0] in "([]),;"
        if match[0] in "([":
            depth += 1
        elif match[0] in ")]":
            depth = max(depth - 1, 0)
        elif match[0] in _PUNCTUATION:
            after_comma |= not depth and tidy[start : start + 2] == ", "
        else:
            for word in _WORD_BREAK.split(match[0]):
                folded = word.casefold().replace("ё", "е")
                aside = after_comma or depth > 0
                tokens.append(_Token(folded, start, start + len(word), aside, part, word.isupper()))
                start += len(word)
    if len(text) > _LONGEST_TEXT:
        tokens.append(_Token("…", len(tidy), len(tidy) + 1, True, part + 1))
        tidy += "…"
    return tidy, tuple(tokens)


def _power(word: str) -> float | None:
    """The value of a power of ten, however it is written."""
    if found := re.fullmatch(r"(?:1(?:\.0)?e|10\^|10\*\*)([-+]?\d+)", word):
        return float(f"1e{found[1]}")
    digits = re.sub("[, ]", "", word)
    return float(digits) if re.fullmatch(r"10{1,12}", digits) else MULTIPLIERS.get(word)


def _multiplier(words: Sequence[str]) -> float | None:
    """The value of "thousands of", "x 1000", "1000s" or "10^-6"."""
    words = words[1:] if words and words[0] in _TIMES_SIGNS else words
    words = words[:-1] if words and words[-1] == "of" else words
    if len(words) == 2 and words[1] == "s" and words[0][0] in "01":
        return 1e3 if words[0] == "000" else _power(words[0])
    return _power(words[0]) if len(words) == 1 else None


@lru_cache(maxsize=4096)
def _unit(words: tuple[str, ...]) -> Unit | None:
    """The unit that these tokens spell, all of them."""
    if not words or len(words) > _LONGEST_PHRASE:
        return None
    if words == ("per", "cent"):
        return UNITS["percent"]
    spelling = "".join(words) if words[0].startswith(("°", "deg")) else " ".join(words)
    if _DEFINED_YEAR.fullmatch(spelling):
        return UNITS["years"]
    if unit := SPELLINGS.get(spelling) or _PREFIXED.get(spelling):
        return unit
    if _HOURS_OF_USE.fullmatch(spelling):
        return UNITS["hours"]
    if words[-1] in ("^-1", "-1") and len(words) == 2:
        return _rate(words[:1])
    for cut in range(len(words)):
        head, tail = words[:cut], words[cut:]
        if tail[0] in ("per", "/", "в", "на") and (rate := _rate(tail[1:])):
            if head in (("%",), ("percent",)):
                return rate.times(0.01)
            if len(head) == 1 and (turns := _TURNS.get(head[0])):
                return Unit("angular rate", " ".join(words), turns * rate.factor * 24)
            if head in _FAILURES and (head or tail[0] in ("per", "/")):
                return rate
        if head and (size := _multiplier(head)) and (unit := _unit(tail)):
            return _scaled(unit, size)
    return None


def _rate(words: tuple[str, ...]) -> Unit | None:
    time = UNITS["years"] if words == ("a",) else _unit(words)
    return per(time) if time and time.kind == "time" else None


def _scaled(unit: Unit, size: float) -> Unit | None:
    """Tables also write "N × 10⁻³" over thousands, so only the natural direction is consumed."""
    natural = size < 1 if unit.kind == "rate" else size > 1 and unit.kind in _COUNTED
    return unit.times(size) if natural and unit.multiplier == 1 else None


def _runs(tokens: Sequence[_Token]) -> Iterator[tuple[tuple[str, ...], list[_Token]]]:
    """Each run of tokens, the longest first, with the tokens that it leaves."""
    for length in range(min(len(tokens), _LONGEST_PHRASE), 0, -1):
        for first in range(len(tokens) - length + 1):
            run = tokens[first : first + length]
            yield tuple(token.text for token in run), [*tokens[:first], *tokens[first + length :]]


def _take_unit(
    tokens: list[_Token], kinds: Collection[Kind], neutral: Collection[str]
) -> tuple[Unit | None, float, list[_Token]]:
    """The unit, a multiplier that has no unit, and the tokens left."""
    if not kinds:
        return None, 1.0, tokens
    unit, remaining = None, tokens
    for words, left in _runs(tokens):
        found = _unit(words)
        if not found or found.kind not in kinds or (unit and not unit.agrees_with(found)):
            continue
        # A lone letter among other words, as in "rig D", is a label and no unit. A small
        # letter is a unit if it comes last, or beside neutral words alone, as in "h to failure".
        if len(words) == 1 and len(words[0]) == 1 and words[0].isalpha():
            place = next(token for token in tokens if token not in left)
            near = [token for token in left if token.part == place.part]
            beside = [token.text for token in near]
            symbol = not place.capital and (
                place is tokens[-1] or not _without_neutral(near, neutral)
            )
            if not (symbol or set(beside) <= _LINKS or _multiplier(beside)):
                continue
        # The same unit may be stated twice, as in "FIT (1e-9/h)".
        unit, remaining = unit or found, [token for token in remaining if token in left]
    tokens = remaining
    for words, left in _runs(tokens):
        if size := _multiplier(words):
            if unit and (scaled := _scaled(unit, size)):
                return scaled, 1.0, left
            if not unit and size > 1 and set(kinds) <= _COUNTED:
                return None, size, left
    return unit, 1.0, tokens


def _is_vague_unit(tokens: Sequence[_Token]) -> bool:
    """Whether the only unit is a word such as "year", with nothing to show that it is one."""
    units = [token for token in tokens if token.text in SPELLINGS]
    is_rate = any(token.text in ("per", "/", "^-1", "-1") for token in tokens)
    vague = all(_NOT_NAMES.fullmatch(token.text) and not token.aside for token in units)
    return bool(units) and vague and not is_rate


def is_intended(remark: str) -> bool:
    """Whether a remark says that the values are planned or predicted, and not observed."""
    return any(_INTENDED.match(token.text) for token in _tokens(remark)[1])


def _has_unit_outside(
    tokens: Sequence[_Token], kinds: Collection[Kind], neutral: Collection[str]
) -> bool:
    outside = [token for token in tokens if not token.aside]
    return _take_unit(outside or list(tokens), kinds, neutral)[0] is not None


def _without_neutral(tokens: list[_Token], neutral: Collection[str]) -> list[_Token]:
    for words, left in _runs(tokens) if neutral else ():
        if all(word[-1].isalnum() for word in words) and "".join(words) in neutral:
            return _without_neutral(left, neutral)
    return [token for token in tokens if token.text not in _LINKS]


def _unglued(text: str, names: Collection[str], kinds: Collection[Kind]) -> str | None:
    """With a space between a name and a unit that are written as one word, as in "LIFEHOURS"."""
    for token in _tokens(text)[1][:1] if kinds else ():
        for cut in range(1, len(token.text)):
            # "Times" and "aged" do not end in units.
            ending = token.text[cut:].removeprefix("in")
            if token.text[:cut] in names and ending in SPELLINGS and ending not in "sdy":
                tidy = _tokens(text)[0]
                return f"{token.text[:cut]} {ending}{tidy[token.end :]}"
    return None


_COUNTED = frozenset(["time", "cycles", "distance"])
_FAILURES = {(), ("1",), ("f",), ("failure",), ("failures",), ("fails",), ("отказов",), ("отк",)}
_TURNS = dict.fromkeys(["rev", "revs", "revolution", "revolutions", "orbits", "об"], 1.0) | {
    spelling: unit.factor / 360 for spelling, unit in SPELLINGS.items() if unit.kind == "angle"
}
_PREFIXED: Mapping[str, Unit] = {
    prefix + spelling: SPELLINGS[spelling].times(size)
    for prefix, size in (("k", 1e3), ("kilo", 1e3), ("mega", 1e6))
    for spelling in ("cycles", "cycle", "hours", "hrs", "h")
}
# A name that is itself a unit, such as "FIT", states that unit.
_UNIT_NAMES = {spelling: unit for spelling, unit in SPELLINGS.items() if len(spelling) > 2}
