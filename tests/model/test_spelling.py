"""Every way of typing a value gives that value, or an error that says why not."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpsched.model.parsing.conventions import Conventions, following
from cpsched.model.parsing.dates import parse_date
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import noting
from cpsched.model.parsing.spelling import (
    parse_amount,
    parse_duration,
    parse_plant_time,
    parse_time,
)

MARCH_4 = dt.date(2026, 3, 4)


def time(given, **settings):
    with following(Conventions(**{"date": MARCH_4} | settings)):
        return parse_time(given)


@pytest.mark.parametrize(
    "given",
    [
        *("510", "510.0", "510 min", "8:30", "08:30:00", "8:30 am", "8:30AM", "8:30 a. m."),
        *("8.30 am", "8h30", "8 h 30", "8:30 Uhr", "８：３０", "8:30\u202fAM", "8:29:01", "509.2"),
        *("2026-03-04 8:30", "2026-03-04T08:30:00.000", "20260304T0830", "04.03.2026 8:30"),
        *("4 Mar 2026 8:30", "March 4, 2026 at 8:30 AM", "Wed, 4 mars 2026 8h30", "4-Mar-26 8:30"),
        *("1899-12-30 08:30:00", "2026-03-04T08:30:00-05:00"),
        *(510, 510.0, np.int64(510), dt.time(8, 30), dt.datetime(2026, 3, 4, 8, 30)),
    ],
)
def test_half_past_eight_is_510(given):
    assert time(given) == 510


@pytest.mark.parametrize(
    ("given", "minute"),
    [
        ("12:00 am", 0),
        ("12:15 pm", 735),
        ("1 pm", 780),
        ("7h", 420),
        ("24:00", 1440),
        ("25:30", 1530),
        ("1:30+1d", 1530),
        ("23:50-1d", -10),
        ("-10", -10),
        ("2026-03-06 0:01", 2881),
        ("13/03/2026 0:00", 9 * 1440),
        ("3/13/2026 0:00", 9 * 1440),
    ],
)
def test_times_count_from_the_first_midnight(given, minute):
    assert time(given) == minute


@pytest.mark.parametrize(
    ("given", "setting", "readings"),
    [
        ("0730", "times", {"hhmm": 450, "minutes": 730}),
        ("7.30", "times", {"hhmm": 450, "minutes": 8}),
        ("03/04/2026 0:00", "dates", {"mdy": 0, "dmy": 30 * 1440}),
        ("1,200", "decimal", {"point": 1200, "comma": 2}),
    ],
)
def test_what_could_mean_two_things_names_the_setting_that_settles_it(given, setting, readings):
    with pytest.raises(Fault, match=f"`{setting}: "):
        time(given)
    assert {word: time(given, **{setting: word}) for word in readings} == readings


@pytest.mark.parametrize(
    "given",
    [
        *("", "soon", "8:60", "8:5", "13:00 am", "8:00-10:00", "7.50h", "2026-03-04", "1e9"),
        *("2026-02-30 8:00", "2030-03-04 8:00", ".nan", True, None, float("inf"), [510]),
    ],
)
def test_what_is_no_time_is_refused(given):
    with pytest.raises(Fault):
        time(given)


def test_a_night_when_the_clocks_change_has_its_true_length():
    spring = {"date": dt.date(2026, 3, 29), "timezone": "Europe/Madrid"}
    autumn = spring | {"date": dt.date(2026, 10, 25)}
    assert (time("6:00", **spring), time("6:00", **autumn)) == (300, 420)
    assert time("2026-10-25T02:30+01:00", **autumn) == 210  # the second half past two
    assert time("2026-03-29T04:00Z", **spring) == 300
    with pytest.raises(Fault, match="clocks skip it"):
        time("2:30", **spring)


def test_utc_needs_the_plants_time_zone():
    with pytest.raises(Fault, match="set `timezone`"):
        time("2026-03-04T13:30:00Z")


@pytest.mark.parametrize(
    "given",
    [
        *("90", "090", "90 min", "90m", "90'", "1h30", "1 h 30 min", "1.5h", "1,5 hours", "1:30"),
        *("01:30:00", "1:30:00 AM", "5400 s", "PT1H30M", "89.01", 89.5, dt.timedelta(hours=1.5)),
    ],
)
def test_an_hour_and_a_half_is_90(given):
    assert parse_duration(given) == 90


@pytest.mark.parametrize("given", ["-5", "-0.5", "20 km", "h", "1:30 pm", "10-15", "1e7", True])
def test_what_is_no_duration_is_refused(given):
    with pytest.raises(Fault):
        parse_duration(given)


def test_rounding_is_up_and_is_told_once():
    notes = []
    with noting(notes.append):
        assert [parse_duration(x) for x in ("7.1", "0:07:30", "7.0")] == [8, 8, 7]
    assert notes == ["fractions of a minute were rounded up: 7.1, 7.5"]


@pytest.mark.parametrize(
    "given",
    [
        *("1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1\u202f234,50 €", "1'234.5"),
        *("$1,234.50", "US$ 1234.5", "1234.5 m³", "1234.5 EUR/m3", "1.2345e3", "+1234.5", 1234.5),
    ],
)
def test_amounts_in_any_countrys_spelling(given):
    assert parse_amount(given) == Decimal("1234.5")


@pytest.mark.parametrize("given", ["-5", "−5", "(5)", "5-", "-$5", "$-5", "($5.00)"])
def test_negative_amounts(given):
    assert parse_amount(given) == -5


@pytest.mark.parametrize(
    "given",
    [
        *(
            "5k",
            "5 M",
            "1,23,4",
            "1.2.3",
            "7 1/2",
            "10²",
            "5%",
            "3/h",
            "--5",
            "0x10",
            ".inf",
            "NaN",
        ),
        *("1e15", "1e-31", float("nan"), Decimal("Infinity"), True, 10**5000),
    ],
    ids=lambda given: type(given).__name__,
)
def test_what_is_no_amount_is_refused(given):
    with pytest.raises(Fault):
        parse_amount(given)


def test_a_leading_dollar_sign_settles_the_comma():
    assert parse_amount("$1,200") == 1200


def test_money_is_the_decimal_that_was_typed():
    assert parse_amount(0.1) == Decimal("0.1")
    long = "123456789012345.123456789012345678901234567891"
    assert str(parse_amount(long)) == long


PIECES = [*"0123456789:.,-+/ hmdtzeps%$()'²٣", "am", "pm", "min", "2026-03-04", "mar", "00", "30"]


@settings(derandomize=True, max_examples=1500, deadline=None, database=None)
@given(
    st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join),
    st.sampled_from([{}, {"times": "hhmm"}, {"times": "minutes", "decimal": "comma"}]),
)
def test_any_text_gives_a_value_or_a_fault_with_a_remedy(text, settings):
    for parse in (parse_time, parse_plant_time, parse_duration, parse_amount, parse_date):
        try:
            with following(Conventions(MARCH_4, "America/Toronto", **settings)):
                assert parse(text) is not None
        except Fault as fault:
            assert fault.message and fault.remedy
