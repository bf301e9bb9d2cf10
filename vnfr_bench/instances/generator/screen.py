"""The test that a drawn chain must pass: alone, each section has a backup under ``strict``."""

from collections.abc import Iterable, Sequence

import networkx as nx

from vnfr_bench.problem import Chain, Instance, Section
from vnfr_bench.problem.numbers import instances_for
from vnfr_bench.routing import Digraph, Fits, Route, fastest_backup, obstacle, request_for

TREE = "nothing can be protected: the network is a tree, with no second route"


class Screen:
    """For chains on ``bare``, an instance that has none yet, so that hosts need slots."""

    def __init__(self, bare: Instance, is_on: bool = True) -> None:
        self._bare = bare
        self._most_slots = max(node.slots for node in bare.nodes)
        self.digraph = Digraph(bare.node, bare.arcs)
        graph = nx.Graph(list(bare.arc))
        if not graph or nx.is_forest(graph):
            graph.clear()
        elif is_on:
            graph.remove_edges_from(list(nx.bridges(graph)))
        components = nx.connected_components(graph)
        self.parts = sorted(sorted(part) for part in components if len(part) > 1)
        """The sets of nodes that no link cuts apart; with the screen off, that a path joins."""
        self._part = {node: index for index, part in enumerate(self.parts) for node in part}

    def admits(self, origin: str, destination: str) -> bool:
        return origin in self._part and self._part[origin] == self._part.get(destination)

    def backup_arcs(self, chain: Chain) -> list[int] | None:
        """The arcs of each function's fastest backup, or None if one has none."""
        if not self.admits(chain.path[0], chain.path[-1]):
            return None
        arcs: list[int] = []
        for section in chain.sections:
            if (backup := self.fastest_backup(section)) is None:
                return None
            arcs += backup.arcs
        return arcs

    def fastest_backup(self, section: Section) -> Route | None:
        if max(self._needs(section)) > self._most_slots:
            return None  # a search for a host that does not exist would visit everything
        request = request_for(self.digraph, section, "strict")
        return fastest_backup(self.digraph, request, self._fits(section))

    def cause(self, sections: Iterable[Section]) -> str:
        """Why a chain failed. This takes several searches, so it waits for a message."""
        causes = (
            obstacle(self.digraph, section, self._fits(section), self._bare.link_name)
            for section in sections
        )
        return str(next(filter(None, causes)))

    def _fits(self, section: Section) -> Fits:
        needs = self._needs(section)
        nominal = section.hosts

        def fits(index: int, positions: Sequence[int]) -> bool:
            node = self._bare.nodes[index]
            is_away = all(nominal[position] != node.id for position in positions)
            return is_away and sum(needs[position] for position in positions) <= node.slots

        return fits

    def _needs(self, section: Section) -> list[int]:
        max_rates = (self._bare.function[type_].max_rate for type_ in section.types)
        return [instances_for(section.rate, max_rate) for max_rate in max_rates]
