"""Reduced-cost fixing: what each section could use in a plan that costs no more than a target."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import inf

import numpy as np

from vnfr_bench.methods.flows import Steps, all_steps
from vnfr_bench.methods.paths.repair import WORK_PER_LABEL
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.routing import Dominance, Ints, Plain, Priced, Route, search

_LABELS = 300
"""For listing one section's routes. Beyond that, flows are the smaller model."""
_WORK_PER_SECTION = 2e-4
_WORK_PER_SEARCH = 5e-3

_Host = tuple[bool, float, float]
"""Whether it is paid, the least length of a route by way of it, and that route's highest price."""

Options = list[list[Route] | Steps]


class ReducedCostFixing:
    """A section gets a list of routes if they are few, and otherwise steps."""

    def __init__(
        self,
        relaxation: ColumnGeneration,
        solved: Round,
        target: float,
        enforced: Sequence[set[int]],
    ) -> None:
        self.flat = relaxation.flat
        self.pricer = relaxation.pricer
        self.prices = solved.pricing.prices
        self.enforced = enforced
        self.limits = solved.pricing.least + (target - solved.bound) + 1e-9 * target
        """The highest price of each section's route."""
        self._watched_by_kind: dict[int, set[int]] = {}
        self._is_metered = self.flat.resources.unit_price.any()
        """Then prices, and not lengths, tell routes apart."""
        self._known = relaxation.routes_in(solved.point)

    def within(self, size: float) -> Options | None:
        """None if the lists would be longer than ``size`` together."""
        options: Options = []
        for option in self._options():
            options.append(option)
            if len(option) > 1:  # a single route needs no variable
                size -= len(option)
            if size < 0:
                return None
            self.pricer.meter.spend(_WORK_PER_SECTION)
        return options

    def _options(self) -> Iterator[list[Route] | Steps]:
        flat = self.flat
        everyone = np.arange(len(self.flat.sections), dtype=np.int64)
        for part in self.pricer.corridors.parts(len(everyone)):
            for section, hosts in zip(
                everyone[part].tolist(), self._hosts(everyone[part]), strict=True
            ):
                is_simple = len(flat.pools[section]) == 1 and not self._is_metered
                if is_simple and (routes := self._list(section, hosts)) is not None:
                    yield routes
                elif flat.requests[section].rules == "paper":  # a loop may lie anywhere
                    yield Steps([list(hosts)], all_steps(flat, section).arcs)
                else:
                    steps = self._steps(section)
                    routes = None if is_simple else self._list_within(section, steps)
                    yield steps if routes is None else routes

    def _hosts(self, sections: Ints) -> list[dict[int, _Host]]:
        """Those that each section's first function could have."""
        flat = self.flat
        prices = self.prices
        lengths = self.pricer.corridors.lengths_via(sections)
        if flat.settings.rules == "paper":
            loops = lengths.min(axis=1)[:, None] + flat.digraph.cost.cycle_lengths
            lengths = np.minimum(lengths, loops)
        costs = lengths * flat.rates[sections, None]
        owners, nodes = np.nonzero(costs <= self.limits[sections, None])
        users = sections[owners]
        hosting = users, np.zeros_like(nodes), nodes
        left = self.limits[users] - prices.of_hosts(*hosting) - prices.to_install(*hosting)
        keep = (costs[owners, nodes] <= left) & flat.may_host(*hosting)
        pools = flat.function_pool[flat.first_function[users]] + nodes
        paid = flat.needs_alone(users, pools) > 0
        hosts: list[dict[int, _Host]] = [{} for _ in sections]
        columns = owners, nodes, paid, lengths[owners, nodes], left
        for owner, node, is_paid, length, most in zip(
            *(c[keep].tolist() for c in columns), strict=True
        ):
            hosts[owner][node] = is_paid, length, most
        return hosts

    def _list(self, section: int, hosts: dict[int, _Host]) -> list[Route] | None:
        flat = self.flat
        request = self.flat.requests[section]
        watched = self._watched(section)
        first_pool = flat.pools[section][0]
        if not hosts:
            return []

        def is_watched(_: int, node: int) -> bool:
            return hosts[node][0] or first_pool + node in watched

        shortest = min([length for _, length, _ in hosts.values()])
        for route in self._known[section]:  # most sections need no search
            host = route.hosts[0]
            is_free = host in hosts and not is_watched(0, host)
            if route.length <= shortest and is_free and watched.isdisjoint(route.arcs):
                return [route]
        longest = max([most for _, _, most in hosts.values()]) / request.rate
        weights = Plain(flat.digraph.cost, request, lambda _, node: node in hosts)
        routes, bound, labels = search(
            weights, lambda *_: True, Dominance(watched, is_watched), longest, _LABELS
        )
        self.pricer.meter.charge(WORK_PER_LABEL * labels)
        if bound <= longest and bound < inf:
            return None
        toll = self.prices.tolls.for_section(section).item
        return [
            route
            for route in routes
            if request.rate * (route.length + sum(map(toll, route.arcs)))
            <= hosts[route.hosts[0]][2]
        ]

    def _list_within(self, section: int, steps: Steps) -> list[Route] | None:
        """For any number of functions. None if the steps are the smaller model."""
        flat = self.flat
        request = self.flat.requests[section]
        limit = self.limits[section]
        watched = self._watched(section)
        pools = flat.pools_for(section)
        is_paid = (flat.needs_alone(np.array(section), pools) > 0).tolist()
        tolls, every_fee = self.prices.of_section(section)
        fees = np.full(pools.shape, inf)
        for position, hosts in enumerate(steps.hosts):
            fees[position, hosts] = every_fee[position, hosts]

        def is_watched(position: int, node: int) -> bool:
            return is_paid[position][node] or pools.item(position, node) in watched

        arcs = request.rate * (flat.digraph.cost.weights + tolls)
        routes, bound, labels = search(
            Priced(flat.digraph, request, arcs, fees),
            partial(self.pricer.alone.can_host, section),
            Dominance(watched, is_watched, flat.digraph.cost),
            limit,
            _LABELS * request.functions,
        )
        self.pricer.meter.charge(WORK_PER_LABEL * labels)
        return None if (bound <= limit and bound < inf) or len(routes) > len(steps) else routes

    def _watched(self, section: int) -> set[int]:
        """What has a row or a toll. So a route that beats another is also priced no higher."""
        if (kind := self.flat.kinds[0].item(section)) not in self._watched_by_kind:
            tolled = set(np.flatnonzero(self.prices.tolls.for_section(section)).tolist())
            groups = self.flat.groups_of[section]
            enforced = set[int]().union(*map(self.enforced.__getitem__, groups))
            self._watched_by_kind[kind] = tolled.union(map(self.flat.resources.step.item, enforced))
        return self._watched_by_kind[kind]

    def _steps(self, section: int) -> Steps:
        self.pricer.meter.charge(_WORK_PER_SEARCH)
        prices = self.prices
        limit = self.limits[[section]]
        (batch,) = self.pricer.batches_within(np.array([section]), limit)
        batch.search(prices.of_steps(batch))
        through = batch.through(np.arange(len(batch.item), dtype=np.int64))
        stops = batch.stops
        hosting = np.full(len(stops), section, np.int64), batch.copy[stops], ~batch.item[stops]
        through[stops] += prices.to_install(*hosting)
        copies = range(len(self.flat.pools[section]) + 1)
        legs = [batch.item[(through <= limit) & (batch.copy == copy)] for copy in copies]
        hosts = [(~items[items < 0]).tolist() for items in legs[:-1]]
        return Steps(hosts, [items[items >= 0].tolist() for items in legs])
