"""Seeded reports for a tiny day: tickets that stray from its plan, and events of every kind."""

from random import Random

STEPS = ("start", "depart", "deliver", "leave", "back")


def tickets_for(plan, now, seed, lateness=3):
    """Tickets for most of the loads that should have started, with the times reported by now."""
    random, free, tickets = Random(seed), {}, []
    for load in plan.loads:
        delay = max(random.randint(0, lateness), free.get(load.truck, 0) - load.start)
        if load.reserved or load.start + delay >= now or random.random() < 0.15:
            continue
        times = {}
        for step in STEPS:
            times[step] = getattr(load, step) + delay
            delay += random.choice([0, 0, 1, lateness])
        free[load.truck] = times["back"]
        ticket = {"ticket": str(len(tickets)), "order": load.order, "plant": load.plant}
        ticket |= {"vehicle": "/".join(load.truck)}
        if load.quantity:
            ticket["quantity"] = load.quantity / random.choice([1, 1, 1, 2])
        tickets.append(ticket | {step: time for step, time in times.items() if time <= now})
    return tickets


def any_event(scenario, now, random):
    order, plant = random.choice(scenario.orders), random.choice(scenario.plants).id
    about, truck = {"order": order.id}, {"vehicle": "/".join(random.choice(scenario.trucks).key)}
    soon = now + random.randint(1, 10)
    kinds = [
        {"kind": "cancel", **about},
        {"kind": "confirm", **about},
        {"kind": "promise", "time": random.randint(*order.window), **about},
        {"kind": "order", "order": {"id": order.id, "max_gap": random.randint(0, 3)}},
        {"kind": "order", "order": {"id": order.id, "requested": order.requested + 5}},
        {"kind": "down", **truck},
        {"kind": "down", "until": soon, **truck},
        {"kind": "down", "plant": plant},
        {"kind": "down", "plant": plant, "until": soon},
        {"kind": "late", "minutes": random.randint(1, 5), **truck},
        {"kind": "eta", "time": soon + 5, **truck},
        {"kind": "move", "plant": plant, **truck},
        {"kind": "assign", **about, **truck},
        {"kind": "assign", "time": soon, **about},
        {"kind": "clock"},
    ]
    return random.choice(kinds) | {"at": now}


def odd_ticket(scenario, now, random):
    """A load of any order on any truck from any plant, whatever the rules say."""
    truck, plant = random.choice(scenario.trucks), random.choice(scenario.plants)
    where = {"vehicle": "/".join(truck.key), "plant": plant.id}
    ticket = {"ticket": f"odd {now}", "order": random.choice(scenario.orders).id, **where}
    status = {"status": "rejected"} if random.random() < 0.15 else {}
    return {"kind": "ticket", "at": now, "start": now - random.randint(0, 2), **ticket, **status}
