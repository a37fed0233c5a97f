"""The checker's rules for real fleets, each broken in a plan that is otherwise good.

The good plan is the frozen sample of format 2, whose times and totals were worked out on paper.
"""

from decimal import Decimal
from pathlib import Path

import pytest

from cpsched import Load, Plan, Scenario, check, load, load_plan
from cpsched.model.live.carried import state_of
from cpsched.model.plan import Breach, Break, Transfer
from cpsched.model.truck_names import TruckNames
from cpsched.model.trucks.days import complete_days, shifts_worked
from cpsched.model.work import Absence

SAMPLES = Path(__file__).parents[1] / "files" / "format2"
DAY = load(SAMPLES / "scenario.yaml")
CLAIMING = load_plan(SAMPLES / "plan.json")
GOOD = CLAIMING.model_copy(update={"totals": None, "stages": ()})
(TRANSFER,) = GOOD.transfers
TIMES = ("start", "depart", "deliver", "leave", "back")


def day(**changes):
    """The scenario with fields changed, by the name of an order, of a truck or of a key."""
    fields = DAY.model_dump()
    items = [item for plant in fields["plants"] for item in plant["vehicles"]]
    parts = {part["id"] or "south": part for part in (*fields["orders"], *items)}
    for name, change in changes.items():
        if name in parts:
            parts[name].update(change)
        else:
            fields[name] = change
    return Scenario.model_validate(fields)


def plan(order=None, number=1, *, later=0, base=GOOD, **changes):
    """The plan with one load changed or, with no order, its own fields."""
    if order is None:
        return (
            Plan(**dict(base) | changes) if "events" in changes else base.model_copy(update=changes)
        )

    def changed(x):
        return x.model_copy(update={name: getattr(x, name) + later for name in TIMES} | changes)

    loads = (changed(x) if (x.order, x.load) == (order, number) else x for x in base.loads)
    return base.model_copy(update={"loads": tuple(loads)})


def without(order, number, base=GOOD):
    return plan(
        base=base, loads=tuple(x for x in base.loads if (x.order, x.load) != (order, number))
    )


def drive(**changes):
    return plan(transfers=(TRANSFER.model_copy(update=changes),))


def rest(start, end, vehicle="T14"):
    return plan(breaks=(Break(home="north", vehicle=vehicle, start=start, end=end),))


def broken(plan=GOOD, scenario=DAY):
    return {violation.rule for violation in check(scenario, plan).violations}


def lunch(earliest, latest):
    return {"break_": {"minutes": 30, "earliest": earliest, "latest": latest}}


def test_the_good_plan_passes_with_its_totals():
    assert check(DAY, CLAIMING).violations == ()
    assert check(DAY, GOOD).totals.model_dump() == CLAIMING.totals.model_dump()


@pytest.mark.parametrize("figure", ["value", "vehicles", "quantity", "vehicle_cost"])
def test_a_wrong_total_is_refused(figure):
    assert broken(plan(totals=CLAIMING.totals.model_copy(update={figure: 5}))) == {"totals"}


CORRUPTED = {
    "no transfer to where it loads": (plan(transfers=()), "place"),
    "a transfer too quick": (drive(start=385), "transfer"),
    "a transfer into its load": (drive(start=385, end=410), "vehicle_overlap"),
    "a transfer before the shift": (drive(start=329, end=354), "shift"),
    "left at another plant": (plan("slab", 2, to="north", back=457), "home"),
    "back as if to another plant": (plan("slab", 2, back=457), "times"),
    "unloaded faster than the rate": (plan("patio", leave=845, back=855), "times"),
    "not the least load": (plan("slab", 3, quantity=Decimal("0.25")), "quantity"),
    "a load too few": (without("slab", 3), "loads"),
    "a plus load with a quantity": (plan("wall", 2, quantity=Decimal(3)), "quantity"),
    "a plus load that is batched": (plan("wall", 2, reserved=False), "reserved"),
    "a will-call that is batched": (plan("patio", reserved=False), "reserved"),
    "a firm load that is reserved": (plan("slab", reserved=True), "reserved"),
    "a step under the unloading before": (plan("slab", 3, later=-4), "spacing"),
    "a step past the gap": (plan("slab", 3, later=13), "max_gap"),
    "another plant's truck name": (plan("slab", 3, vehicle="T14"), "vehicle"),
    "a break during a load": (rest(630, 660, "T22"), "break"),
    "a break too short": (rest(630, 659), "break"),
    "a break too late": (rest(781, 811), "break"),
    "a break that is not owed": (rest(630, 660, "mini"), "break"),
    "a break of no truck": (rest(630, 660, "T99"), "vehicle"),
}


@pytest.mark.parametrize("name", CORRUPTED)
def test_a_corrupted_plan_breaks_just_its_rule(name):
    corrupted, rule = CORRUPTED[name]
    assert broken(corrupted) == {rule}


