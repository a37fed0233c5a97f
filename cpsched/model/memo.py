"""Results that a frozen model works out once."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

_Model = TypeVar("_Model")
_Result = TypeVar("_Result")

SLOT = "_worked_out"
"""A class that uses `once` lists this in its `__slots__`."""


def once(work_out: Callable[[_Model], _Result]) -> Callable[[_Model], _Result]:
    """Keep a method's result in a slot, which copying, comparing and pickling all pass over.

    `functools.cached_property` would hand its result on to a `model_copy` with other fields.
    """

    @wraps(work_out)
    def kept(model: _Model) -> _Result:
        try:
            known = object.__getattribute__(model, SLOT)
        except AttributeError:
            object.__setattr__(model, SLOT, known := {})
        if work_out not in known:
            known[work_out] = work_out(model)
        return cast(_Result, known[work_out])

    return kept
