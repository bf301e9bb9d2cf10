"""What each section could use in a plan that costs no more than a target."""

from collections.abc import Iterator, Sequence
from time import monotonic

import numpy as np

from vnfr_bench.methods.flows import Steps, all_steps
from vnfr_bench.methods.paths.relaxation import Relaxation, Round
from vnfr_bench.milp import OutOfTime
from vnfr_bench.routing import Ints, Offer, Route, list_routes

_LABELS = 300
"""For listing one section's routes. Beyond that, flows are the smaller model."""

_Host = tuple[bool, float, float]
"""Whether it is paid, the least length of a route by way of it, and that route's highest price."""

Options = list[list[Route] | Steps]


class Shortlists:
    """A section gets a list of routes if it has one function and few routes; otherwise steps."""

    def __init__(
        self, relaxation: Relaxation, solved: Round, target: float, enforced: Sequence[set[int]]
    ) -> None:
        self.indexed, self.pricer = relaxation.indexed, relaxation.pricer
        self.prices, self.enforced = solved.quote.prices, enforced
        self.limits = solved.quote.least + (target - solved.bound) + 1e-9 * target
        """The highest price of each section's route."""
        self._watched_by_kind: dict[int, set[int]] = {}
        self._known = relaxation.routes_in(solved.point)

    def within(self, size: float) -> Options | None:
        """None if the lists would be longer than ``size`` together."""
        options: Options = []
        for option in self._options():
            options.append(option)
            if (size := size - (len(option) if len(option) > 1 else 0)) < 0:
                return None
            if monotonic() > self.indexed.deadline:
                raise OutOfTime
        return options

    def _options(self) -> Iterator[list[Route] | Steps]:
        indexed, everyone = self.indexed, np.arange(len(self.indexed.sections))
        for part in self.pricer.corridors.parts(len(everyone)):
            for section, hosts in zip(
                everyone[part].tolist(), self._hosts(everyone[part]), strict=True
            ):
                if (
                    len(indexed.pools[section]) == 1
                    and (routes := self._list(section, hosts)) is not None
                ):
                    yield routes
                elif indexed.settings.rules == "paper":  # a loop may lie anywhere
                    yield Steps([list(hosts)], all_steps(indexed, section).arcs)
                else:
                    yield self._steps(section)

    def _hosts(self, sections: Ints) -> list[dict[int, _Host]]:
        """Those that each section's first function could have."""
        indexed, prices = self.indexed, self.prices
        lengths = self.pricer.corridors.lengths_via(sections)
        if indexed.settings.rules == "paper":
            loops = lengths.min(axis=1)[:, None] + indexed.digraph.cost.cycle_lengths
            lengths = np.minimum(lengths, loops)
        costs = lengths * indexed.rates[sections, None]
        owners, nodes = np.nonzero(costs <= self.limits[sections, None])
        hosting = (users := sections[owners]), np.zeros_like(nodes), nodes
        left = self.limits[users] - prices.of_hosts(*hosting) - prices.to_install(*hosting)
        keep = (costs[owners, nodes] <= left) & indexed.may_host(*hosting)
        pools = indexed.function_pool[indexed.first_function[users]] + nodes
        paid = indexed.installs_for_each(pools, indexed.rates[users]) > 0
        hosts: list[dict[int, _Host]] = [{} for _ in sections]
        columns = owners, nodes, paid, lengths[owners, nodes], left
        for owner, node, is_paid, length, most in zip(
            *(c[keep].tolist() for c in columns), strict=True
        ):
            hosts[owner][node] = is_paid, length, most
        return hosts

    def _list(self, section: int, hosts: dict[int, _Host]) -> list[Route] | None:
        indexed, request = self.indexed, self.indexed.requests[section]
        watched, first_pool = self._watched(section), indexed.pools[section][0]
        if not hosts:
            return []

        def offer(node: int) -> Offer:
            if node not in hosts:
                return Offer.NONE
            return Offer.PAID if hosts[node][0] or first_pool + node in watched else Offer.FREE

        for route in self._known[section]:  # most sections need no search
            is_shortest = route.length <= min([length for _, length, _ in hosts.values()])
            if (
                is_shortest
                and offer(route.hosts[0]) is Offer.FREE
                and watched.isdisjoint(route.arcs)
            ):
                return [route]
        longest = max([most for _, _, most in hosts.values()]) / request.rate
        routes = list_routes(indexed.digraph.cost, request, offer, watched, longest, _LABELS)
        toll = self.prices.tolls.for_section(section).item
        return routes and [
            route
            for route in routes
            if request.rate * (route.length + sum(map(toll, route.arcs)))
            <= hosts[route.hosts[0]][2]
        ]

    def _watched(self, section: int) -> set[int]:
        """What has a row or a toll. So a route that beats another is also priced no higher."""
        if (kind := self.indexed.kinds[0].item(section)) not in self._watched_by_kind:
            tolled = set(np.flatnonzero(self.prices.tolls.for_section(section)).tolist())
            groups = self.indexed.groups_of[section]
            self._watched_by_kind[kind] = tolled.union(*map(self.enforced.__getitem__, groups))
        return self._watched_by_kind[kind]

    def _steps(self, section: int) -> Steps:
        prices, limit = self.prices, self.limits[[section]]
        (batch,) = self.pricer.batches_within(np.array([section]), limit)
        batch.search(prices.of_steps(batch))
        through, stops = batch.through(np.arange(len(batch.item))), batch.stops
        hosting = np.full(len(stops), section), batch.copy[stops], ~batch.item[stops]
        through[stops] += prices.to_install(*hosting)
        copies = range(len(self.indexed.pools[section]) + 1)
        legs = [batch.item[(through <= limit) & (batch.copy == copy)] for copy in copies]
        hosts = [(~items[items < 0]).tolist() for items in legs[:-1]]
        return Steps(hosts, [items[items >= 0].tolist() for items in legs])
