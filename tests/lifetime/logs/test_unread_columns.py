"""A column that was not read is named, unless something shows it to be harmless."""

import pytest

from orbrel import InputError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error::orbrel.ModelWarning")


@pytest.fixture
def log(read):
    return lambda text, **options: read(text.replace("|", "\n"), **options)


def doubt(log, text, **options):
    with pytest.raises((InputError, ModelWarning)) as caught:
        log(text, **options)
    return str(caught.value)


@pytest.mark.parametrize("header", ["Vorlauf", "Start", "Hours at launch", "Stunden bei Lot"])
def test_ages_at_entry_near_2000_are_no_calendar_years(log, header):
    text = f"hours,failed,{header}|5200,1,2000|6100,1,1980|7000,0,2050"
    assert f"entry={header!r}" in doubt(log, text)
    assert log(text, entry=header).entry.tolist() == [2000, 1980, 2050]


@pytest.mark.parametrize("header", ["year", "Baujahr", "Start year", "Launch", "Год выпуска"])
def test_calendar_years_need_a_header_that_says_so(log, header):
    record = log(f"hours,failed,{header}|5200,1,2000|6100,1,1980|7000,0,2010")
    assert record.reading[header] == "not read: calendar years"


def test_ages_at_entry_are_compared_in_the_unit_of_the_lives(log):
    text = "years,failed,Prior use (h)|5.2,1,4383|6.1,1,13149.0|7,0,876.6"
    assert "entry='Prior use (h)'" in doubt(log, text)
    assert log(text, entry="Prior use (h)").entry == pytest.approx([0.5, 1.5, 0.1])


def test_one_late_entry_among_many_is_seen(log):
    rows = "|".join(f"{500 + row},1,{300.5 * (row == 3)}" for row in range(40))
    assert "entry='Vorlauf'" in doubt(log, f"hours,failed,Vorlauf|{rows}")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Design A hours", "Design B hours"),
        ("hours", "Design B hours"),
        ("Design life A", "Design life B"),
        ("Hours (A)", "Hours (C)"),
        ("30 kV", "34 kV"),
        ("85C", "125C"),
        ("Supplier", "Vendor"),
    ],
)
@pytest.mark.parametrize(
    "cells", [("520.5", "810.1", "14.3"), ("5+", "8", "9"), (10100, 10500, 10700)]
)
def test_a_second_column_of_lives_is_named(log, first, second, cells):
    text = "{},{},failed|10410,{},1|10760,{},0|10980,{},1".format(first, second, *cells)
    assert f"column {second!r}" in doubt(log, text, duration=first)
    assert log(text, duration=first, ignore=second).times.tolist() == [10410, 10760, 10980]


@pytest.mark.parametrize(
    ("text", "advice", "units", "failures"),
    [
        ("hours,failed,Stückzahl|120,0,2000|340,0,1980", {"quantity": "Stückzahl"}, 3980, 0),
        ("Stück,hours,status|2,100,F|1,250,F|3,400,S", {"quantity": "Stück"}, 6, 3),
        ("hours,status,Count (rated)|1,F,3|4,S,9", {"quantity": "Count (rated)"}, 12, 3),
        ("Stunden;Ausfall|500;nein|900;nein", {"failed": "Ausfall"}, 2, 0),
        ("hours,Runout|120,|340,|999,→", {"failed": "Runout", "failure_values": [""]}, 3, 2),
        (
            "lower,upper,tila|0,500,rikki|500,900,rikki|900,900,toimii",
            {"failed": "tila", "failure_values": ["rikki"]},
            3,
            2,
        ),
        ("lower,upper|1960,2000|2000,2080|2080,", {"lower": "lower", "upper": "upper"}, 3, 2),
        ("hours,event,Rest|100,1,49|200,0,45|300,1,44", {"survivors": "Rest"}, 50, 2),
        ("hours,event,intakt|100,1,0|200,1,3|300,0,44", {"suspensions": "intakt"}, 49, 2),
    ],
)
def test_the_advice_gives_the_true_counts(log, text, advice, units, failures):
    message = doubt(log, text)
    assert all(f"{option}={value!r}" in message for option, value in advice.items())
    record = log(text, **advice)
    assert (len(record), record.failures) == (units, failures)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("hours,failures,survivors|100,3,97|200,8,92|300,17,83", {"running_totals": ["failures"]}),
        ("hours,failures,suspensions|100,3,0|200,8,0|300,17,83", {"running_totals": ["failures"]}),
        (
            "hours,Summe,survivors|100,3,97|200,8,92|300,17,83",
            {"failures": "Summe", "running_totals": ["Summe"]},
        ),
    ],
)
def test_running_totals_are_read_as_advised(log, text, advice):
    message = doubt(log, text)
    assert all(f"{option}={value!r}" in message for option, value in advice.items())
    rows = log(text, inspected=True, **advice).observed
    assert (rows.count.tolist(), rows.lower.tolist()) == ([3, 5, 9, 83], [0, 100, 200, 300])


@pytest.mark.parametrize(
    "text",
    [
        "hours,failed,Stück|410,1,1|760,1,2|900,0,ca. 40",
        "hours,failed,Stück|410,1,1|760,1,2.5|900,0,40",
        "hours,failed,t0|52,1,21|61,1,22|70,0,23",
        "hours,code|410,F1|760,F2|900,S0",
        "hours,Befund|120,Lagerschaden|340,Dichtung|1000,läuft noch",
        "launch,end,Left orbit|2001-01-01,2009-01-01,|2002-01-01,,2012-01-01|2003-01-01,,",
    ],
)
def test_an_untidy_column_is_still_named(log, text):
    options = {"as_of": "2020-01-01"} if "launch" in text else {}
    assert repr(text.split("|")[0].split(",")[-1]) in doubt(log, text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Design A hours,mass,serial,plane|410.5,40,88123,1|760,55,88190,2",
            {"duration": "Design A hours"},
        ),
        ("Life (years),Design life (years),Status|11.2,7,failed|14.5,10,working", {}),
        ("No.,Test hours,Test temperature,Result|1,120,85,FAIL|2,1000,125,PASS", {}),
        ("Gerät,hours,failed|88123,520,1|88190,440,0|88177,700,1", {}),
        ("hours,days,failed|240,10,1|480,20,0|1200,50,1", {"duration": "hours"}),
        ("hours,qty,units|10,2,4|20,3,5", {"quantity": False}),
    ],
)
def test_ordinary_columns_make_no_noise(log, text, options):
    assert len(log(text, **options)) == text.count("|")
