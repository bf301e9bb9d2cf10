"""Finds the fastest path between two nodes. Ties are broken here, and not by a library."""

from collections.abc import Sequence
from itertools import pairwise
from math import frexp, fsum, ldexp

from vnfr_bench.routing import Digraph
from vnfr_bench.routing.digraph import Metric


class NominalPaths:
    """Among equally fast paths, the one of fewest hops, then the one through earlier nodes."""

    def __init__(self, digraph: Digraph) -> None:
        self._digraph = digraph
        self._latency = {(arc.tail, arc.head): arc.latency for arc in digraph.arcs}
        latencies = [arc.latency for arc in digraph.arcs]
        # A tiny toll on each hop breaks ties, and keeps a walk from circling on links of latency 0.
        # It is a power of two, so that sums of whole latencies stay exact.
        self._toll = ldexp(1, frexp(max(latencies, default=0))[1] - 36)
        self._metric = Metric(digraph, [latency + self._toll for latency in latencies])

    def distance(self, origin: str, destination: str) -> float:
        """Infinite if no path joins them."""
        index = self._digraph.node_index
        return self._metric.guide(index[destination]).distance[index[origin]]

    def latency(self, path: Sequence[str]) -> float:
        return fsum(self._latency[hop] for hop in pairwise(path))

    def between(self, origin: str, destination: str) -> tuple[str, ...]:
        """The two nodes must be connected."""
        digraph = self._digraph
        weight = self._metric.weight
        head = digraph.head
        walk = [digraph.node_index[origin]]
        distance = self._metric.guide(digraph.node_index[destination]).distance
        while distance[walk[-1]] > 0:
            exits = digraph.exits[walk[-1]]
            walk.append(min((weight[arc] + distance[head[arc]], head[arc]) for arc in exits)[1])
        return tuple(digraph.ids[node] for node in walk)

    def is_tied(self, path: Sequence[str]) -> bool:
        """Whether another path is as fast as this one, which ``between`` gave."""
        digraph = self._digraph
        weight = self._metric.weight
        nodes = [digraph.node_index[node] for node in path]
        distance = self._metric.guide(nodes[-1]).distance
        slack = self._toll * len(digraph.ids)
        return any(
            weight[arc] + distance[digraph.head[arc]] <= distance[node] + slack
            for place, node in enumerate(nodes[:-1])
            for arc in digraph.exits[node]
            if digraph.head[arc] not in nodes[: place + 2]
        )
