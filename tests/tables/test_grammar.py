"""Headers, cells and units are parsed whole."""

import io
import math

import pytest

from orbrel import InputError
from orbrel._tables import UNITS, Column, measure, parse_cell, parse_unit, read_table

LIFE = Column(["life", "time", "to failure"], units=["time", "cycles"], unit_alone=True)
TESTED = Column(["life"], units=["time"], neutral=["test"])
RATE = Column(["failure rate", "λ"], units=["rate"], neutral=["on", "per unit"], unit_alone=True)
DUTY = Column(["duty"], units=["fraction"])


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        *[("wk", 168), ("тыс. ч", 1000), ("kilocycles", 1000), ("10^6 cycles", 1e6)],
        *[("1000s of hours", 1000), ("FIT", 1e-9), ("1/h", 1), ("h⁻¹", 1), ("10⁻⁶ 1/ч", 1e-6)],
        *[("per million hours", 1e-6), ("failures/10^9 h", 1e-9), ("%/1000 h", 1e-5)],
        *[("per year", 1 / 8766), ("x1E-6/hr", 1e-6), ("rad", 180 / math.pi), ("per cent", 0.01)],
    ],
)
def test_the_size_of_a_unit(text, factor):
    assert parse_unit(text).factor == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(("text", "boiling"), [("°C", 100), ("DegreesF", 212), ("K", 373.15)])
def test_temperatures_have_their_own_zeros(text, boiling):
    assert parse_unit(text).convert(boiling, UNITS["kelvin"]) == pytest.approx(373.15)


@pytest.mark.parametrize(
    ("column", "text", "unit", "remark"),
    [
        (LIFE, "Thousands of Cycles", "thousands of cycles", ""),
        (LIFE, "Cycles to failure (x1000)", "thousands of cycles", ""),
        (LIFE, "LIFEHOURS", "hours", ""),
        (LIFE, "time_in_days", "days", ""),
        (LIFE, "Life (rig D)", "None", "rig D"),
        (TESTED, "Life (D test)", "None", "D"),
        (TESTED, "Life (d in test)", "days", ""),
        (LIFE, "Life, h (log scale)", "hours", "log scale"),
        (LIFE, "Cycles (×10⁻³)", "cycles", "×10^-3"),
        (RATE, "λ ON (FIT)", "FIT", ""),
        (RATE, "FIT per unit (1e-9/h)", "1e-09 per hour", ""),
        (RATE, "Failure rate (FIT, dormant)", "FIT", "dormant"),
    ],
)
def test_a_header_gives_its_unit_and_what_was_not_consumed(column, text, unit, remark):
    header = column.parse(text)
    assert (header.matches, str(header.unit), header.remark) == (True, unit, remark)


@pytest.mark.parametrize("text", ["Times", "Life (planned)", "Delay (hours)", "Hours lower"])
def test_a_known_word_does_not_make_a_header(text):
    assert not LIFE.parse(text).matches


@pytest.mark.parametrize("rest", ["h+", "hours?", "h or so", "FIT", "(2x)"])
def test_a_cell_returns_what_was_not_consumed(rest):
    cell = parse_cell(f"12 {rest}", ["time"])
    assert (cell.number, cell.unit, cell.remark) == ("12", None, rest)


def measured(text, column):
    numbers, unit = measure(read_table(io.StringIO(text), {"x": column}, [["x"]]), "x")
    return numbers.tolist(), str(unit)


def test_units_may_be_in_the_cells_or_in_a_row_of_their_own():
    assert measured("life\n2 days\n12 h", LIFE) == ([2, 0.5], "days")
    assert measured("λ (FIT)\n25 FIT\n400", RATE) == ([25, 400], "FIT")
    assert measured("part,duty\n,[%]\nA,20", DUTY) == ([20], "percent")


@pytest.mark.parametrize("text", ["life (h)\n2 days", "life\n2 days\n3", "life\n2 days or so"])
def test_a_cell_that_leaves_its_unit_in_doubt_is_refused(text):
    with pytest.raises(InputError, match="row"):
        measured(text, LIFE)
