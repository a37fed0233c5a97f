"""A seeded dispatcher, who has an ordinary messy day, and what must hold whatever is reported.

The dispatcher sees only the board. Reports come late, twice and out of order, some are undone, and
on half of the days the work runs over midnight with every time written as a bare clock time.
"""

from collections import Counter
from decimal import Decimal
from itertools import count
from random import Random

STEPS = ("start", "depart", "deliver", "pour", "leave", "back")


def messy_scenario(seed):
    """Like trucks for an even seed, and a real fleet for an odd one. Most have noise, and some
    traffic."""
    random, opens = Random(seed), 22 * 60 + 30 if seed % 4 > 1 else 7 * 60
    is_real = seed % 2

    def trucks(*names):
        sizes = [{"id": name, "size": random.choice([8, 8, 10])} for name in names]
        return sizes if is_real else random.choice([list(names), len(names)])

    def order(number):
        plants = random.choice([("N",), ("S",), ("N", "S")])
        return {
            "id": f"job{number}",
            "requested": opens + 15 * random.randint(0, 8),
            "quantity": random.choice([4, 8, 13, 16, 24]),
            "outbound": {plant: random.randint(8, 25) for plant in plants},
            "mix": random.choice(["C25", "C25", "C40"]),
            "status": "will-call" if random.random() < 0.15 else "firm",
            "plus": random.random() < 0.15,
            "required": random.random() < 0.1,
        }

    north = {"id": "N", "capacity": 1, "vehicles": trucks("N1", "N2", "N3"), "travel": {"S": 15}}
    costs = {"roams": seed % 8 > 3, "cost": 50, "time_cost": 1, "transfer_cost": 1}
    pace = {"rate": 30} if is_real else {"unload": 15, "load_size": 8}
    return {
        "plants": [north, {"id": "S", "capacity": 1, "vehicles": trucks("S1", "S2")}],
        "vehicle_defaults": costs if is_real else {},
        "defaults": {"manufacture": 6, "wash": 5, "unit_value": 150, "max_late": 40, **pace}
        | {"late_penalty": 3, "max_gap": 12, "gap_penalty": 2, "shelf_life": 90, "notice": 30}
        | {"travel_cost": 1},
        "orders": [order(number) for number in range(4)],
        "traffic": {"7:30-8:30": 1.4, "23:00-0:10": 1.3} if seed % 3 == 2 else {},
        "noise": "none" if seed % 5 == 4 else None,
    }


def clock(minute):
    return f"{minute // 60 % 24}:{minute % 60:02}"


