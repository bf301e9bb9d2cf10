"""Nominal paths: shortest by latency, with ties broken here and not by a library."""

from math import frexp, ldexp

from vnfr_bench.routing import Network
from vnfr_bench.routing.network import Metric


class NominalPaths:
    """Among equally fast paths, the one of fewest hops, then the one through earlier nodes."""

    def __init__(self, network: Network) -> None:
        self._network = network
        latencies = [arc.latency for arc in network.arcs]
        # A tiny toll on each hop breaks ties, and keeps a walk from circling on links of latency 0.
        # It is a power of two, so that sums of whole latencies stay exact.
        toll = ldexp(1, frexp(max(latencies))[1] - 36)
        self._metric = Metric(network, [latency + toll for latency in latencies])

    def between(self, origin: str, destination: str) -> tuple[str, ...]:
        """The two nodes must be connected."""
        network, weight = self._network, self._metric.weight
        head, walk = network.head, [network.node_index[origin]]
        distance = self._metric.guide(network.node_index[destination]).distance
        while distance[walk[-1]] > 0:
            exits = network.exits[walk[-1]]
            walk.append(min((weight[arc] + distance[head[arc]], head[arc]) for arc in exits)[1])
        return tuple(network.ids[node] for node in walk)
