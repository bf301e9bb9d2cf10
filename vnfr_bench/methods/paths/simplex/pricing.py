"""Pricing: the routes that would improve the master, and the least price of any route.

Dijkstra prices all sections at once, blind to latency and to what a walk uses twice. So its prices
are lower bounds. Where its walk is no valid backup, a label search prices that section exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.repair import search_within
from vnfr_bench.methods.paths.simplex.attractive_hosts import (
    Stops,
    chosen,
    dismiss,
    in_order,
    on_loops,
    on_walks,
)
from vnfr_bench.methods.paths.simplex.prices import Prices
from vnfr_bench.routing import Batch, Corridors, Floats, Ints, Route, latency_of

_FEW_STEPS = 15_000
"""A problem this small is priced on the whole network, which saves rounds."""

_NEAR = 4
"""A corridor that lacks only so many short arcs is widened before it is known to be too narrow."""
_WORK_PER_BATCH = 2e-3
_WORK_PER_STEP = 2e-7
_WORK_PER_ROUTE = 3e-5

Columns = list[tuple[int, Route]]


@dataclass(frozen=True)
class Pricing:
    prices: Prices
    least: Floats
    """For each section, a lower bound on the price of its routes."""
    columns: Columns
    is_final: bool
    """False if some corridor was too narrow to tell, and has been widened."""


class Pricer:
    def __init__(self, flat: FlatProblem, meter: Meter) -> None:
        self.flat = flat
        self.meter = meter
        self.alone = Ledger(flat)
        self.corridors = Corridors(flat.digraph, flat.requests, flat.may_host)
        self.floor = np.zeros(len(flat.sections))
        """What each section's routes cost at least, at any prices."""

    def first_routes(self) -> tuple[Floats, Columns]:
        """A good route for each section, and its cost if it were alone and paid for its hosts."""
        flat = self.flat
        corridors = self.corridors
        prices = Prices.at_cost(self.flat)
        costs = np.full(len(flat.sections), inf)
        routes = dict[int, Route]()
        waiting = np.arange(len(flat.sections), dtype=np.int64)
        is_small = (flat.first_function[-1] + len(waiting)) * flat.arcs < _FEW_STEPS
        for part in corridors.parts(len(waiting)):
            radius = costs[part] if is_small else self._first_radius(prices, waiting[part])
            corridors.cut(waiting[part], radius)
        while len(waiting):
            for batch in self._batches(waiting):
                sections = batch.sections
                stops = batch.stops
                weights = prices.of_steps(batch)
                hosts = sections[batch.owner[stops]], batch.copy[stops], ~batch.item[stops]
                weights[stops] = prices.to_install(*hosts)
                costs[sections], direct = batch.search(weights)
                if not flat.resources.unit_price.any():
                    self.floor[sections] = np.minimum(direct, self._reach(sections))
                done = np.flatnonzero(costs[sections] < inf)
                routes.update(zip(sections[done].tolist(), batch.best_routes(done), strict=True))
            waiting = waiting[(costs[waiting] == inf) & (corridors.radius[waiting] < inf)]
            corridors.widen(waiting, costs[waiting])
        columns = []
        for section in range(len(flat.sections)):
            route: Route | None = routes.get(section)
            if route is None or not self.is_valid(section, route, self.alone):
                tolls, fees = prices.of_section(section)
                positions, nodes = np.nonzero(fees < inf)
                fees[fees < inf] = prices.to_install(np.full_like(nodes, section), positions, nodes)
                costs[section], route, _ = search_within(
                    self.alone, section, tolls, fees, self.meter
                )
            if route:
                columns.append((section, route))
        return costs, columns

    def price(self, prices: Prices, worth: Floats, sections: Ints, taken: Ledger) -> Pricing:
        """Offer routes that are priced below their section's ``worth``, and fit ``taken``."""
        flat = self.flat
        cutoff = worth - 1e-9 * np.abs(worth)
        sections = sections[self.floor[sections] < cutoff[sections]]
        wanted = worth[sections] / flat.rates[sections]
        corridors = self.corridors
        short = wanted - corridors.radius[sections]
        near = (short > 0) & (short <= _NEAR * corridors.short_arc)
        corridors.cut(sections[near], wanted[near])
        batches = list(self._batches(sections))
        stops = self._attractive(prices, cutoff, batches, taken)
        prices, stops = dismiss(prices, worth, stops)

        # A walk is attractive only if it has such a stop for each of its functions.
        cheapest_stop = np.full(flat.first_function[-1], inf)
        np.minimum.at(cheapest_stop, stops.function, stops.price)
        least = np.minimum(np.maximum.reduceat(cheapest_stop, flat.first_function[:-1]), cutoff)
        stops = stops[least[stops.section] < cutoff[stops.section]]
        narrow = sections[self._reach(sections) < least[sections]]
        wanted = least[narrow] / flat.rates[narrow]
        least[narrow] = self._reach(narrow)
        self.corridors.widen(narrow, wanted)

        columns = []
        doubtful = set()
        for section, route in self._routes(batches, chosen(flat, stops)):
            if route and self.is_valid(section, route, taken):
                columns.append((section, route))
            else:
                doubtful.add(section)
        for section in sorted(doubtful):
            tolls, fees = prices.of_section(section)
            least[section], route, _ = search_within(taken, section, tolls, fees, self.meter)
            if route and least[section] < cutoff[section]:
                columns.append((section, route))
        return Pricing(prices, np.maximum(least, self.floor), columns, not len(narrow))

    def batches_within(self, sections: Ints, limits: Floats) -> Iterator[Batch]:
        """With corridors that hold every walk whose price is within its section's limit."""
        while (narrow := self._reach(sections) < limits).any():
            self.corridors.widen(sections[narrow], (limits / self.flat.rates[sections])[narrow])
        return self._batches(sections)

    def weights(self, prices: Prices, batch: Batch, taken: Ledger) -> Floats:
        """The price of each step, or infinity where ``taken`` leaves no room."""
        weights = prices.of_steps(batch)
        if taken.routes:
            moves = np.flatnonzero(batch.item >= 0)
            has_room = taken.has_room(batch.sections, batch.owner[moves], batch.item[moves])
            weights[moves[~has_room]] = inf
        return weights

    def _first_radius(self, prices: Prices, sections: Ints) -> Floats:
        """As far as the best host for the first function, and a little more for the bans."""
        flat = self.flat
        lengths = self.corridors.lengths_via(sections)
        hosting = sections[:, None], np.zeros(1, np.int64), np.arange(flat.nodes, dtype=np.int64)
        costs = flat.rates[sections, None] * lengths + prices.to_install(*hosting)
        best = np.where(flat.may_host(*hosting), costs, inf).argmin(axis=1)
        return lengths[np.arange(len(sections)), best] + self.corridors.short_arc

    def _reach(self, sections: Ints) -> Floats:
        """A walk that leaves its section's corridor costs more than this."""
        reach: Floats = self.flat.rates[sections] * self.corridors.radius[sections] * (1 + 1e-12)
        return reach

    def _batches(self, sections: Ints) -> Iterator[Batch]:
        for batch in self.corridors.batches(sections):
            self.meter.spend(_WORK_PER_BATCH + _WORK_PER_STEP * len(batch.item))
            yield batch

    def _attractive(
        self, prices: Prices, cutoff: Floats, batches: list[Batch], taken: Ledger
    ) -> Stops:
        parts = []
        for number, batch in enumerate(batches):
            best, direct = batch.search(self.weights(prices, batch, taken))
            if self.flat.settings.rules == "paper":
                parts.append(on_loops(prices, batch.sections, direct, cutoff))
            if (best < cutoff[batch.sections]).any():
                parts.append(on_walks(self.flat, batch, number, cutoff))
        return in_order(self.flat, parts)

    def _routes(self, batches: list[Batch], stops: Stops) -> Iterator[tuple[int, Route | None]]:
        yield from ((section, None) for section in stops.section[stops.batch < 0].tolist())
        for number, batch in enumerate(batches):
            if (in_batch := stops.batch == number).any():
                routes = batch.routes_through(stops.step[in_batch])
                yield from zip(stops.section[in_batch].tolist(), routes, strict=True)

    def is_valid(self, section: int, route: Route, taken: Ledger) -> bool:
        request = self.flat.requests[section]
        self.meter.charge(_WORK_PER_ROUTE)
        repeats = len(set(route.arcs)) < len(route.arcs)
        if request.rules == "paper" and (repeats or not route.arcs):
            return False
        if latency_of(self.flat.digraph, route) > request.max_latency:
            return False
        is_plain = taken is self.alone and not repeats and len(route.hosts) == 1
        return is_plain or taken.fits(section, route)