class Dispatcher:
    def __init__(self, seed, scenario):
        self.random, self._numbers = Random(seed), count(1)
        self.now = min(order["requested"] for order in scenario["orders"]) - 45
        self._sent, self._delayed = [], []

    def reports(self, board):
        """What reaches the desk in the next few minutes, each to be sent by itself."""
        random = self.random
        self.now += random.randint(4, 14)
        made = [*self._steps(board), *self._batches(board)]
        made += [self._call(board) for _ in range(random.choice([0, 1, 1, 2]))]
        made = [{"id": f"e{next(self._numbers)}", "at": clock(self.now), **x} for x in made]
        due, self._delayed = self._delayed, [x for x in made if random.random() < 0.12]
        due += [each for each in made if each not in self._delayed]
        due += random.sample(self._sent, min(len(self._sent), random.randint(0, 1)))
        random.shuffle(due)
        return [{"id": f"tick{self.now}", "at": clock(self.now), "kind": "clock"}, *due]

    def note(self, event):
        """It was accepted."""
        self._sent.append(event)

    def _steps(self, board):
        for truck in board["trucks"]:
            action, load = truck["action"], truck["load"]
            is_due = (truck["due"] or 0) <= self.now + 3 or not (action and action["stamps"])
            if action and is_due and self.random.random() < (0.8 if load else 0.3):
                event = {key: x for key, x in action["event"].items() if key != "id"}
                yield event | dict.fromkeys(action["stamps"], clock(self.now))

    def _batches(self, board):
        for batch in (plant["batches"][0] for plant in board["plants"] if plant["batches"]):
            if batch["load"]["times"]["start"] <= self.now + 5 and self.random.random() < 0.9:
                event = batch["action"]["event"] | {"start": clock(self.now)}
                if self.random.random() < 0.15:
                    event["vehicle"] = self.random.choice(board["trucks"])["id"]
                if self.random.random() < 0.1:
                    event["quantity"] = self.random.choice([3, 6])
                ticket = {"ticket": f"t{next(self._numbers)}"}
                yield {key: x for key, x in event.items() if key != "id"} | ticket

    def _call(self, board):
        random, soon = self.random, self.now + self.random.randint(10, 70)
        order, plant = random.choice(board["orders"])["id"], random.choice("NS")
        truck = {"vehicle": random.choice(board["trucks"])["id"]}
        out = [load for load in board["loads"] if load["ticket"] and "back" not in load["reported"]]
        ticket = {"ticket": random.choice(out)["ticket"] if out else "none"}
        new = {"id": f"call{self.now}", "requested": clock(soon), "quantity": 6, "outbound": 12}
        choices = [x["event"] for alert in board["alerts"] for x in alert["choices"]]
        changes = [
            {"quantity": random.choice([5, 12, 20])},
            {"requested": clock(soon)},
            {"status": random.choice(["hold", "firm", "will-call"])},
        ]
        return random.choice(
            [
                *({"kind": "order", "order": {"id": order, **change}} for change in changes),
                {"kind": "order", "order": new},
                {"kind": random.choice(["cancel", "confirm", "confirm"]), "order": order},
                {"kind": "pause", "order": order} | random.choice([{}, {"until": clock(soon)}]),
                {"kind": random.choice(["resume", "resume", "finish"]), "order": order},
                {"kind": "promise", "order": order, "time": clock(soon)},
                {"kind": "down", **truck} | random.choice([{}, {"until": clock(soon)}]),
                {"kind": "down", "plant": plant, "until": clock(soon)},
                {"kind": "late", "minutes": random.randint(5, 25), **truck},
                {"kind": "eta", "time": clock(soon), **truck},
                {"kind": "move", "plant": plant, **truck},
                {"kind": "assign", "order": order, **truck},
                {"kind": "ticket", "status": random.choice(["void", "rejected"]), **ticket},
                {"kind": "ticket", **ticket, **truck},
                {"kind": "divert", "order": order, **ticket},
                {"kind": "undo", "event": random.choice(self._sent or [{"id": "none"}])["id"]},
                *choices[:2],
            ]
        )


def assert_is_sound(state, plan, board):
    """`state` is a fresh fold of the accepted events, and `plan` has passed the checker."""
    now, facts = plan.now, [x for x in (*plan.loads, *plan.history) if x.ticket]
    coming = [load for load in plan.loads if not load.ticket]
    _every_ticket_is_accounted_for(state, facts)
    for name, order in state.orders.items():
        made = sum(x.quantity for x in plan.loads if x.order == name and x.ticket)
        to_come = sum(x.quantity or 0 for x in coming if x.order == name)
        is_short = any((x.order, x.kind) == (name, "unfinished") for x in plan.breaches)
        if order.wanted and (made or to_come) and not is_short:
            assert to_come == max(order.quantity - made, 0), name
        assert order.wanted or not to_come
    out = {truck["id"]: truck for truck in board["trucks"]}
    for load in coming:
        truck = out[state.names.id(load.truck)]
        assert load.start >= max([now, *(x.back for x in facts if x.truck == load.truck)])
        assert truck["status"] != "down" or load.start >= (truck["due"] or float("inf"))

    def key(order, number, truck, start, ticket):
        return order, number, truck, start, ticket or ""

    shown = (
        key(x["order"], x["number"], x["truck"], x["times"]["start"], x["ticket"])
        for x in board["loads"]
    )
    planned = (
        key(x.order, x.load, state.names.id(x.truck), x.start, x.ticket) for x in (*facts, *coming)
    )
    assert Counter(shown) == Counter(planned)


def _every_ticket_is_accounted_for(state, facts):
    """Each is in the plan once with its quantity, unless it was voided before it left."""
    placed = {load.ticket: load for load in facts}
    assert len(placed) == len(facts) and placed.keys() <= state.tickets.keys()
    for number, ticket in state.tickets.items():
        if ticket.is_whole and (ticket.status != "void" or set(ticket.times()) != {"start"}):
            assert (placed[number].order, placed[number].start) == (ticket.order, ticket.start)
            assert ticket.quantity in (None, Decimal(placed[number].quantity))
