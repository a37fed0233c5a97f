"""What is near what: the ways from sites to plants, and the trucks and jobs around a job."""

import numpy as np

from cpsched.solvers.fast.kernels.routing.records import FAR, WAY, Records
from cpsched.solvers.fast.routing.day import RoutedDay, pour_of

_NEAR_JOBS = 40
_JOBS_COMPARED = 1000
_WEIGHT_OF_A_DRIVE = 3
"""Jobs whose plants are a minute's drive apart are as far apart as jobs this many minutes are."""


def ways(day: RoutedDay) -> Records:
    """From each site to each plant: first for a truck that does not roam, then for one that does.
    Of equally quick ways, the one with the fewest minutes of transfers is taken."""
    jobs, plants = len(day.jobs), np.arange(day.plants)
    found = np.zeros((2, jobs + day.plants, day.plants), WAY)
    direct = np.full((jobs + day.plants, day.plants), FAR)
    direct[jobs + plants, plants] = 0
    via = np.repeat(plants[:, None], day.plants, 1)
    found["to"][0], found["to"][1, jobs:], found["minutes"][1, jobs:] = plants, via, day.drives
    for j, job in enumerate(day.jobs):
        returns = pour_of(job).returns
        ends = np.array(sorted(returns, key=lambda plant: -returns[plant]))
        backs = direct[j, ends] = [returns[plant] for plant in ends]
        minutes = np.minimum(np.array(backs)[:, None] + day.drives[ends], FAR)
        best = minutes.argmin(0)
        row = found[1, j]
        row["minutes"], row["to"], row["back"] = (
            minutes[best, plants],
            ends[best],
            direct[j, ends[best]],
        )
    found["minutes"][0], found["back"][0] = direct, direct % FAR
    return found


def near_shifts(day: RoutedDay) -> Records:
    """For each plant, the shifts that may load there, those that start out nearest first. A row
    ends with -1 in place of the others."""
    shifts = day.problem.shifts
    starts = np.array([outset.plant for outset in day.outsets])
    roams = np.array([shift.roams for shift in shifts])
    away = np.minimum(day.drives[starts].T, FAR - 1)  # a load may lead where no road does
    away[~roams & (starts != np.arange(day.plants)[:, None])] = FAR
    order = np.argsort(away, axis=1, kind="stable")
    order[np.take_along_axis(away, order, 1) == FAR] = -1
    return np.ascontiguousarray(order, np.int32)


def near_jobs(day: RoutedDay, records: Records) -> Records:
    """For each job, the nearest in time and place, in order. A job on its own has itself."""
    jobs = records[: len(day.jobs)]
    middle = (jobs["earliest"] + jobs["latest"]) // 2 + jobs["fewest"] * jobs["quickest"] // 2
    apart = _WEIGHT_OF_A_DRIVE * np.minimum(day.drives, 60)
    by_time, count = np.argsort(middle, kind="stable"), max(1, min(_NEAR_JOBS, len(jobs) - 1))
    found = np.empty((len(jobs), count), np.int32)
    for first in range(0, len(jobs), 100):
        block = by_time[first : first + 100]
        others = by_time[max(0, first - _JOBS_COMPARED) : first + 100 + _JOBS_COMPARED]
        distance = np.abs(middle[block, None] - middle[others]).astype(np.int64)
        distance += apart[jobs["plant"][block, None], jobs["plant"][others]]
        distance[block[:, None] == others] = FAR
        found[block] = others[np.argsort(distance, axis=1, kind="stable")[:, :count]]
    return found
