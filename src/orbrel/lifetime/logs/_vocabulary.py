"""The headers and words that failure logs use. Case, spacing and punctuation do not matter.

These lists only save the reader an option. What they miss is found by its values, in _account.py.
"""

from itertools import product

from orbrel._tables import header_key, header_words


def _split(text: str) -> list[str]:
    return text.split(", ")


UNITS = {
    "years": _split("years, year, yrs, yr, y, лет, годы, года, год, г, jahre, années, años"),
    "months": _split("months, month, mo, месяцы, месяцев, месяца, мес"),
    "weeks": _split("weeks, week, wk, недели, недель"),
    "days": _split("days, day, d, сутки, суток, сут, дни, дней, tage, jours, días"),
    "hours": _split("hours, hour, hrs, hr, h, часы, часов, часа, час, ч, stunden, heures, horas"),
    "minutes": _split("minutes, min, мин"),
    "seconds": _split("seconds, sec, s, сек"),
    "cycles": _split("cycles, циклы, циклов"),
    "miles": ["miles"],
    "kilomiles": ["kilomiles"],
    "km": ["km", "км"],
}
_DURATION = _split(
    "duration, time, times, t, lifetime, lifetimes, life, lifespan, age, ttf, time to failure, "
    "failure time, failure times, survival time, service life, operating time, time in service, "
    "time on orbit, time in orbit, age at failure, state end time, run time, running time, "
    "test time, time on test, operating life, наработка, наработка до отказа, время, время работы, "
    "время до отказа, время жизни, срок службы, срок активного существования, сас, возраст"
)
_ENTRY = _split(
    "entry, entry age, entry time, age at entry, start age, age at start, left truncation"
)

_LAST_PASSED = _split(
    "last inspected, last inspection, previous inspection, last seen working, last good, last ok"
)
# Each of these is the end of an interval only beside one of the other list.
_LOWER = _split("lower, lower bound, left, interval start, start, start time, from, от, von")
_UPPER = _split(
    "upper, upper bound, right, interval end, end, end time, stop, to, до, bis, found failed"
)


def _with_units(stems: list[str]) -> dict[str, str]:
    return {
        stem + link + word: unit
        for unit, words in UNITS.items()
        for stem, link, word in product(map(header_key, stems), ("", "in"), words)
    }


# "year", "month" and "day" alone head parts of a date, not durations.
_BARE_UNITS = {
    header_key(form.format(word)): unit
    for unit, words in UNITS.items()
    for word in words
    if word == unit
    or word
    in _split("yrs, hrs, лет, годы, часы, часов, ч, сутки, суток, дни, stunden, heures, horas")
    for form in _split(
        "{}, operating {}, running {}, run {}, service {}, test {}, flight {}, {} to failure, "
        "{} at failure, {} in service, {} in operation, {} of operation, {} on orbit, {} in orbit"
    )
}
_DURATION_UNITS = _BARE_UNITS | _with_units(_DURATION)
_ENTRY_UNITS = _with_units(_ENTRY)
LAST_PASSED = [*_LAST_PASSED, *_with_units(_LAST_PASSED)]
_THOUSANDS = [f"наработка, тыс. {word}" for word in (*UNITS["hours"], "циклов", "км")]

HEADERS = {
    "duration": [*_DURATION_UNITS, *_DURATION, *_THOUSANDS],
    "entry": [*_ENTRY, *_ENTRY_UNITS],
    "lower": [*_LOWER, *_with_units(_LOWER), *LAST_PASSED],
    "upper": [*_UPPER, *_with_units(_UPPER)],
    "launch": _split(
        "launch_date, launch, launched, date of launch, date launched, ldate, start date, start, "
        "install date, installation date, installed, in service date, commissioned, "
        "launched on, installed on, date installed, commissioning date, commission date, "
        "дата запуска, запуск, дата пуска, дата ввода, дата ввода в эксплуатацию, "
        "ввод в эксплуатацию, дата начала, дата начала эксплуатации, дата установки, начало"
    ),
    "end": _split(
        "end_date, end, end of life, end of life date, eol, eol date, end of mission, end of "
        "operations, failure date, fail date, failed date, date of failure, date failed, date "
        "ended, retirement date, decommission date, decommissioning date, stop date, failed on, "
        "ended on, retired on, date retired, removal date, date removed, mission end, mission end "
        "date, end of mission date, end of service, decay date, дата отказа, дата окончания, дата "
        "окончания работы, дата окончания эксплуатации, дата прекращения работы, дата вывода, "
        "дата вывода из эксплуатации, вывод из эксплуатации, дата списания, окончание, конец"
    ),
    "as_of": _split("as of, as of date, snapshot date, snapshot"),
    "failed": _split(
        "failed, failure, fail, is failed, has failed, ended, event, event observed, observed, "
        "dead, died, отказ, отказал, признак отказа"
    ),
    "censored": _split(
        "censored, is censored, right censored, suspended, suspension, working, still working, "
        "active, is active, alive, operational, operating, survived, работает, цензурировано"
    ),
    # Programs disagree on whether 1 under these means a failure.
    "status": _split(
        "status, state, outcome, censor, censoring, censoring indicator, cens, event type, f/s, "
        "f or s, state f or s, статус, состояние, zustand, état, estado"
    ),
    "quantity": _split(
        "quantity, qty, count, counts, frequency, n, number, number in state, number of units, "
        "number of events, количество, кол-во"
    ),
    "failures": _split("failures, failed, number failed, number of failures, deaths, n event"),
    "suspensions": _split(
        "suspensions, suspended, censored, right censored, number censored, withdrawn, n censor"
    ),
    "survivors": _split("survivors, survived, surviving, number surviving"),
    "at_risk": _split("at risk, number at risk, n risk"),
    "name": _split(
        "name, object name, "
        "satellite name, satellite, spacecraft, sat, vehicle, unit name, serial number, "
        "serial, unit id, unit, id, asset id, serial no, sn, название, наименование, имя, "
        "наименование ка, название ка, ка, аппарат, спутник, изделие, заводской номер"
    ),
    "block": _split(
        "block, family, series, generation, batch, model, group, блок, серия, семейство"
    ),
    "unit": _split("unit, units, time unit, time units, единица, ед. изм."),
}

