"""Column generation: the master and the pricer take turns until no route is attractive."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import WORK_PER_ENTRY, Ledger
from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.simplex.master import ZERO, Master, Point
from vnfr_bench.methods.paths.simplex.pricing import Pricer, Pricing
from vnfr_bench.routing import Ints, Route

_FIRST_MARKUP = 2.0
_DEARER = 30.0
_HIGHEST_MARKUP = 1e8
"""An artificial column's cost, over what its section and an average one would cost alone."""


@dataclass(frozen=True)
class Round:
    point: Point
    pricing: Pricing
    bound: float
    """On the plans within the master's limits on purchases, if every section was priced."""

    @property
    def has_artificials(self) -> bool:
        return bool(self.point.artificials.max() > ZERO)


class ColumnGeneration:
    def __init__(self, flat: FlatProblem, meter: Meter, cuts: Sequence[Cut] = ()) -> None:
        self.flat = flat
        self.meter = meter
        self.pricer = Pricer(flat, meter)
        self.alone, columns = self.pricer.first_routes()
        """What each section costs by itself: infinite if it cannot be protected."""
        costs = np.where(self.alone < inf, self.alone, 0)
        self.typical_cost = typical = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        self.master = Master(flat, meter, typical, cuts)
        self.master.add(columns)
        self._artificial_costs = costs + typical
        self._markup = _FIRST_MARKUP
        self.master.set_artificial_costs(self._markup * self._artificial_costs)
        self.everyone = np.arange(len(costs), dtype=np.int64)

    def rounds(self) -> Iterator[Round]:
        """There is none at all if the limits on purchases contradict each other."""
        master = self.master
        point = master.solve()
        while point:
            pricing = self.price(point, self.everyone, self.pricer.alone)
            yield Round(point, pricing, pricing.prices.bound(pricing.least))
            if master.add(pricing.columns):
                point = master.solve()
            elif pricing.is_final:
                return

    def until_served(self, dearest: float = _HIGHEST_MARKUP) -> Iterator[Round]:
        """Rounds, with ever dearer artificial columns while any is used. Each needs a route."""
        while self.alone.max() < inf:
            latest = None
            for latest in self.rounds():
                yield latest
            if latest is None or not latest.has_artificials or self._markup >= dearest:
                return
            self._markup *= _DEARER
            self.master.set_artificial_costs(self._markup * self._artificial_costs)

    def price(self, point: Point, free: Ints, taken: Ledger) -> Pricing:
        """Price the ``free`` sections in what ``taken`` leaves, at the last point solved."""
        worth = point.duals[: len(self.everyone)]
        return self.pricer.price(self.master.prices(point), worth, free, taken)

    def rounded(self, point: Point) -> Repair:
        """Each section takes the first route of its mix that fits. The rest await repair."""
        ledger = first_fits(self.flat, dict(enumerate(self.routes_in(point))))
        self.meter.charge(WORK_PER_ENTRY * len(self.everyone))
        return Repair(ledger, self.typical_cost, self.meter)

    def routes_in(self, point: Point) -> list[list[Route]]:
        """For each section, the routes that have a share, the largest first."""
        mix = self.mix(point)
        routes = self.master.routes
        return [[routes[number] for number in mix[section]] for section in range(len(self.alone))]

    def mix(self, point: Point) -> dict[int, list[int]]:
        """The same by their numbers in the master."""
        used = np.flatnonzero(point.shares > ZERO)
        used = used[np.argsort(-point.shares[used], kind="stable")]
        mix = defaultdict(list)
        for number, section in zip(
            used.tolist(), self.master.section_of[used].tolist(), strict=True
        ):
            mix[section].append(number)
        return mix
