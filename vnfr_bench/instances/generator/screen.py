"""The test that a drawn chain must pass: alone, each section has a backup under ``strict``."""

from collections.abc import Callable

import networkx as nx

from vnfr_bench.problem import Chain, Instance, Section
from vnfr_bench.routing import Network, Offer, Route, list_routes, obstacle, request_for


class Screen:
    """For chains on ``bare``, an instance that has none yet, so that hosts need slots."""

    def __init__(self, bare: Instance) -> None:
        self._bare = bare
        self._most_slots = max(node.slots for node in bare.nodes)
        self.network = Network(bare.node, bare.arcs)
        graph = nx.Graph(list(bare.arc))
        graph.remove_edges_from(list(nx.bridges(graph)))
        self.parts = sorted(sorted(p) for p in nx.connected_components(graph) if len(p) > 1)
        """The sets of nodes that no single link cuts apart."""
        self._part = {node: index for index, part in enumerate(self.parts) for node in part}

    def has_two_routes(self, origin: str, destination: str) -> bool:
        return origin in self._part and self._part[origin] == self._part.get(destination)

    def backup_arcs(self, chain: Chain) -> list[int] | None:
        """The arcs of each section's fastest backup, or None if a section has none."""
        if not self.has_two_routes(chain.path[0], chain.path[-1]):
            return None
        arcs: list[int] = []
        for section in chain.sections:
            if (backup := self._fastest_backup(section)) is None:
                return None
            arcs += backup.arcs
        return arcs

    def cause(self, chain: Chain) -> str:
        """Why a chain failed. This takes several searches, so it waits for a message."""
        causes = (obstacle(self.network, s, self._can_host(s)) for s in chain.sections)
        return next(filter(None, causes))

    def _fastest_backup(self, section: Section) -> Route | None:
        if not self._fits(section, self._most_slots):
            return None  # a search for a host that does not exist would visit everything
        can_host, ids = self._can_host(section), self.network.ids

        def offer(node: int) -> Offer:
            return Offer.FREE if ids[node] != section.host and can_host(ids[node]) else Offer.NONE

        request = request_for(self.network, section, "strict", offer)
        return next(iter(list_routes(self.network.latency, request).routes), None)

    def _can_host(self, section: Section) -> Callable[[str], bool]:
        return lambda node: self._fits(section, self._bare.node[node].slots)

    def _fits(self, section: Section, slots: int) -> bool:
        return section.rate <= slots * self._bare.function[section.type].max_rate
