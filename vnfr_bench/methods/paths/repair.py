"""Complete a partial plan greedily, and evict other sections where one finds no room."""

from collections import Counter
from collections.abc import Iterator, Mapping
from heapq import heapify, heappop, heappush
from math import inf

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.marginal_costs import added_fees, added_tolls, cheapest_within
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.routing import Floats, Found, Route

_MOST_PUSHES = 600
"""Then an attempt is given up; and sooner, after about one push for two sections."""

_WORK_PER_SEARCH = 6e-4
_WORK_PER_ARC = 1e-7
WORK_PER_LABEL = 5e-6


def search_within(taken: Ledger, section: int, tolls: Floats, fees: Floats, meter: Meter) -> Found:
    """The section's cheapest valid route in what ``taken`` leaves."""
    flat = taken.flat
    found = cheapest_within(taken, section, tolls, fees)
    arcs = flat.arcs * (flat.requests[section].functions + 1)
    meter.spend(_WORK_PER_SEARCH + _WORK_PER_ARC * arcs + WORK_PER_LABEL * found.labels)
    return found


def first_fits(flat: FlatProblem, options: Mapping[int, list[Route]]) -> Ledger:
    """From the highest rate down, each section takes the first of its routes that fits, if any."""
    ledger = Ledger(flat, {section: routes[0] for section, routes in options.items() if routes})
    troubled = {arc for _, arc in ledger.overloads()}
    for site in ledger.overfull():
        troubled.update(_pools_at(flat, site))
    options = {
        section: options[section]
        for section, route in ledger.routes.items()
        if troubled and not troubled.isdisjoint(flat.uses(section, route))
    }
    for section in options:
        ledger.remove(section)
    for section in sorted(options, key=lambda section: -flat.sections[section].rate):
        for route in options[section]:
            if ledger.fits(section, route):
                ledger.add(section, route)
                break
    return ledger


def _pools_at(flat: FlatProblem, site: int) -> list[int]:
    purchases = flat.purchases
    is_there = ((purchases.site == site) & (purchases.takes > 0)).any(axis=1)
    return np.flatnonzero(is_there[flat.resources.supplier]).tolist()


class Repair:
    """Finds room for the sections that ``ledger`` lacks.

    This is negotiated congestion: what has been overloaded is dearer to overload again, and a
    section that has had to push is the last to be pushed.
    """

    def __init__(self, ledger: Ledger, typical_cost: float, meter: Meter) -> None:
        self.flat = ledger.flat
        self.ledger = ledger
        self.meter = meter
        self._penalty = 10 * typical_cost
        self._history = np.ones(len(self.flat.resources))
        self._pushes: Counter[int] = Counter()

    def complete(self) -> Candidate | None:
        """A section that finds no room pushes others aside, which then look for theirs."""
        rates = self.flat.rates
        waiting = [(-rates[section], section) for section in self.ledger.missing()]
        heapify(waiting)
        while waiting:
            if (evicted := self.place(heappop(waiting)[1])) is None:
                return None
            for other in evicted:
                heappush(waiting, (-rates[other], other))
        return self.ledger.plan()

    def overload(self) -> Ledger | None:
        """A section that finds no room overloads as little as it can."""
        for section in sorted(self.ledger.missing(), key=lambda section: -self.flat.rates[section]):
            if not (route := self.fitting(section) or self._overloading(section)):
                return None
            self.ledger.add(section, route)
        return self.ledger

    def place(self, section: int) -> list[int] | None:
        """Give the section a route, and say which others lost theirs. None if it gets none."""
        if route := self.fitting(section):
            self.ledger.add(section, route)
            return []
        if self._pushes.total() > min(20 + len(self.flat.sections) / 2, _MOST_PUSHES):
            return None
        self._pushes[section] += 1
        if not (route := self._overloading(section)):
            return None
        self.ledger.add(section, route)
        return list(self._make_room(section, route))

    def _fees(self, section: int) -> Floats:
        ledger = self.ledger
        pools = self.flat.pools_for(section)
        fees = added_fees(ledger, section)
        fees += ~ledger.hosts_for(section) * self._penalty * self._history[pools]
        return np.where(ledger.emptied().hosts_for(section), fees, inf)

    def fitting(self, section: int) -> Route | None:
        """The route that adds least to the cost, of those that overload nothing."""
        tolls = added_tolls(self.ledger, section)
        fees = self._fees(section)
        return search_within(self.ledger, section, tolls, fees, self.meter).route

    def _overloading(self, section: int) -> Route | None:
        flat = self.flat
        rate = self.flat.rates[section]
        excess = np.clip(1 - self.ledger.room(section) / rate, 0, 1)
        tolls = self._penalty / rate * self._history[: flat.arcs] * (excess + (excess > 0) / 4)
        fees = self._fees(section)
        return search_within(self.ledger.emptied(), section, tolls, fees, self.meter).route

    def _make_room(self, section: int, route: Route) -> Iterator[int]:
        flat = self.flat
        ledger = self.ledger
        limits = ledger.arc_limits[flat.state[section]]
        for arc in route.arcs:
            for group in flat.groups_of[section]:
                while (excess := ledger.load[group][arc] - limits[arc]) > 0:
                    yield self._evict(section, arc, group, excess)
        for pool in flat.pools_of(section, route):
            install = flat.resources.supplier[pool]
            for site in flat.purchases.site[install][flat.purchases.takes[install] > 0]:
                while ledger.left[site] < 0:
                    self._history[pool] += 1
                    pools = _pools_at(flat, site)
                    yield self._evict(section, *self._least_needed(section, pools))
            while ledger.bought[install] > ledger.most[install]:
                yield self._evict(section, *self._least_needed(section, [pool]))

    def _least_needed(self, section: int, pools: list[int]) -> tuple[int, int, float]:
        """The pool whose last instance is easiest to do without: with a group, and its excess."""
        flat = self.flat
        resources = self.flat.resources
        ledger = self.ledger
        options = []
        used_pools = flat.pools_of(section, ledger.routes[section])
        state = flat.state.item(section)
        for pool in pools:
            count = ledger.bought.item(resources.supplier.item(pool))
            if count > resources.need(state, pool, used_pools.count(pool) * flat.rates[section]):
                free = resources.free[flat.group_state, pool]
                beyond = [load.get(pool, 0.0) for load in ledger.load] - free
                group = int(beyond.argmax())
                excess = beyond[group] - (count - 1) * resources.supply[pool]
                options.append((excess * self._history[pool], pool, group, excess))
        return min(options)[1:]

    def _evict(self, section: int, resource: int, group: int, excess: float) -> int:
        """Of those that have pushed least: the smallest that ends the excess, else the largest."""
        flat = self.flat
        routes = self.ledger.routes
        self._history[resource] += 1
        users = [
            (self._pushes[other], rate < excess, abs(rate - excess), other)
            for other in flat.groups[group]
            if (route := routes.get(other)) and other != section
            if resource in (route.arcs if resource < flat.arcs else flat.pools_of(other, route))
            for rate in [flat.sections[other].rate]
        ]
        evicted = min(users)[-1]
        self.ledger.remove(evicted)
        return evicted
