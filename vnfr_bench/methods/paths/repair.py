"""From a mix of routes to a plan, greedily."""

from collections import Counter
from collections.abc import Iterator, Mapping
from heapq import heapify, heappop, heappush
from math import inf

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import Point
from vnfr_bench.methods.paths.relaxation import Relaxation
from vnfr_bench.routing import Floats, Route

_MOST_PUSHES = 600
"""Then an attempt is given up; and sooner, after about one push for two sections."""


def rounded(relaxation: Relaxation, point: Point) -> Ledger:
    return first_fits(relaxation.indexed, dict(enumerate(relaxation.routes_in(point))))


def first_fits(indexed: Indexed, options: Mapping[int, list[Route]]) -> Ledger:
    """From the highest rate down, each section takes the first of its routes that fits, if any."""
    ledger = Ledger(indexed, {section: routes[0] for section, routes in options.items() if routes})
    troubled = {arc for _, arc in ledger.overloads()}
    for node in ledger.overfull():
        troubled.update(range(indexed.arcs + node, indexed.resources, indexed.nodes))
    options = {
        section: options[section]
        for section, route in ledger.routes.items()
        if troubled and not troubled.isdisjoint(indexed.uses(section, route))
    }
    for section in options:
        ledger.remove(section)
    for section in sorted(options, key=lambda section: -indexed.sections[section].rate):
        for route in options[section]:
            if ledger.fits(section, route):
                ledger.add(section, route)
                break
    return ledger


class Repair:
    """Finds room for the sections that ``ledger`` lacks.

    It remembers its quarrels: what has been overloaded is dearer to overload again, and a section
    that has had to push is the last to be pushed.
    """

    def __init__(self, relaxation: Relaxation, ledger: Ledger) -> None:
        self.indexed, self.pricer, self.ledger = relaxation.indexed, relaxation.pricer, ledger
        self._penalty = 10 * relaxation.typical_cost
        self._quarrels = np.ones(self.indexed.resources)
        self._pushes: Counter[int] = Counter()

    def complete(self) -> Ledger | None:
        """A section that finds no room pushes others aside, which then look for theirs."""
        rates = self.indexed.rates
        waiting = [(-rates[section], section) for section in self._missing()]
        heapify(waiting)
        while waiting:
            if (evicted := self.place(heappop(waiting)[1])) is None:
                return None
            for other in evicted:
                heappush(waiting, (-rates[other], other))
        return self.ledger

    def overload(self) -> Ledger | None:
        """A section that finds no room overloads as little as it can."""
        for section in sorted(self._missing(), key=lambda section: -self.indexed.rates[section]):
            if not (route := self._fitting(section) or self._overloading(section)):
                return None
            self.ledger.add(section, route)
        return self.ledger

    def place(self, section: int) -> list[int] | None:
        """Give the section a route, and say which others lost theirs. None if it gets none."""
        if route := self._fitting(section):
            self.ledger.add(section, route)
            return []
        if self._pushes.total() > min(20 + len(self.indexed.sections) / 2, _MOST_PUSHES):
            return None
        self._pushes[section] += 1
        if not (route := self._overloading(section)):
            return None
        self.ledger.add(section, route)
        return list(self._make_room(section, route))

    def _missing(self) -> list[int]:
        return [s for s in range(len(self.indexed.sections)) if s not in self.ledger.routes]

    def _fees(self, section: int) -> Floats:
        indexed, ledger = self.indexed, self.ledger
        pools, needs = indexed.pools_for(section), ledger.installs_needed(section)
        opening = indexed.opening_cost * (ledger.placed == 0)
        fees = needs * indexed.install_cost[pools] + (needs > 0) * opening
        fees += ~ledger.hosts_for(section) * self._penalty * self._quarrels[pools]
        return np.where(ledger.emptied().hosts_for(section), fees, inf)

    def _fitting(self, section: int) -> Route | None:
        tolls = np.zeros(self.indexed.arcs)
        return self.pricer.search(section, tolls, self._fees(section), self.ledger).route

    def _overloading(self, section: int) -> Route | None:
        indexed, rate = self.indexed, self.indexed.rates[section]
        loads = self.ledger.peaks(indexed.groups_of[section])[: indexed.arcs]
        excess = np.clip((loads + rate - indexed.digraph.capacities) / rate, 0, 1)
        tolls = self._penalty / rate * self._quarrels[: indexed.arcs] * (excess + (excess > 0) / 4)
        return self.pricer.search(section, tolls, self._fees(section), self.ledger.emptied()).route

    def _make_room(self, section: int, route: Route) -> Iterator[int]:
        indexed, ledger = self.indexed, self.ledger
        for arc in route.arcs:
            for group in indexed.groups_of[section]:
                while (excess := ledger.load[group][arc] - indexed.digraph.capacity[arc]) > 0:
                    yield self._evict(section, arc, group, excess)
        for node, pool in zip(route.hosts, indexed.pools_of(section, route), strict=True):
            while ledger.installs[pool] > ledger.most[pool]:
                yield self._evict(section, *self._least_needed(section, [pool]))
            while ledger.slots_left(node) < 0:
                self._quarrels[pool] += 1
                pools = range(indexed.arcs + node, indexed.resources, indexed.nodes)
                yield self._evict(section, *self._least_needed(section, list(pools)))

    def _least_needed(self, section: int, pools: list[int]) -> tuple[int, int, float]:
        """The pool whose last instance is easiest to do without: with a group, and its excess."""
        indexed, ledger, options = self.indexed, self.ledger, []
        own = indexed.pools_of(section, ledger.routes[section])
        for pool in pools:
            count = ledger.installs.item(pool)
            if count > indexed.installs_for(pool, own.count(pool) * indexed.rates[section]):
                load, group = max((load.get(pool, 0.0), g) for g, load in enumerate(ledger.load))
                excess = load - indexed.spare[pool] - (count - 1) * indexed.max_rate[pool]
                options.append((excess * self._quarrels[pool], pool, group, excess))
        return min(options)[1:]

    def _evict(self, section: int, resource: int, group: int, excess: float) -> int:
        """Of those that have pushed least: the smallest that ends the excess, else the largest."""
        indexed, routes = self.indexed, self.ledger.routes
        self._quarrels[resource] += 1
        users = [
            (self._pushes[other], rate < excess, abs(rate - excess), other)
            for other in indexed.groups[group]
            if (route := routes.get(other)) and other != section
            if resource
            in (route.arcs if resource < indexed.arcs else indexed.pools_of(other, route))
            for rate in [indexed.sections[other].rate]
        ]
        self.ledger.remove(other := min(users)[-1])
        return other
