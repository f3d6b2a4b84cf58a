"""Logs in the habits of particular trades and countries."""

import datetime as dt

import pandas as pd
import pytest

from orbrel import InputError
from orbrel.lifetime import read_lifetimes


@pytest.mark.parametrize(
    ("content", "times", "unit"),
    [
        ("Наработка, ч\n1,5\n2,5", [1.5, 2.5], "hours"),
        ("Наработка, тыс. ч\n1,5\n2,5", [1.5, 2.5], "thousands of hours"),
        ("Наработка, моточасы;Отказ\n1,5;1\n2,5;0", [1.5, 2.5], None),
        ("ч to failure\n1\n2", [1, 2], "hours"),
        ("ч on orbit;failed\n1;1\n2;0", [1, 2], "hours"),
        ("Time h to failure\n1\n2", [1, 2], "hours"),
        ("hours,(note)\n1,5\n2,5", [1, 2], "hours"),
        ("hours, failed\n1,1\n2,0", [1, 2], "hours"),
        ('hours,status\n"1,200",F\n950,S', [1200, 950], "hours"),
        ("hours;status\n1.200;F\n950;S", [1200, 950], "hours"),
        ("life\n1200 h\n30.5h", [1200, 30.5], "hours"),
        ("life\n1 h\n2 d", [1, 48], "hours"),
        ("hours\n1200:30\n7", [1200.5, 7], "hours"),
    ],
)
def test_durations_as_written(read, content, times, unit):
    log = read(content)
    assert (log.times.tolist(), log.unit) == (times, unit)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Наработка, моточасы\n1,5\n2,5", "(?s)'Наработка, моточасы'.*duration="),
        ("Срок службы, расчётный;КА\n7;А", "duration="),
        ("КА;Наработка\n1;2\nА;100", "row 2 seems to number the columns"),
        ("№;Наработка;Масса\n1;2;3\n1;100;40", "row 2 seems to number the columns"),
        ("start,time\n0,100\n50,200", "entry='start'"),
        ("hours;Zustand\n1;ausgefallen\n2;in Betrieb", "failure_values="),
        ("launch,end,Going\n2000-01-01,2004-01-01,no\n2000-01-01,2008-01-01,yes", "'Going'"),
        ("LDate,TOp\n2000 Jan 1,*", "read_gcat"),
        ("time\n12:30", "not a number"),
        ("time\n12 S\n15 S", "not a number"),
        ("days\n1 h\n2 h", "one unit"),
        ("hours,failed\n5+,1", "marked as censored"),
    ],
)
def test_logs_that_could_be_misread(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_naming_the_column_settles_what_a_comma_is(read):
    content = "life, mass\n1,5\n2,5"
    assert read(content, duration="life").times.tolist() == [1, 2]
    assert read(content, duration="life, mass").times.tolist() == [1.5, 2.5]


def test_a_mark_on_a_duration_censors_it(read):
    log = read("hours\n100\n200+\n> 300")
    assert (log.times.tolist(), log.failed.tolist()) == ([100, 200, 300], [True, False, False])


def test_spans_of_time(workbook):
    frame = pd.DataFrame({"duration": pd.to_timedelta([36, 6], unit="h")})
    log = read_lifetimes(frame)
    assert (log.times.tolist(), log.unit) == ([1.5, 0.25], "days")
    sheet = [["Hours"], [dt.timedelta(hours=1200.5)], [dt.timedelta(hours=3)]]
    assert read_lifetimes(workbook(Log=sheet)).times.tolist() == [1200.5, 3]
    dated = {"launch": ["2000-01-01"], "end": ["2004-01-01"], "days": [pd.Timedelta(days=1461)]}
    assert read_lifetimes(pd.DataFrame(dated)).times.tolist() == [4]


def test_dotted_dates_under_russian_headers_have_the_day_first(read):
    header = "Дата ввода в эксплуатацию\tДата вывода из эксплуатации\n"
    log = read(header + "01.02.2000\t01.02.2004\n01.02.2000\tпо н.в.", "2008-02-01")
    assert (log.times.tolist(), log.failed.tolist()) == ([4, 8], [True, False])


def test_a_remark_does_not_turn_the_end_dates_into_flags(read):
    assert read("Launch;Failure (date)\n2000-01-01;2004-01-01").times.tolist() == [4]


def test_a_numbered_block_is_selected_by_its_number(read):
    assert read("years,block\n5,1\n7,2").select(2).times.tolist() == [7]


def test_a_retirement_date_without_a_failure_date_censors(read):
    content = (
        "launch,Retirement date,Failure date\n2000-01-01,2005-01-01,2004-01-01\n"
        "2000-01-01,2008-01-01,-\n2000-01-01,,"
    )
    log = read(content, "2008-01-01")
    assert log.times.tolist() == [4, 8, 8]
    assert (log.failed.tolist(), log.working.tolist()) == ([1, 0, 0], [0, 0, 1])
    assert read(content, "2008-01-01", all_failed=True).failed.tolist() == [1, 1, 0]


def test_the_suggested_failure_values_leave_no_failure_out(read):
    with pytest.raises(InputError) as caught:
        read("years,status\n1,failed\n2,dead\n3,retired\n4,decayed\n5,active")
    assert "['failed', 'dead', 'retired', 'decayed'])" in str(caught.value)
    assert "['failed', 'dead'])" in str(caught.value)
