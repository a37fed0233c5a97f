from decimal import Decimal
from pathlib import Path
from threading import Event

import pytest

from cpsched import InputError, load, sweep
from cpsched.fleet_sizing import api
from cpsched.fleet_sizing.inputs import read_sizes
from cpsched.fleet_sizing.searches import run
from cpsched.fleet_sizing.tasks import Answer
from cpsched.model.decisions import Decision
from cpsched.model.scenario import Scenario
from tests.support.enumeration import all_plans
from tests.support.tiny import tiny_fields

PAPER = Path(__file__).parents[2] / "scenarios" / "paper.yaml"


def sized(fields, vehicles, capacity):
    first, *rest = Scenario.model_validate(fields).plants
    first = first.model_copy(update={"vehicles": vehicles, "capacity": capacity})
    return Scenario.model_validate(fields).model_copy(update={"plants": (first, *rest)})


@pytest.fixture
def searches(monkeypatch):
    """The sizes that were searched. An answer or error put in `fake` stands in for that size's."""

    class Searches(list):
        fake = None

    def watched(task, stop):
        seen.append((task.capacity, task.vehicles))
        answer = seen.fake.get(seen[-1]) or run(task, stop)
        if isinstance(answer, Exception):
            raise answer
        return answer

    seen = Searches()
    seen.fake = {}
    monkeypatch.setattr(api, "run", watched)
    return seen


def test_the_papers_figures_for_one_two_and_three_trucks():
    result = sweep(PAPER, vehicles="1..3", vehicle_cost=3, workers=1)
    assert [(p.value, p.bound, p.extra, p.net) for p in result.points] == [
        (12, 12, None, 9),
        (17, 17, 5, 11),
        (18, 18, 1, 9),
    ]
    assert [(best.vehicles, best.proved) for best in result.best] == [(2, True)]
    none = result.smallest[-1]
    assert (none.vehicles, none.proved, none.most_served) == (None, True, 3)


@pytest.mark.parametrize("seed", range(16))
def test_values_and_the_smallest_fleet_match_enumeration(seed):
    fields = tiny_fields(seed, orders=3, plants=1 + seed % 2)
    scenario = Scenario.model_validate(fields)
    plant, loads = scenario.plants[0].id, sum(order.load_count for order in scenario.orders)
    result = sweep(scenario, plant=plant, vehicles=[0, 2], capacity=[1, 2], workers=1)
    assert not result.failures
    for point in result.points:
        plans = all_plans(sized(fields, point.vehicles, point.capacity))
        assert point.value == point.bound == max((plan.value for plan in plans), default=None)
        assert point.status == ("optimal" if plans else "infeasible")
    for fleet in result.smallest[:2]:
        enough = (
            trucks
            for trucks in range(loads + 1)
            if any(plan.count == 3 for plan in all_plans(sized(fields, trucks, fleet.capacity)))
        )
        assert (fleet.vehicles, fleet.proved) == (next(enough, None), True)


def test_serving_everything_counts_an_order_that_does_not_pay():
    trip = {"requested": 60, "manufacture": 0, "outbound": 10, "unload": 5}
    orders = [
        {"id": "good", "value": 9} | trip,
        {"id": "loss", "value": 1, "travel_cost": 1} | trip,
    ]
    scenario = Scenario(plant={"capacity": 1, "vehicles": 1}, orders=orders)
    result = sweep(scenario, vehicles=[1, 3], workers=1)
    assert [point.count for point in result.points] == [1, 1]
    assert (result.smallest[-1].vehicles, result.smallest[-1].proved) == (2, True)


def test_a_weak_search_borrows_plans_from_below_and_bounds_from_above(searches):
    weak = Answer(decisions=(), bound=Decimal(99))
    searches.fake = {(1, 2): weak, (2, 1): Answer(), (2, 2): weak, (1, 3): weak}
    searches.fake |= {(1, None): Answer(), (2, None): Answer()}
    result = sweep(PAPER, vehicles="1..3", capacity="1..2", vehicle_cost=3, workers=1)
    assert [point.value for point in result.points] == [12, 12, 12, 12, 12, 22]
    assert [point.bound for point in result.points] == [12, 22, 22, 22, 22, 22]
    assert (result.points[1].extra_least, result.points[1].extra_most) == (0, 10)
    assert (result.best[0].vehicles, result.best[0].proved, result.best[0].rivals) == (
        1,
        False,
        (2, 3),
    )
    assert [(fleet.vehicles, fleet.proved) for fleet in result.smallest[:2]] == [
        (None, False),
        (3, False),
    ]


