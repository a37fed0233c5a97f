"""One order tried at one plant with like trucks, with any of its rules set aside in turn."""

from collections.abc import Collection, Sequence
from functools import cached_property

from cpsched.model.order import Order
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import Resource, ResourceKind
from cpsched.solvers.problem.hours import Hours
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Source, Use
from cpsched.solvers.problem.sources import Site, too_old
from cpsched.solvers.problem.spans import UNBOUNDED, Window

BOTH: tuple[ResourceKind, ...] = ("bay", "vehicle")


class Attempt:
    """The order must name the plant. `occupancy` is what the other orders leave free."""

    def __init__(self, compiler: Compiler, occupancy: Occupancy, order: Order, site: Site) -> None:
        self._compiler, self.occupancy, self.order, self.site = compiler, occupancy, order, site
        self.loads, self.source = order.load_count, self._source(site)
        self.uses: dict[ResourceKind, Use] = {
            compiler.resources[use.resource].kind: use for use in self.source.mode.uses
        }

    @property
    def age(self) -> int:
        """Minutes from the start of manufacture to the end of unloading."""
        return self.source.lead + self.source.mode.unloading

    @property
    def too_old(self) -> bool:
        return too_old(self.order, self.source)

    def resource(self, kind: ResourceKind) -> Resource:
        return self.occupancy.resources[self.uses[kind].resource]

    def narrowed(self, window: Window) -> Window:
        """The window for the first arrival, less what now, release and finish_by rule out."""
        source = self._at_any_hour
        latest = source.last - (self.loads - 1) * source.step
        return max(window[0], source.ready), min(window[1], latest)

    def earliest(
        self,
        window: Window,
        needs: Collection[ResourceKind] = BOTH,
        *,
        max_gap: int | None = None,
        keep_hours: bool = True,
        occupancy: Occupancy | None = None,
    ) -> tuple[int, ...] | None:
        """The earliest arrivals that begin in the window, if only these resources were needed."""
        source = self.source if keep_hours else self._at_any_hour
        if len(needs) < len(BOTH):
            uses = tuple(use for kind, use in self.uses.items() if kind in needs)
            source = source._replace(mode=source.mode._replace(uses=uses))
        if max_gap is not None:
            source = source._replace(slack=max_gap)
        return (occupancy or self.occupancy).earliest(source, self.loads, window)

    def latest(self, window: Window) -> tuple[int, ...] | None:
        return self.occupancy.latest(self.source, self.loads, window)

    @cached_property
    def _at_any_hour(self) -> Source:
        if self.site.hours.always_open:
            return self.source
        return self._source(self.site._replace(hours=Hours(self._compiler.scenario, None)))

    def _source(self, site: Site) -> Source:
        source = self._compiler.plain(self.order, site, (-UNBOUNDED, UNBOUNDED))
        assert source is not None
        return source


def attempts(compiler: Compiler, occupancy: Occupancy, order: Order) -> Sequence[Attempt]:
    """An attempt at each plant that may serve the order."""
    sites = (site for site in compiler.plants_of(order) if order.travel(site.id))
    return [Attempt(compiler, occupancy, order, site) for site in sites]
