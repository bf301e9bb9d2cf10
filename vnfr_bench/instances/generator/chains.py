"""Chains drawn on a network, again and again until each section could be protected alone."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate

import networkx as nx

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.generator.nominal import NominalPaths
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Demand, Topology
from vnfr_bench.problem import Chain, Function, InputError, Instance, Section
from vnfr_bench.routing import Network, Offer, list_routes, obstacle, request_for

DEFAULT_SECTIONS = 30
_TRIES_PER_DEMAND = 20
_REDRAWS_AT_FIRST = 2000
_REDRAWS_PER_CHAIN = 200
"""With the one above, the budget that ends a hopeless search."""


class ChainDrawer:
    """Draws ``chains`` on ``bare``, an instance that has none yet, and counts the ``redraws``."""

    def __init__(self, bare: Instance, family: Family, stream: Stream) -> None:
        self.chains: list[Chain] = []
        self.redraws = 0
        self._bare, self._family, self._stream = bare, family, stream
        self._network = Network(bare.node, bare.arcs)
        self._paths = NominalPaths(self._network)
        self._sections = 0
        self._last_obstacle = ""

    def draw_within(self, parts: Sequence[Sequence[str]]) -> None:
        """Chains between random ends: every pair of nodes in one part is equally likely."""
        wanted = self._family.sections or DEFAULT_SECTIONS
        while self._sections < wanted:
            origin, destination = self._stream.pair(self._pick(parts))
            rate = self._stream.within(self._family.ranges.rate)
            self._attempt(Demand(origin, destination, rate), wanted)
            if self.redraws > _REDRAWS_AT_FIRST + _REDRAWS_PER_CHAIN * len(self.chains):
                raise InputError(
                    f"next to nothing can be protected: {self.redraws:,} draws failed, the last "
                    f"because {self._last_obstacle}; add links or widen the ranges"
                )

    def draw_for(self, demands: Sequence[Demand]) -> int:
        """One chain for each demand, or for a random choice. Returns how many were left out.

        Where more sections are wanted than the demands give, the demands are used again.
        """
        wanted = self._family.sections or len(demands) * self._family.chain_length
        queue = self._stream.shuffled(demands) if self._family.sections else demands
        left_out = 0
        while True:
            served = []
            for demand in queue:
                if self._sections == wanted:
                    return left_out
                if any(self._attempt(demand, wanted) for _ in range(_TRIES_PER_DEMAND)):
                    served.append(demand)
                else:
                    left_out += 1
            if not served:
                raise InputError(f"no demand can be protected; for one, {self._last_obstacle}")
            if not self._family.sections:
                return left_out
            queue = served

    def backup_load(self) -> dict[int, float]:
        """The traffic on each arc, by index, if every section took its fastest backup at once."""
        load: dict[int, float] = defaultdict(float)
        for chain in self.chains:
            for section in chain.sections:
                for arc in self._fastest_backup(section):
                    load[arc] += section.rate
        return load

    def _fastest_backup(self, section: Section) -> tuple[int, ...]:
        can_host, ids = self._can_host(section), self._network.ids

        def offer(node: int) -> Offer:
            return Offer.FREE if ids[node] != section.host and can_host(ids[node]) else Offer.NONE

        request = request_for(self._network, section, "strict", offer)
        return list_routes(self._network.latency, request).routes[0].arcs

    def _pick(self, parts: Sequence[Sequence[str]]) -> Sequence[str]:
        pairs = [len(part) * (len(part) - 1) for part in parts]
        return parts[bisect_right(list(accumulate(pairs)), self._stream.below(sum(pairs)))]

    def _attempt(self, demand: Demand, wanted: int) -> bool:
        length = min(self._family.chain_length, wanted - self._sections)
        path = self._paths.between(demand.source, demand.target)
        chain = Chain(f"c{len(self.chains)}", demand.rate, path, self._functions(path, length))
        for section in chain.sections:
            if cause := obstacle(self._network, section, self._can_host(section)):
                self.redraws += 1
                self._last_obstacle = cause
                return False
        self.chains.append(chain)
        self._sections += length
        return True

    def _functions(self, path: Sequence[str], length: int) -> tuple[Function, ...]:
        stream, ids = self._stream, self._family.type_ids
        types = stream.shuffled(ids)[:length]
        if isinstance(self._family.function_types, tuple):
            types.sort(key=ids.index)
        stops = sorted(stream.below(len(path)) for _ in types)
        return tuple(
            Function(type_, path[stop], stream.within(self._family.ranges.max_latency))
            for type_, stop in zip(types, stops, strict=True)
        )

    def _can_host(self, section: Section) -> Callable[[str], bool]:
        max_rate, node = self._bare.function[section.type].max_rate, self._bare.node
        return lambda name: node[name].slots * max_rate >= section.rate


def bridgeless_parts(topology: Topology) -> list[list[str]]:
    """The sets of nodes that no single link cuts apart. A chain that leaves one has no backup."""
    graph = nx.Graph((link.source, link.target) for link in topology.links)
    graph.remove_edges_from(list(nx.bridges(graph)))
    return sorted(sorted(part) for part in nx.connected_components(graph) if len(part) > 1)
