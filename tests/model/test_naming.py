"""Naming like bays and trucks."""

from itertools import combinations
from random import Random

import pytest

from cpsched.model.naming import Naming


def random_spans(random, count):
    starts = [random.randrange(30) for _ in range(count)]
    return [(start, start + random.randint(1, 9)) for start in starts]


def clash(named):
    return any(u == v and a < d and c < b for (u, (a, b)), (v, (c, d)) in combinations(named, 2))


@pytest.mark.parametrize("seed", range(30))
def test_no_more_units_are_named_than_are_ever_in_use_at_once(seed):
    spans = random_spans(Random(seed), 15)
    names = Naming([str(n) for n in range(15)], spans).names()
    assert not clash(zip(names, spans, strict=True))
    assert len(set(names)) == max(sum(a <= t < b for a, b in spans) for t in range(40))


@pytest.mark.parametrize("seed", range(30))
def test_with_enough_units_every_wish_that_can_be_granted_is(seed):
    random = Random(seed)
    spans, units, busy = random_spans(random, 12), [str(n) for n in range(14)], {"0": [(10, 20)]}
    wishes = {index: random.choice(units[:4]) for index in range(0, 12, 2)}
    naming = Naming(units, spans, busy, wishes=wishes)
    names = naming.names()
    assert not clash([*zip(names, spans, strict=True), ("0", (10, 20))])
    assert naming.granted() and all(names[i] == unit for i, unit in naming.granted().items())


def test_a_wish_gives_way_when_no_other_unit_is_free():
    naming = Naming(["a", "b"], [(0, 10), (5, 15)], {"b": [(0, 5)]}, wishes={1: "a"})
    assert naming.names() == ["a", "b"]


def test_too_few_units_give_no_names():
    assert Naming(["a"], [(0, 10), (5, 15)]).names() is None
