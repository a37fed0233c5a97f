"""Carrying out a plan as it stands: each truck keeps its sequence, and delays are passed on."""

from collections import defaultdict, deque
from collections.abc import Generator, Iterator

from cpsched.dispatch.simulate.yard import Command, Drive, TruckStatus, Yard
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Plan
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Break, Load, Transfer

_Step = Load | Transfer | Break


class Follower:
    """Nothing starts before its planned time. A pour that is delayed keeps its planned pace.

    A load that can no longer be made as planned is passed over. `held_up` is the planned start of
    the longest-waiting load that could not be batched, or that was passed over.
    """

    def __init__(self, plan: Plan) -> None:
        now = -NEVER if plan.now is None else plan.now
        loads = sorted((x for x in plan.loads if not plan.has_started(x)), key=lambda x: x.start)
        drives = (each for each in plan.transfers if each.start >= now)
        steps: list[_Step] = [*drives, *(each for each in plan.breaks if each.end > now), *loads]
        self.steps: dict[TruckKey, deque[_Step]] = defaultdict(deque)
        for step in sorted(steps, key=lambda step: step.start):
            self.steps[step.truck].append(step)
        self.pours: dict[str, deque[Load]] = defaultdict(deque)
        for load in loads:
            self.pours[load.order].append(load)
        self._delays: dict[str, int] = defaultdict(int)
        self.held_up = NEVER

    def commands(self, yard: Yard) -> Iterator[Command]:
        """Loads go in their planned order, so that the one that has waited longest gets the bay."""
        due = [(x[0].start, key) for key, x in self.steps.items() if x and x[0].start <= yard.now]
        for _, key in sorted(due):
            yield from self._work(yard, yard.trucks[key], self.steps[key])
        for key, status in yard.trucks.items():
            is_left_over = status.place != key[0] and status.is_idle and not self.steps.get(key)
            if is_left_over and yard.routes.between(status.place, key[0]):
                yield Drive(key, key[0])

    def next_need(self, truck: TruckKey) -> int:
        """When the plan next has something for the truck."""
        return steps[0].start if (steps := self.steps.get(truck)) else NEVER

    def _work(self, yard: Yard, status: TruckStatus, steps: deque[_Step]) -> Iterator[Command]:
        while steps and (step := steps[0]).start <= yard.now:
            if isinstance(step, Load):
                is_done = yield from self._batch(yard, status, step)
            elif isinstance(step, Break):
                rested = yard.now - max(step.start, status.free_since)
                is_done = not status.jobs and rested >= step.end - step.start
            elif (is_done := status.is_idle) and status.place == step.from_:
                yield Drive(step.truck, step.to)
            if not is_done and not status.is_down:
                return
            steps.popleft()
            if isinstance(step, Load):
                self.pours[step.order].remove(step)

    def _batch(
        self, yard: Yard, status: TruckStatus, planned: Load
    ) -> Generator[Command, None, bool]:
        """Gives whether the planned load is done with."""
        name = planned.order
        if not yard.is_open(name):
            return True
        if status.place != planned.plant and status.is_idle:
            if not yard.routes.between(status.place, planned.plant):
                return True
            yield Drive(planned.truck, planned.plant)
        if self.pours[name][0] is not planned or yard.now < planned.start + self._delays[name]:
            return False
        may_be_out = not yard.scenario.vehicle_during_manufacture
        is_there = status.place == planned.plant and status.jobs <= may_be_out
        most = planned.quantity if len(self.pours[name]) > 1 else None
        load = yard.load(name, planned.truck, planned.plant, planned.to, most)
        answer = yard.answer(load)
        if answer == "yes" and is_there and not status.is_down:
            self._delays[name] = yard.now - planned.start
            yield load
            return True
        self.held_up = min(self.held_up, planned.start)
        return answer == "no"