@pytest.mark.parametrize(
    ("part", "field", "just_kept", "just_broken", "rule"),
    [
        ("T22", "starts", "8:30", "8:31", "shift"),
        ("T22", "starts", 510, 511, "shift"),
        ("T14", "ends", "14:16", "14:15", "shift"),
        ("T14", "longest_day", 459, 458, "longest_day"),
        ("south", "roams", True, False, "roams"),
        ("slab", "split", True, False, "one_plant"),
        ("slab", "needs", [], ["conveyor"], "needs"),
        ("slab", "teardown", 47, 48, "pump"),
        ("wall", "setup", 62, 63, "pump"),
        ("slab", "finish_by", 448, 447, "finish_by"),
        ("slab", "shelf_life", 41, 40, "shelf_life"),
        ("slab", "pin", {"time": 420}, {"plant": "north"}, "pin"),
        ("slab", "status", "firm", "cancelled", "order_status"),
        ("slab", "status", "firm", "hold", "order_status"),
        ("wall", "manufacture", {"north": 10}, {"north": 9}, "times"),
        ("T22", "unload", 15, 14, "times"),
    ],
)
def test_each_limit_holds_to_the_minute(part, field, just_kept, just_broken, rule):
    assert broken(scenario=day(**{part: {field: just_kept}})) == set()
    assert broken(scenario=day(**{part: {field: just_broken}})) == {rule}


@pytest.mark.parametrize(
    ("window", "rules"),
    [((480, 639), set()), ((481, 639), {"break"}), ((481, 640), set())],
)
def test_time_before_or_after_a_trucks_day_counts_as_its_break(window, rules):
    assert broken(scenario=day(T22=lunch(*window))) == rules  # T22 works from 510 to 640


def test_an_even_share_must_fit_its_truck():
    scenario = day(patio={"loads": 1, "quantity": 9})
    assert broken(plan("patio", quantity=None, leave=854, back=864), scenario) == {"size"}


def test_a_load_ends_only_at_a_plant_that_the_order_returns_to():
    home = Transfer(home="north", vehicle="T14", from_="south", to="north", start=856, end=881)
    away = plan("patio", to="south", base=plan(transfers=(TRANSFER, home)))
    assert broken(away) == {"to"}
    assert broken(away, day(patio={"return_": {"south": 10}})) == set()


def test_a_transfer_needs_a_road():
    plants = [plant.model_copy(update={"travel": {}}) for plant in DAY.plants]
    assert broken(scenario=DAY.model_copy(update={"plants": plants})) == {"transfer"}


def test_a_second_pump_takes_a_second_pour():
    assert broken(scenario=day(slab={"teardown": 200}, pumps={"boom 32": 2})) == set()
    assert broken(scenario=day(pumps={"boom 32": 0})) == {"pump"}


def test_a_truck_that_is_free_during_manufacture_need_only_be_there_to_depart():
    just_in_time = drive(start=392, end=417)
    assert broken(just_in_time, day(vehicle_during_manufacture=False)) == set()
    assert broken(just_in_time) == {"vehicle_overlap"}


def test_the_call_in_list_has_each_drivers_paid_and_worked_minutes():
    listed = [
        (x.truck.name, x.start, x.break_ and x.break_.start, x.end, x.worked_minutes, x.cost)
        for x in shifts_worked(DAY, GOOD)
    ]
    assert listed == [
        ("1", 384, None, 472, 88, 120 + 66 + 25),
        ("T14", 397, 630, 856, 84, Decimal("464.25")),
        ("2", 407, None, 478, 71, Decimal("173.25")),
        ("T22", 510, None, 640, 130, Decimal("217.5")),
    ]


def test_each_days_shift_counts_by_itself():
    tomorrow = day(patio={"requested": 840 + 1440})
    verdict = check(tomorrow, plan("patio", later=1440, base=plan(breaks=())))
    assert verdict.ok
    assert verdict.totals.vehicles == 4
    assert verdict.totals.vehicle_cost == 1066 + 120 - Decimal("0.75") * (459 - 50 - 34)


def test_facts_are_excused_their_trucks_hours_but_new_loads_are_not():
    tight = {"starts": "8:00", "ends": "8:10", "longest_day": 5, "break_": "none", "roams": False}
    assert broken(plan(now=410), day(south=tight)) == set()
    assert broken(plan(now=410), day(T14={"starts": "8:00"})) == set()
    assert broken(plan(now=410), day(T14={"longest_day": 458})) == {"longest_day"}


def test_a_break_that_the_facts_rule_out_is_excused():
    scenario = day(T14=lunch(390, 440))
    assert broken(plan(now=410, breaks=()), scenario) == set()
    assert broken(plan(now=380, breaks=()), scenario) == {"break"}


