"""What `learn` found, and how well that did on days that it had not seen."""

import datetime as dt

from cpsched.model.base import Frozen
from cpsched.model.learned import Learned


class Trial(Frozen):
    """One step's root mean square error, in minutes, over so many `loads` of the days held out: by
    the `stated` figures, and by those `learned` from the days before."""

    step: str
    loads: int
    stated: float
    learned: float
    is_used: bool


class Learning(Frozen):
    """`held_out` counts the latest days, and `set_aside` what was not used, by why."""

    days: int
    since: dt.date | None
    until: dt.date | None
    tickets: int
    held_out: int
    findings: tuple[str, ...]
    trials: tuple[Trial, ...]
    set_aside: dict[str, int]
    learned: Learned
