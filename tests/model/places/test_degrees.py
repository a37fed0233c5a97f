"""Coordinates as people type them."""

import pytest

from cpsched.model.parsing.degrees import parse_degrees, parse_point
from cpsched.model.parsing.faults import Fault


@pytest.mark.parametrize(
    "typed",
    [
        "-3.705",
        "-3,705",
        "−3.705",
        "(3.705)",
        "3,705-",
        "3.705 W",
        "W 3,705°",
        "3°42'18\"W",
        "3° 42.3′ West",
        -3.705,
    ],
)
def test_a_longitude_in_any_spelling(typed):
    assert parse_degrees(typed, "longitude") == -3.705


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("122.4", "swapped"),
        ("40.4 E", "swapped"),
        ("4474300", "metres of a map grid"),
        ("40.416.800", "write it in degrees"),
        ("40 25", "write it in degrees"),
        ("40°61'N", "write it in degrees"),
        ("-40.4 N", "write it in degrees"),
        (float("nan"), "write it in degrees"),
    ],
)
def test_what_is_no_latitude_is_refused(typed, words):
    with pytest.raises(Fault, match=words):
        parse_degrees(typed, "latitude")


@pytest.mark.parametrize(
    "typed",
    [
        "40.5, -3.25",
        "(40.5,-3.25)",
        "40,5; -3,25",
        "40,5, -3,25",
        "40°30'N 3°15'W",
        "3.25W 40.5N",
        "POINT (-3.25 40.5)",
    ],
)
def test_a_pair_in_one_text(typed):
    assert parse_point(typed) == (40.5, -3.25)


@pytest.mark.parametrize("typed", ["40,4168", "40.5", "40.5N 3.2N", "1, 2, 3"])
def test_what_is_no_pair_is_refused(typed):
    with pytest.raises(Fault):
        parse_point(typed)