def test_a_truck_with_no_new_load_still_drives_home_unless_it_is_down():
    away = plan("slab", 2, to="north", back=457, base=plan(now=460))
    assert broken(away) == {"home"}
    facts = {"now": 460, "transfers": away.transfers}
    transfers, _ = complete_days(DAY, away.loads, **facts)
    assert [(x.from_, x.start, x.end) for x in transfers] == [
        ("south", 384, 409),
        ("north", 460, 485),
    ]
    assert broken(plan(base=away, transfers=transfers)) == set()

    down = (Absence(kind="down", plant="south", vehicle="1", since=450),)
    assert complete_days(DAY, away.loads, absences=down, **facts)[0] == (TRANSFER,)
    assert broken(plan(base=away, events=down)) == set()
    assert broken(plan(base=away, events=down, transfers=transfers)) == {"vehicle_down"}

    late = (Absence(kind="late", plant="south", vehicle="1", since=450, minutes=20, until=477),)
    assert complete_days(DAY, away.loads, absences=late, **facts)[0][-1].start == 457 + 20
    assert broken(plan(base=away, events=late, transfers=transfers)) == {"vehicle_late"}


def test_a_started_pour_keeps_its_pump_and_two_started_pours_are_excused():
    clashing = day(slab={"teardown": 48})
    assert broken(plan(now=500), clashing) == {"pump"}
    assert broken(plan(now=511), clashing) == set()


def test_the_plus_load_of_a_pour_under_way_is_optional():
    verdict = check(DAY, without("wall", 2, plan(now=511)))
    assert verdict.ok and verdict.totals.quantity == Decimal("30.25")


def test_a_reserved_load_never_starts():
    assert broken(plan(now=575)) == set()
    assert broken(plan(now=576)) == {"reserved"}


def test_a_will_call_stays_its_notice_ahead_of_now():
    assert broken(without("wall", 2, plan(now=750))) == set()
    assert broken(without("wall", 2, plan(now=751))) == {"notice"}


def test_the_rest_of_a_pour_under_way_takes_any_unused_numbers():
    assert broken(plan("slab", 3, load=7, base=plan(now=400))) == set()
    assert broken(plan("slab", 3, load=1, base=plan(now=400))) == {"loads"}
    assert broken(plan("slab", 3, load=7)) == {"loads"}


def test_an_unfinished_pour_counts_the_quantity_that_it_delivers():
    short = without("slab", 3, plan(now=400))
    assert broken(short) == {"loads"}
    listed = (Breach(order="slab", load=3, minutes=0, kind="unfinished"),)
    verdict = check(DAY, plan(base=short, breaches=listed))
    assert verdict.ok and verdict.totals.quantity == Decimal("28.25")
    saved = Decimal("173.25") + 60 + 6  # the third truck, its driving and its gap
    assert verdict.totals.value == Decimal("3130.5") - 2 * 150 + saved


def lending(north, south, **more):
    return Scenario(
        plants=[
            {"id": "North", "capacity": 1, "vehicles": north} | more,
            {"id": "South", "capacity": 1, "vehicles": south},
        ],
        defaults={"manufacture": 10, "unload": 30, "max_late": 120, "requested": 420},
        orders=[
            {"id": "wall", "outbound": {"South": 30}},
            {"id": "patio", "outbound": {"North": 15}},
        ],
    )


def lent_plan(start, **fields):
    """S1 is out for South from 380 until 480, and then loads at North."""
    wall = dict(zip(TIMES, (380, 390, 420, 450, 480), strict=True))
    patio = {name: start + after for name, after in zip(TIMES, (0, 10, 25, 55, 70), strict=True)}
    same = {"load": 1, "bay": 1, "vehicle": "S1"}
    loads = [
        Load(order="wall", plant="South", **same, **wall),
        Load(order="patio", plant="North", **same, **patio),
    ]
    return Plan(loads=loads, now=420, **fields)


def test_a_lent_truck_is_one_truck():
    scenario = lending(["N1", "S1"], ["S2"])
    assert broken(lent_plan(479), scenario) == {"vehicle_overlap"}
    verdict = check(scenario, lent_plan(480))
    assert verdict.ok and verdict.totals.vehicles == 1
    late = [Absence(kind="late", plant="South", vehicle="S1", since=420, minutes=1)]
    assert broken(lent_plan(480, events=late), scenario) == {"vehicle_late"}


def test_a_lent_truck_drives_over_where_the_scenario_says_how_long_that_takes():
    scenario = lending(["S1"], ["S2"], travel={"South": 20})
    assert broken(lent_plan(500), scenario) == {"place"}
    loads = state_of(scenario, lent_plan(500)).plan.loads
    transfers, _ = complete_days(scenario, loads, now=420)
    assert broken(lent_plan(500, transfers=transfers), scenario) == set()


def test_only_a_name_that_one_other_plant_has_moves():
    assert stored(lending(["S1"], ["S1"]), "South", "S1") == ("South", "S1")
    assert stored(lending(["101"], ["102"]), "South", "101") == ("North", "101")
    assert stored(lending(3, 2), "South", "3") == ("South", "3")
    assert stored(lending(["3"], 2), "South", "3") == ("South", "3")


def stored(scenario, *truck):
    return TruckNames(scenario).stored(truck)
