"""The arrays that a soft search adds to a workspace."""

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.routing import records
from cpsched.solvers.fast.kernels.routing.records import Workspace
from cpsched.solvers.fast.routing.bound import Guide
from cpsched.solvers.fast.routing.packing import Packed

_MOST_ENTRIES = 2_000_000
"""In a table by minute, and by resource or plant."""
_MOST_POTENTIALS = 8_000_000
_MOST_ADAPTED = 100_000
"""The most potentials, by pool, plant and minute, that are adapted in every sweep."""
_MOST_SLOTS, _MOST_VALUES = 600, 200_000


def can_soften(packed: Packed) -> bool:
    lines = len(packed.day.problem.resources) + packed.day.plants + packed.jobs["carriers"].max()
    return bool(lines * packed.length <= _MOST_ENTRIES)


class Softened:
    """`w` shares its plan with the workspace that it is made from, whose dual costs must be none.
    Making it turns that search soft.

    If the search `adapts` the trucks' prices, each pool has a zone of its own at each plant.
    Otherwise all pools share one, and the prices stay the guide's. Trucks that cost money are not
    adapted, since their idle time is not worth less for there being more of it.
    """

    def __init__(self, packed: Packed, blank: Workspace, guide: Guide | None, seed: int) -> None:
        plants, resources, length = packed.day.plants, len(blank.free), packed.length
        shifts = packed.shifts[: len(packed.day.outsets)]
        if guide and (max(guide.pools) + 1) * plants * length > _MOST_POTENTIALS:
            guide = None
        pools = np.array(guide.pools) if guide else shifts["type"]
        is_free = not any(blank.tariffs[name][-1].any() for name in ("fixed", "minute", "overtime"))
        self.adapts = is_free and (pools.max() + 1) * plants * length <= _MOST_ADAPTED
        pools = pools * bool(guide or self.adapts)
        shape = pools.max() + 1, plants, length
        zones = np.arange(shape[0] * plants).reshape(shape[:2]) % (2**31 if self.adapts else plants)
        lines = resources + zones.max() + 1
        potentials = np.zeros(shape, np.float32)
        rates = np.zeros((lines, length), np.float32)
        if guide:
            falls = _by_minute(-np.diff(guide.potentials), guide.step, length)
            potentials[:, :, 1:] = -falls[:, :, :-1].cumsum(2)
            rates[:resources] = _by_minute(np.diff(guide.prices), guide.step, length)
            if self.adapts:
                rates[resources:] = falls.reshape(-1, length)
        carriers, nodes = (int(packed.jobs[name].max()) for name in ("carriers", "nodes"))
        noise = np.random.default_rng(seed).gumbel(size=records.NOISE + length)
        self.w = blank._replace(
            potentials=potentials,
            zones=(resources + zones).astype(np.int32),
            rates=rates,
            overloads=np.zeros((lines, length), np.float32),
            surcharges=np.zeros((lines, length), np.float32),
            idle=np.zeros((lines, length), np.int32),
            slots=np.zeros(_MOST_SLOTS, records.SLOT),
            nodes=np.zeros((3, nodes), np.int32),
            values=np.zeros(_MOST_VALUES, np.float32),
            lines=np.zeros((records.FIRST_CARRIER + 2 * carriers, 2 * length), np.float32),
            noise=noise.astype(np.float32),
        )
        self.w.shifts["overload"], self.w.shifts["pool"][: len(pools)] = 0, pools
        params = self.w.params[0]
        params["soft"], params["coarseness"], params["record"], params["moves_left"] = (
            1,
            0,
            -np.inf,
            0,
        )


def _by_minute(by_cell: NDArray[np.float32], step: int, length: int) -> NDArray[np.float32]:
    """Prices of cells of so many minutes, shared out evenly among the minutes."""
    shared = (np.maximum(by_cell, 0) / step).astype(np.float32)
    return np.repeat(shared, step, -1)[..., :length]