YES = frozenset(_split("1, yes, y, true, t, да, истина, ja, wahr, oui, vrai"))
NO = frozenset(_split("0, no, n, false, нет, ложь, nein, falsch, non, faux"))
# Beside empty cells, a tick means yes. The second is the Cyrillic letter.
TICKS = frozenset("xх×+✓✔")
FAILED = frozenset(
    _split(
        "f, failed, failure, fail, exact, dead, died, lost, ended, broken, not working, "
        "inoperative, inoperable, отказ, отказал, отказала, отказало, отказавший, неисправен, "
        "неисправна, неисправно, неработоспособен, не работает, вышел из строя, потерян"
    )
)
IN_SERVICE = frozenset(
    _split(
        "working, still working, active, operational, operating, running, alive, ok, in service, "
        "in operation, in use, functioning, functional, still running, still operating, "
        "still active, still operational, still in service, spare, standby, reserve, работает, "
        "в работе, исправен, исправна, исправно, работоспособен, функционирует, действует, "
        "действующий, активен, активный, в эксплуатации, эксплуатируется, в строю, резерв, "
        "в резерве"
    )
)
CENSORED = IN_SERVICE | frozenset(
    _split(
        "s, c, suspended, suspension, censored, right censored, right-censored, survived, right, "
        "справа, rechts, droite, unfailed, not failed, no failure, pass, passed, без отказа, нет "
        "отказа, не отказал, приостановка, приостановлен, цензурировано, цензурирование"
    )
)
LEFT = frozenset(_split("left, left censored, left-censored, слева, links, gauche"))
INTERVAL = frozenset(_split("interval, interval censored, interval-censored"))
# These have left service, but only the analyst can say whether that counts as a failure.
WITHDRAWN = frozenset(
    _split(
        "retired, decommissioned, deorbited, de-orbited, decayed, reentered, re-entered, "
        "withdrawn, removed, replaced, disposed, inactive, non-operational, nonoperational, "
        "not operational, out of service, выведен, выведен из эксплуатации, списан, снят, "
        "снят с эксплуатации, сведен с орбиты, недействующий"
    )
)
WITHDRAWN_UNFAILED = "withdrawn without failing"
NO_END = IN_SERVICE | frozenset(
    _split("*, present, ongoing, current, now, н.в., по н.в., по н. в., по настоящее время")
)
# The ways of writing that an interval has no end on one side.
OPEN = NO_END | {"", "inf", "+inf", "-inf", "infinity", "∞"} | {"9" * n for n in range(5, 13)}
# Patterns to look for within a header.
FAILURE = "fail|отказ"
WITHDRAWAL = "retire|decay|deorbit|re ?entry|decommission|remov|withdraw|вывод|списан"
ENDING = f"{FAILURE}|{WITHDRAWAL}"
SURVIVAL = "cens|susp|surviv|unfailed|приостан|цензур"
_LONG_UNITS = "|".join(word for words in UNITS.values() for word in words if len(word) > 3)
TIMED = rf"\b({_LONG_UNITS}|times?|age|life)\b|врем|наработ"
_MULTIPLES = _split("k, kilo, thousand, thousands, million, millions, тыс, тысяч, млн")


def unit_of(header: str) -> str | None:
    """The unit that a header states, as in 'years', 'Life (h)' or 'burn_hours'."""
    key = header_key(header)
    if known := _DURATION_UNITS.get(key) or _ENTRY_UNITS.get(key):
        return known
    words = header_words(header).split()
    scaled = any(word.lstrip("xх")[:1].isdigit() or word in _MULTIPLES for word in words)
    return unit_named(words[-1]) if len(words) > 1 and not scaled else None


def unit_named(word: str) -> str | None:
    return next((unit for unit, words in UNITS.items() if header_key(word) in words), None)
