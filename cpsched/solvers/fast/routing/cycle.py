"""Telling how far a cycle of annealing has got."""

from time import monotonic

from cpsched.solvers.fast.search_state import SearchState

_SECONDS_A_STEP, _FEWEST_STEPS = 0.01, 60


class Cycle:
    """For a cycle of that `length`: in real seconds if it is `timed`, and else in nominal ones."""

    def __init__(self, length: float, timed: bool = False) -> None:
        self._length, self._timed = length, timed
        self._began, self._spent = monotonic(), 0.0

    @classmethod
    def within(cls, state: SearchState, length: float, following: float) -> "Cycle":
        """With several workers, a cycle takes all the time left if the `following` seconds would
        not fit after it. A lone worker's runs must repeat, so it only counts its work."""
        if state.control.workers > 1 and 0.5 < state.remaining < length + following:
            return cls(0.98 * state.remaining - 0.1, timed=True)
        return cls(length)

    @property
    def progress(self) -> float:
        return (monotonic() - self._began if self._timed else self._spent) / self._length

    def step(self) -> float:
        """The work of the next step, which is counted as done."""
        work = min(_SECONDS_A_STEP, self._length / _FEWEST_STEPS)
        self._spent += work
        return work
