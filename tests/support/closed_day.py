"""A day that is worked out by hand in the tests of `close`."""

import json

import cpsched

SCENARIO = """
name: Friday
date: 2027-03-05
timezone: America/Chicago
on_time_within: 5
plant:
  id: Mill
  capacity: 2
  vehicles:
    - {id: A, driver: "=Ana", pre_trip: 15, overtime: {after: 4h, time_cost: 1}}
    - {id: B, driver: Ben, min_paid: 4h}
    - {id: C}
    - {id: D, driver: Dee, starts: "20:00", ends: "5:00"}
vehicle_defaults: {size: 8}
defaults: {manufacture: 10, outbound: 20, unload: 0, rate: 24, max_late: 90, max_gap: 60}
orders:
  - {id: slab, customer: "=1+1", mix: C30, requested: "7:00", quantity: 22, free_time: 30}
  - {id: wall, customer: <b>Birch</b>, mix: C30, requested: "9:00", quantity: 8, free_time: 20}
  - {id: path, customer: "=1+1", mix: C30, requested: "10:30", quantity: 6}
  - {id: deck, customer: <b>Birch</b>, requested: "23:30", quantity: 16, free_time: 25}
"""

TICKETS = """\
Ticket,Order,Truck,Qty,Returned,Status,Loading,To job,On job,Pouring,To plant,At plant
1,slab,A,8,,,6:30,6:40,7:04,7:10,7:40,8:00
2,slab,B,8,,rejected,6:50,7:00,7:20,,7:35,7:55
3,slab,C,8,,,7:10,7:20,7:38,7:45,8:05,8:30
4,slab,A,8,2,,8:05,8:15,8:35,8:40,9:10,9:30
5,slab,B,8,,void,8:00,,,,,
7,wall,B,8,,,8:40,8:50,9:12,9:15,9:45,10:10
8,deck,D,8,,,22:55,23:05,23:25,23:30,23:55,0:15
9,deck,D,8,,,0:20,0:30,0:50,0:52,1:20,1:45
"""

EVENTS = [
    {"at": "9:40", "kind": "ticket", "ticket": "6", "order": "wall", "vehicle": "A", "quantity": 6},
    {"at": "9:50", "kind": "ticket", "ticket": "6", "depart": "9:50"},
    {"at": "10:00", "kind": "divert", "ticket": "6", "order": "path"},
    {"at": "11:00", "kind": "ticket", "ticket": "6", "deliver": "10:25", "pour": "10:30"},
    {"at": "11:15", "kind": "ticket", "ticket": "6", "leave": "10:50", "back": "11:15"},
]
"""Ticket 6 is batched for the wall, and sent on to the path."""


def written(folder, tickets=TICKETS):
    """The paths of the scenario, the tickets and the events."""
    paths = folder / "day.yaml", folder / "tickets.csv", folder / "events.jsonl"
    texts = SCENARIO, tickets, "\n".join(map(json.dumps, EVENTS))
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def closed(folder, tickets=TICKETS, events=(), **options):
    path, table, _ = written(folder, tickets)
    day = cpsched.load(path)
    reports = {"tickets": cpsched.load_tickets(table, day), "events": [*EVENTS, *events]}
    return cpsched.close(day, **reports, **options)
