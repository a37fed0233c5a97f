"""How late the rest of a started pour could ever need to be."""

from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import DAY, NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks import shifts
from cpsched.solvers.problem.past import Past


def horizon(scenario: Scenario, state: Past) -> int:
    """Late enough for every load of the started pours to go alone, one after another, after
    everything that could hold it up. A pour is not held over for the drivers' next day."""
    now, length = state.now or 0, 0
    times = [now, *(hold.until for hold in state.holds), *state.away.values()]
    times += [trip.until for trips in state.trips.values() for trip in trips]
    for order in (order for order in scenario.orders if order.id in state.started):
        past, trip = state.started[order.id], 0
        last, plants = past.loads[-1], {load.plant for load in past.loads}
        for plant in scenario.plants:
            travel = order.travel(plant.id)
            if travel and (plant.id in plants or past.any_plant or order.split):
                trip = max(trip, (order.making(plant.id) or 0) + sum(travel))
                ends = (plant.opens, *(end for _, end in plant.closed))
                times += [end for end in ends if isinstance(end, int) and end < limits.MINUTES]
        trip = max(trip + order.unload + order.wash, last.back - last.start)
        length += (trip + order.least_step + order.max_gap + 1) * (len(past.due) + past.reserve)
        times += [past.due_at, order.window[0], order.release or now]
    worked = (shifts.shift_at(scenario, truck, now) for truck in scenario.truck_kinds)
    day_ends = max((shift.until for shift in worked), default=NEVER)
    return min(max(times) + length + DAY, day_ends)
