"""A day whose trips last thousands of ticks is priced as well as one whose trips last a hundred."""

from benchmarks.scale import stretched
from cpsched import generate, solve


def test_a_day_of_long_times_with_no_common_factor_comes_near_its_bound():
    day = stretched(generate(40, seed=5), ragged=True)
    plan = solve(day, "value", workers=1, gap=0.008, time_limit=60)
    assert plan.stages[0].gap <= 0.008
