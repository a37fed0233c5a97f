"""Bays and vehicles are shared out with none to spare."""

from itertools import combinations
from random import Random

from cpsched.model.layout import share_out


def test_spans_get_as_many_numbers_as_ever_overlap_and_overlapping_ones_differ():
    random = Random(0)
    for _ in range(200):
        starts = [random.randint(0, 12) for _ in range(8)]
        spans = [(start, start + random.randint(1, 6)) for start in starts]
        numbers = share_out(spans)
        assert len(set(numbers)) == max(sum(a <= t < b for a, b in spans) for t in starts)
        for (one, x), (other, y) in combinations(zip(spans, numbers, strict=True), 2):
            assert x != y or one[1] <= other[0] or other[1] <= one[0]
