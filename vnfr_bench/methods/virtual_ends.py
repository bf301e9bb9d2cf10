"""Several sources or destinations, as one virtual end in the graph that the methods see.

Nothing enters a virtual start and nothing leaves a virtual end, so no route can pass through one.
"""

from collections.abc import Sequence
from dataclasses import replace

from vnfr_bench.problem import Arc, Instance, Node, Scheme, Section
from vnfr_bench.problem.numbers import LARGEST
from vnfr_bench.problem.section import either

Walk = tuple[str, ...]


class VirtualEnds:
    """Chains with the same set of ends share one. A fixed scheme has none."""

    def __init__(self, instance: Instance, scheme: Scheme) -> None:
        self._instance = instance
        self._names: dict[tuple[str, frozenset[str]], str] = {}
        self._arcs: list[Arc] = []
        self._around: dict[str, tuple[Walk, Walk]] = {}
        for chain in instance.chains if scheme == "failure" else ():
            if chain.sources or chain.destinations:
                self._around[chain.id] = (
                    self._end("from", chain.starts),
                    self._end("to", chain.ends),
                )
        self.network = instance
        """The instance, with the virtual nodes and their arcs."""
        if self._around:
            nodes = (*instance.nodes, *(Node(name, 0, 0) for name in self._names.values()))
            self.network = replace(instance, nodes=nodes, arcs=(*instance.arcs, *self._arcs))

    def section(self, section: Section) -> Section:
        """With a path between its virtual ends."""
        if section.chain not in self._around:
            return section
        path = self.extended(section.chain, section.path)
        return replace(section, path=path, sources=section.starts, destinations=section.ends)

    def extended(self, chain: str, route: Walk) -> Walk:
        start, end = self._around.get(chain, ((), ()))
        return (*start, *route, *end)

    def stripped(self, chain: str, route: Walk) -> Walk:
        start, end = self._around.get(chain, ((), ()))
        return route[len(start) : len(route) - len(end)]

    def _end(self, way: str, sites: Sequence[str]) -> Walk:
        if len(sites) == 1:
            return ()
        key = way, frozenset(sites)
        if key not in self._names:
            name = f"{way} {either(sorted(sites))}"
            while name in self._instance.node or name in self._names.values():
                name += "'"
            self._names[key] = name
            hops = ((name, site) if way == "from" else (site, name) for site in sorted(sites))
            self._arcs += (Arc(*hop, latency=0, bandwidth=LARGEST, unit_cost=0) for hop in hops)
        return (self._names[key],)
