"""The walks among which one chain chooses, and the search for more."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

import numpy as np

from vnfr_bench.methods.moves.network import Network, Walk
from vnfr_bench.problem import Chain, Failure
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.schemes import whole
from vnfr_bench.routing import Floats, Mask, backup_of, banned_arcs, cheapest, request_for

_MOST_WALKS = 32
_MOST_LABELS = 2_000


class Walks:
    """The known walks of one chain. ``price`` is that of a move, or None if it must stay."""

    def __init__(self, network: Network, chain: Chain, price: float | None) -> None:
        self.network = network
        self.chain = chain
        self.price = price
        section = whole(chain, network.today.arc)
        self._section = replace(section, path=network.ends.extended(chain.id, section.path))
        self._known: dict[tuple[tuple[str, ...], tuple[str, ...]], Walk] = {}
        self.home = self.add(*reversed(chain.placement))
        """Where the chain runs unless it is moved."""
        self.is_hopeless: Mask = network.mask(network.today.fatal[chain.id])
        """The states in which the chain is known to have no walk."""

    @property
    def known(self) -> list[Walk]:
        return list(self._known.values())

    def add(self, hosts: tuple[str, ...], route: tuple[str, ...]) -> Walk:
        walk = self._known.pop((hosts, route), None) or self.network.walk(self.chain, hosts, route)
        self._known[hosts, route] = walk
        return walk

    def keep(self, used: Iterable[Walk]) -> None:
        """Forget the oldest of the others, where there are too many."""
        for walk in (*used, self.home):
            self._known.pop((walk.hosts, walk.route), None)
            self._known[walk.hosts, walk.route] = walk
        while len(self._known) > _MOST_WALKS and next(iter(self._known.values())) not in used:
            del self._known[next(iter(self._known))]

    def is_possible(self, walk: Walk) -> bool:
        """Whether it shuns the vacated sites."""
        return bool(
            self.network.can_host[walk.resources[walk.resources >= self.network.arcs]].all()
        )

    def is_backup(self, walk: Walk) -> bool:
        return not exceeds(walk.latency, self._section.max_latency) and self.is_possible(walk)

    def cheapest(self, prices: Floats, failure: Failure | None) -> Walk | None:
        """The one that is on time and avoids the failure, at a price for each resource."""
        network = self.network
        digraph = network.digraph
        section = self._section
        banned: frozenset[int] = frozenset()
        if failure:
            banned = banned_arcs(digraph, replace(section, failure=failure), "strict")
        request = request_for(digraph, section, "strict", np.full(network.arcs, inf), banned)

        fees = np.full((request.functions, len(digraph.ids)), inf)
        if not section.types:
            fees[0, request.origin] = 0
        sites = [digraph.node_index[site.id] for site in network.sites]
        for position, type_ in enumerate(section.types):
            pools = [network.pools[site.id, type_] for site in network.sites]
            fees[position, sites] = np.where(network.can_host[pools], prices[pools], inf)
        tolls = prices[: network.arcs] / request.rate
        route = cheapest(digraph, request, tolls, fees, lambda *_: True, _MOST_LABELS).route
        if route is None:
            return None
        found = backup_of(digraph, section, route, "strict")
        return self.add(found.hosts, network.ends.stripped(self.chain.id, found.route))
