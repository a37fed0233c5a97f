"""Giving a real fleet more freedom never lowers the best value."""

from functools import cache

import pytest

import cpsched
from cpsched.model.parsing.spelling import DAY
from tests.support.tiny_fleets import tiny_fleet_fields

SEEDS = range(12)


def with_every_truck(fields, **terms):
    plants = [p | {"vehicles": [x | terms for x in p["vehicles"]]} for p in fields["plants"]]
    return fields | {"plants": plants}


def roaming(fields, is_free):
    return with_every_truck(fields, roams=is_free)


def longer_shifts(fields, is_free):
    middle = sum(order["requested"] for order in fields["orders"]) // len(fields["orders"])
    half = 12 if is_free else 7
    return with_every_truck(fields, starts=middle - half, ends=middle + half, **{"break": "none"})


def longer_days(fields, is_free):
    return with_every_truck(fields, longest_day=DAY if is_free else 10)


def splitting(fields, is_free):
    """Trucks stay at home, so that one plant's trucks are often too few for a pour."""
    orders = [
        order | {"split": is_free, "outbound": 1, "manufacture": 1} for order in fields["orders"]
    ]
    return roaming(fields, False) | {"orders": orders}


@cache
def day(seed):
    return tiny_fleet_fields(seed, plants=2, required=False)


def best_value(fields, solver):
    plan = cpsched.solve(cpsched.Scenario(**fields), "value", solver=solver, workers=1)
    assert plan.status == "optimal"
    return plan.totals.value


@pytest.mark.parametrize("solver", ["cpsat", "ilp"])
@pytest.mark.parametrize("freedom", [roaming, longer_shifts, longer_days, splitting])
def test_more_freedom_never_lowers_the_best_value_and_sometimes_raises_it(solver, freedom):
    gains = [
        best_value(freedom(day(seed), True), solver) - best_value(freedom(day(seed), False), solver)
        for seed in SEEDS
    ]
    assert min(gains) >= 0
    assert max(gains) > 0
