"""Days laid out by hand, so that what a page must show is known without a solver."""

from cpsched.dispatch.reading import day_at
from cpsched.model.decisions import Decision, per_load
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.live.carried import plan_of
from cpsched.model.plan import Assignment, Change, Plan, Unserved
from cpsched.model.scenario import Scenario
from cpsched.model.work import Absence
from cpsched.solvers.assembly import checked

MARKUP = "</script><b>x"


def two_plants():
    """North pours `slab` on trucks 1, 2 and 1; South serves `shed`; `barn` is left out."""
    scenario = Scenario.model_validate(
        {
            "name": f"Day {MARKUP}",
            "plants": [
                {"id": "North", "capacity": 1, "vehicles": 2},
                {"id": "South", "capacity": 1, "vehicles": [f"Bo {MARKUP}", "Idle"]},
            ],
            "defaults": {"manufacture": 10, "unload": 15, "wash": 5, "unit_value": 100},
            "orders": [
                {"id": "slab", "requested": 480, "outbound": {"North": 20}, "quantity": 20}
                | {"load_size": 8, "spacing": 30, "max_gap": 20, "gap_penalty": 2},
                {"id": "shed", "requested": 540, "outbound": {"South": 30}, "quantity": 5}
                | {"loads": 1, "max_late": 20, "late_penalty": 3, "label": MARKUP},
                {"id": "barn", "requested": 490, "outbound": {"North": 25, "South": 60}}
                | {"quantity": 4, "loads": 1},
            ],
        }
    )
    served = [Assignment("slab", "North", (480, 510, 550)), Assignment("shed", "South", (550,))]
    unserved = (Unserved(order="barn", reason=f"no truck is free {MARKUP}"),)
    return scenario, Plan(loads=lay_out(scenario, per_load(served)), unserved=unserved)


def replanned():
    """At 8:05 North's truck 2 goes down with load 2 aboard, and the pour of `slab` is cancelled."""
    scenario, plan = two_plants()
    first, second, third = plan.loads_by_order()["slab"]
    (was,) = plan.loads_by_order()["shed"]
    scenario = scenario.model_copy(update={"orders": scenario.orders[1:]})
    return scenario, Plan(
        loads=lay_out(scenario, per_load([Assignment("shed", "South", (540,))])),
        unserved=plan.unserved,
        now=485,
        events=(Absence(kind="down", plant="North", vehicle="2", since=485),),
        history=(first, second),
        changes=(
            Change(kind="cancelled", order="slab", load=3, was=third),
            Change(kind="moved", order="shed", load=1, was=was),
        ),
    )


def numbered(offsets=(0,) * 12):
    """Orders 1 to 12 each take a truck of `north`, in reverse: order 1 is on truck 12.

    Order 30, for the hospital, is left out. Each order arrives its offset after the request.
    """
    times = {"manufacture": 0, "outbound": 20, "unload": 15, "max_early": 30, "max_late": 30}
    orders = [{"id": str(number), "requested": 480} for number in range(1, 13)]
    scenario = Scenario.model_validate(
        {
            "plants": [
                {"id": "north", "capacity": 1, "vehicles": 12},
                {"id": "south", "capacity": 1, "vehicles": ["Spare"]},
            ],
            "defaults": times,
            "orders": [*orders, {"id": "30", "requested": 480, "label": "Hôpital Saint-Éloi"}],
        }
    )
    loads = (
        lay_out(scenario, per_load([Assignment(str(n), "north", (480 + offset,))]))[0].model_copy(
            update={"vehicle": str(13 - n)}
        )
        for n, offset in enumerate(offsets, 1)
    )
    return scenario, Plan(loads=tuple(loads))


def handed_over():
    """At 6:00 North's truck 2 goes down, so `barn` moves to South, whose `Idle` is 30 min late."""
    scenario, _ = two_plants()
    (was,) = lay_out(scenario, per_load([Assignment("barn", "North", (490,))]))
    (load,) = lay_out(scenario, per_load([Assignment("barn", "South", (490,))]))
    return scenario, Plan(
        loads=(load.model_copy(update={"vehicle": "Idle"}),),
        now=360,
        events=(
            Absence(kind="down", plant="North", vehicle="2", since=360),
            Absence(kind="late", plant="South", vehicle="Idle", since=360, minutes=30),
        ),
        changes=(
            Change(
                kind="reassigned", order="barn", load=1, was=was.model_copy(update={"vehicle": "2"})
            ),
        ),
    )


def real_fleet():
    """North's `T1` and South's `1` pour `slab` from North through a pump; `patio` is a will-call.

    `T1` loads at 7:30, is back at 8:32, takes its break at 11:00 and is back from `patio` at 13:16.
    `1` drives over from 7:20, loads at 7:45, and is back at South at 8:54.
    """
    lunch = {"minutes": 30, "earliest": "11:00", "latest": "12:00"}
    details = {"Mix": "030", "Site": f"=Élan {MARKUP}", "plant": "kept as text"}
    scenario = Scenario.model_validate(
        {
            "plants": [
                {"id": "North", "capacity": 1, "vehicles": [{"id": "T1", "size": 8}]}
                | {"travel": {"South": 25}},
                {"id": "South", "capacity": 1, "vehicles": [{"count": 1, "size": 10}]},
            ],
            "vehicle_defaults": {"roams": True, "cost": 100, "time_cost": 1, "break": lunch}
            | {"starts": "7:20"},
            "pumps": {"boom": 1},
            "defaults": {"manufacture": 10, "rate": 40, "unit_value": 100, "max_gap": 10},
            "orders": [
                {"id": "slab", "requested": "8:00", "quantity": 14, "details": details}
                | {"outbound": {"North": 20, "South": 30}, "pump": "boom", "setup": 45},
                {"id": "patio", "requested": "13:00", "quantity": 4, "outbound": {"North": 10}}
                | {"status": "will-call", "label": "Mrs Rose"},
                {"id": "shed", "requested": "9:00", "quantity": 2, "outbound": 5, "status": "hold"},
            ],
        }
    )
    decisions = [
        Decision("slab", 480, "North", "North", "North", "T1"),
        Decision("slab", 495, "North", "South", "South", "1"),
        Decision("patio", 780, "North", "North", "North", "T1"),
    ]
    return scenario, checked(scenario, as_plan(scenario, lay_out(scenario, decisions)))


def ticketed():
    """At 8:05 `slab` is cancelled with one load on site, and `kerb` has been phoned in."""
    scenario, plan = two_plants()
    ticket = {"ticket": "T7", "order": "slab", "plant": "North", "vehicle": "1", "quantity": 8}
    kerb = {"id": "kerb", "requested": 560, "outbound": {"North": 20}, "quantity": 3, "loads": 1}
    events = [
        {"kind": "ticket", "at": 484, "start": 452, "depart": 463, "deliver": 484} | ticket,
        {"kind": "order", "at": 484, "order": kerb},
        {"kind": "cancel", "at": 485, "order": "slab"},
    ]
    day = day_at(scenario, plan, 485, events=events)
    new = Decision("kerb", 560, "North", "North", "North", "2")
    coming = [*day.pours["shed"].coming, *lay_out(day.scenario, [new])]
    changes = (Change(kind="added", order="kerb", load=1),)
    return scenario, checked(day.scenario, plan_of(day, coming, changes=changes))
