"""The plans that recent cycles ended at, which a stage's workers share and recombine."""

from collections import deque
from threading import Lock

from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.jobs import Schedule

_MOST_PLANS, _MOST_LOADS = 60, 8000
_NEW_PLANS = 4
_MOST_SHARE = 0.15
"""Of the work, for recombining."""
_SECONDS_TO_BEGIN = 2
"""CP-SAT must be imported first."""


class Elite:
    def __init__(self, state: SearchState) -> None:
        room = min(_MOST_PLANS, _MOST_LOADS // max(1, state.problem.loads))
        self._state, self._plans = state, deque[Schedule](maxlen=max(_NEW_PLANS, room))
        self._lock, self._new, self._credit = Lock(), 0, 0.0
        self._least_seconds: float = _SECONDS_TO_BEGIN

    def add(self, plan: Schedule, work: float) -> float:
        """Keep a plan that took so much work, and recombine if that is due. Returns its work."""
        with self._lock:
            self._plans.append(plan)
            self._new, self._credit = self._new + 1, self._credit + _MOST_SHARE * work
            is_due = self._new >= _NEW_PLANS and self._credit > 0
            if not is_due or self._state.remaining < self._least_seconds:
                return 0.0
            plans, self._new, self._least_seconds = list(self._plans), 0, 0.2
        from cpsched.solvers.fast.cpsat.recombination import recombine

        spent = recombine(self._state, plans)
        with self._lock:
            self._credit -= spent
        return spent
