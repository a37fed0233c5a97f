"""A small day whose plan is written out, so that every expected time can be worked out by eye.

Making takes 8 minutes, the drive 15 and unloading 20.
"""

from cpsched.model.live.state import State
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.service.board.reading.board import read_board


def minute(clock):
    hours, minutes = clock.split(":")
    return 60 * int(hours) + int(minutes)


def scenario(**changes):
    late_starter = {"id": "S1", "starts": "9:00", "ends": "17:00"}
    fields = {
        "noise": "none",
        "plants": [
            {"id": "North", "capacity": 1, "vehicles": ["N1", "N2", "N3"], "travel": {"South": 25}},
            {"id": "South", "capacity": 1, "vehicles": [late_starter]},
        ],
        "vehicle_defaults": {"size": 8},
        "defaults": {"manufacture": 8, "outbound": 15, "unload": 20, "max_gap": 15, "max_late": 60},
        "orders": [
            {"id": "slab", "requested": "7:00", "quantity": 20, "details": {"Mix": "C30"}},
            {"id": "path", "requested": "9:00", "quantity": 4, "label": "Garden path"},
        ],
    }
    return Scenario.model_validate(fields | changes)


def load(order, number, vehicle, start, quantity, plant="North"):
    start = minute(start)
    times = {"depart": 8, "deliver": 23, "leave": 43, "back": 58}
    where = {"plant": plant, "bay": 1, "vehicle": vehicle, "quantity": quantity}
    later = {step: start + after for step, after in times.items()}
    return Load(order=order, load=number, start=start, **where, **later)


LOADS = (
    load("slab", 1, "N1", "6:37", 8),
    load("slab", 2, "N2", "6:57", 8),
    load("slab", 3, "N3", "7:17", 4),
    load("path", 1, "N1", "8:47", 4),
)


def ticket(number="T1", order="slab", vehicle="N1", quantity=8, **fields):
    """A first report. `fields` has its times, and is reported at the last of them."""
    times = [x for x in fields.values() if isinstance(x, str) and ":" in x]
    head = {"kind": "ticket", "at": times[-1], "ticket": number}
    return head | {"order": order, "vehicle": vehicle, "quantity": quantity} | fields


def state_after(*events, day=None):
    return State(day or scenario(), ticketed=True).after(events)


def board_at(now, *events, day=None, **plan):
    """The board with these events, under the morning's plan, which knows none of them."""
    state = state_after(*events, day=day)
    return read_board(state, Plan(**{"loads": LOADS} | plan), now and minute(now), 0)


def pressed(action, now):
    """The event that a click on the action's button sends."""
    return action.event | dict.fromkeys(("at", *action.stamps), now)


def row(rows, name):
    (found,) = (each for each in rows if each.id == name)
    return found