def test_a_bound_at_a_larger_size_tightens_a_smaller_one(searches):
    searches.fake = {(1, 2): Answer(decisions=(), bound=Decimal(99))}
    assert sweep(PAPER, vehicles="2..3", workers=1).points[0].bound == 18


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (
            Answer(decisions=(Decision("A", 60, *["plant"] * 3),), takes={"plant": 1}, bound=5),
            "failed the check",
        ),
        (Answer(decisions=(), bound=Decimal(3)), "contradicts a bound"),
    ],
)
def test_a_day_with_a_false_answer_is_reported_and_not_shown(searches, answer, fault):
    def spoil_first_day_only(done, _):
        searches.fake = {(1, 2): answer} if done < 3 else {}

    result = sweep(
        [PAPER, load(PAPER)], vehicles="1..2", workers=1, on_progress=spoil_first_day_only
    )
    assert result.days == ["The paper's example"]
    assert fault in result.failures[0].message


def test_a_search_that_fails_is_reported_and_the_rest_go_on(searches):
    searches.fake = {(1, 1): MemoryError("full")}
    result = sweep(PAPER, vehicles="1..2", workers=1)
    assert result.points[1].value == 17
    assert "a fleet of 1 at capacity 1 failed: MemoryError: full" in result.failures[0].message


def test_a_season_adds_its_days_and_leaves_out_a_bad_one(tmp_path):
    (tmp_path / "bad.yaml").write_text("plant: {capacity: many}\n")
    days = [PAPER, tmp_path / "bad.yaml", load(PAPER)]
    result = sweep(days, vehicles="1..3", vehicle_cost="0.5", workers=1)
    assert [(total.value, total.net) for total in result.totals] == [(24, 23), (34, 32), (36, 33)]
    assert [(f.scenario, f.kind) for f in result.failures] == [(str(days[1]), "input")]


def test_a_stopped_sweep_resumes_where_it_was(searches, tmp_path):
    stop, asked = Event(), {"vehicles": "1..3", "workers": 1, "store": tmp_path}
    first = sweep(PAPER, **asked, stop=stop, on_progress=lambda done, _: done == 2 and stop.set())
    assert not first.complete
    assert [point.status for point in first.points] == ["optimal", "optimal", "feasible"]
    assert [point.searched for point in first.totals] == [True, True, False]
    assert (first.smallest[-1].proved, first.smallest[-1].most_served) == (False, None)
    searches.clear()
    second = sweep(PAPER, **asked)
    assert searches == [(1, 3), (1, None)]
    assert second.complete and [point.value for point in second.points] == [12, 17, 18]


def test_saved_points_serve_only_the_same_content_and_settings(searches, tmp_path):
    scenario = load(PAPER)
    dearer = scenario.orders[0].model_copy(update={"value": Decimal(6)})
    edited = scenario.model_copy(update={"orders": (dearer, *scenario.orders[1:])})

    def searched(day, **settings):
        searches.clear()
        result = sweep(day, vehicles=2, workers=1, store=tmp_path, **settings)
        return len(searches), result.points[0].value

    assert searched(scenario) == (2, 17)
    assert searched(PAPER, vehicle_cost=4) == (0, 17)
    assert searched(edited) == (2, 18)
    assert [searched(scenario, **each)[0] for each in ({"time_limit": 9}, {"seed": 1})] == [2, 2]
    for saved in tmp_path.iterdir():
        saved.write_text(saved.read_text().replace('"A"', '"Z"').replace('"D"', '"Y"'))
    assert searched(scenario) == (2, 17)


def test_a_store_that_cannot_be_written_costs_only_a_note(tmp_path):
    (tmp_path / "file").touch()
    notes = []
    result = sweep(PAPER, vehicles=2, workers=1, store=tmp_path / "file", on_note=notes.append)
    assert result.points[0].value == 17
    assert len(notes) == 1 and "cannot be saved" in notes[0]


def test_sizes_are_ranges_steps_or_lists():
    assert read_sizes("4..6", "vehicles") == [4, 5, 6]
    assert read_sizes("9, 2..8:3,5", "vehicles") == [2, 5, 8, 9]


@pytest.mark.parametrize(
    "asked",
    [{"vehicles": bad} for bad in ("6..4", "", "1..x", "1..5:0", "-1", "0..99999999", [1.5], [])]
    + [{"vehicle_cost": bad} for bad in ("nan", "inf", "-1", "4,5", "1e-99")]
    + [{"plant": "East"}, {"time_limit": 0}, {"vehicles": "1..99", "capacity": "1..99"}],
)
def test_nonsense_is_refused_before_any_search(searches, asked):
    with pytest.raises(InputError):
        sweep(PAPER, workers=1, **asked)
    assert searches == []


def test_with_several_plants_the_one_whose_bays_vary_must_be_named():
    with pytest.raises(InputError, match="--plant"):
        sweep(Scenario.model_validate(tiny_fields(0, plants=2)), vehicles=1, capacity=1)
