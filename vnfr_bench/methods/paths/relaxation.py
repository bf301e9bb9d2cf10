"""Column generation: the master and the pricer take turns until no route is attractive."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import ZERO, Master, Point
from vnfr_bench.methods.paths.pricing import Pricer, Quote
from vnfr_bench.methods.paths.rows import least_installs
from vnfr_bench.routing import Ints, Route

_FIRST_ESCAPE, _DEARER, _DEAREST_ESCAPE = 2.0, 30.0, 1e8
"""An escape's cost, as a multiple of what its section and an average one would cost alone."""


@dataclass(frozen=True)
class Round:
    point: Point
    quote: Quote
    bound: float
    """On the plans within the master's limits on x and z, if every section was priced."""

    @property
    def has_escapes(self) -> bool:
        return bool(self.point.escapes.max() > ZERO)


class Relaxation:
    def __init__(self, indexed: Indexed, rounding_cuts: bool = True) -> None:
        self.indexed, self.pricer = indexed, Pricer(indexed)
        self.alone, offers = self.pricer.first_routes()
        """What each section costs by itself: infinite if it cannot be protected."""
        costs = np.where(self.alone < inf, self.alone, 0)
        self.typical_cost = typical = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        self.master = Master(
            indexed, typical, list(least_installs(indexed)) if rounding_cuts else []
        )
        self.master.add(offers)
        self._escapes, self._markup = costs + typical, _FIRST_ESCAPE
        self.master.set_escapes(self._markup * self._escapes)
        self.everyone = np.arange(len(costs))

    def rounds(self) -> Iterator[Round]:
        """There is none at all if the limits on x and z contradict each other."""
        master = self.master
        point = master.solve()
        while point:
            quote = self.quote(point, self.everyone, self.pricer.alone)
            yield Round(point, quote, quote.prices.bound(quote.least))
            if master.add(quote.offers):
                point = master.solve()
            elif quote.is_final:
                return

    def until_served(self, dearest: float = _DEAREST_ESCAPE) -> Iterator[Round]:
        """Rounds, with ever dearer escapes while any is taken. None if a section has no route."""
        while self.alone.max() < inf:
            latest = None
            for latest in self.rounds():
                yield latest
            if latest is None or not latest.has_escapes or self._markup >= dearest:
                return
            self._markup *= _DEARER
            self.master.set_escapes(self._markup * self._escapes)

    def quote(self, point: Point, free: Ints, taken: Ledger) -> Quote:
        """Price the ``free`` sections in what ``taken`` leaves, at the last point solved."""
        worth = point.duals[: len(self.everyone)]
        return self.pricer.quote(self.master.prices(point), worth, free, taken)

    def routes_in(self, point: Point) -> list[list[Route]]:
        """For each section, the routes that have a share, the largest first."""
        mix, routes = self.mix(point), self.master.routes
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
