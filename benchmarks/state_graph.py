"""How fast the graph solver proves long days that overlap little, and gives up on dense ones.

Run it as `python benchmarks/state_graph.py`. The fast solver on the same day is the yardstick.
"""

from random import Random
from time import perf_counter

import cpsched


def spaced_day(apart: int, slack: int) -> cpsched.Scenario:
    """1,000 trips of 31 to 55 minutes for two trucks, each free to move `slack` either way."""
    random = Random(1)
    orders = [
        {
            "id": f"o{number}",
            "requested": 100 + number * apart + random.randint(0, 10),
            "outbound": random.randint(8, 20),
            "value": random.randint(50, 300),
        }
        for number in range(1000)
    ]
    window = {"max_early": slack, "max_late": slack, "early_penalty": 1, "late_penalty": 2}
    return cpsched.Scenario.model_validate(
        {
            "plant": {"capacity": 1, "vehicles": 2},
            "defaults": {"manufacture": 5, "unload": 10, **window},
            "orders": orders,
        }
    )


def timed(scenario: cpsched.Scenario, solver: str) -> tuple[str, float]:
    began = perf_counter()
    try:
        plan = cpsched.solve(scenario, solver=solver, time_limit=30)
        answer = f"{plan.stages[0].value} {plan.status}"
    except cpsched.LimitError:
        answer = "gave up"
    return answer, perf_counter() - began


def main() -> None:
    for apart, slack in ((20, 3), (30, 5), (40, 15)):
        day = spaced_day(apart, slack)
        (ours, seconds), (peers, yardstick) = timed(day, "graph"), timed(day, "cpsat")
        print(
            f"1,000 orders {apart} min apart, ±{slack} min: graph {ours} in {seconds:.1f} s, "
            f"cpsat {peers} in {yardstick:.1f} s, ratio {seconds / yardstick:.2f}"
        )
    for orders in (50, 2000):
        answer, seconds = timed(cpsched.generate(orders), "graph")
        print(f"{orders:,} orders in one day: graph {answer} in {seconds:.1f} s")


if __name__ == "__main__":
    main()
