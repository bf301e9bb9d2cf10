"""The network by index, with the shortest distances that every section's search shares."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from vnfr_bench.problem import Arc
from vnfr_bench.problem.numbers import ceiling

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_TARGETS_PER_CALL = 64
"""SciPy's overhead per call is that of dozens of trees on a small graph."""

_MOST_DISTANCES = 1_500_000
"""That a metric keeps, so that memory does not grow as the square of the nodes."""


class Digraph:
    """Nodes and arcs numbered from 0, with one list for each attribute, and some as arrays.

    Unless routes ``pay`` for their arcs, each has a cost of 0.
    """

    def __init__(self, node_ids: Iterable[str], arcs: Iterable[Arc], pay: bool = True) -> None:
        self.ids = list(node_ids)
        self.arcs = list(arcs)
        self.node_index = {node: index for index, node in enumerate(self.ids)}
        self.arc_index = {(arc.tail, arc.head): index for index, arc in enumerate(self.arcs)}
        self.tail = [self.node_index[arc.tail] for arc in self.arcs]
        self.head = [self.node_index[arc.head] for arc in self.arcs]
        self.exits: list[list[int]] = [[] for _ in self.ids]
        self.entries: list[list[int]] = [[] for _ in self.ids]
        for index, (tail, head) in enumerate(zip(self.tail, self.head, strict=True)):
            self.exits[tail].append(index)
            self.entries[head].append(index)
        self.tails = np.array(self.tail, np.int64)
        self.heads = np.array(self.head, np.int64)
        self.capacities = np.array([ceiling(arc.bandwidth) for arc in self.arcs], float)
        self.cost = Metric(self, [arc.unit_cost * pay for arc in self.arcs])
        self.latency = Metric(self, [arc.latency for arc in self.arcs])


class Guide(dict[int, list[int]]):
    """The ``distance`` of each node to one target; maps a node to its exits, the best first."""

    def __init__(
        self, digraph: Digraph, weight: Sequence[float], target: int, distance: list[float]
    ) -> None:
        self.digraph = digraph
        self.weight = weight
        self.target = target
        self.distance = distance

    def __missing__(self, node: int) -> list[int]:
        weight = self.weight
        digraph = self.digraph
        distance = self.distance
        head = digraph.head
        ranked = sorted([(weight[arc] + distance[head[arc]], arc) for arc in digraph.exits[node]])
        self[node] = exits = [arc for length, arc in ranked if length < inf]
        return exits


class Metric:
    """One weight per arc, and the distances under it, computed on first use."""

    def __init__(self, digraph: Digraph, weight: Sequence[float]) -> None:
        self.digraph = digraph
        self.weight = weight
        self.weights = np.array(weight, float)
        self._guides: dict[int, Guide] = {}
        self._keeps_all = len(digraph.ids) ** 2 <= _MOST_DISTANCES

    def guide(self, target: int) -> Guide:
        """Distances in the whole network: lower bounds, for any section."""
        if target not in self._guides:
            size = len(self.digraph.ids)
            count = _TARGETS_PER_CALL if self._keeps_all else 1
            if not self._keeps_all and len(self._guides) * size > _MOST_DISTANCES:
                del self._guides[next(iter(self._guides))]
            block = range(first := target - target % count, min(first + count, size))
            trees = dijkstra(self._reversed[0], indices=block).tolist()
            for node, distance in zip(block, trees, strict=True):
                self._guides[node] = Guide(self.digraph, self.weight, node, distance)
        return self._guides[target]

    def guide_avoiding(self, target: int, banned: Collection[int]) -> Guide:
        """Distances without the ``banned`` arcs: exact for one section, but not shared."""
        distance = dijkstra(self._reversed_avoiding(banned), indices=target).tolist()
        return Guide(self.digraph, self.weight, target, distance)

    def distances_avoiding(
        self, origins: Ints, targets: Ints, banned: Collection[int]
    ) -> tuple[Floats, Floats]:
        """As ``distances``, without the ``banned`` arcs."""
        matrix = self._reversed_avoiding(banned)
        starts, start = np.unique(origins, return_inverse=True)
        ends, end = np.unique(targets, return_inverse=True)
        return dijkstra(matrix.T, indices=starts)[start], dijkstra(matrix, indices=ends)[end]

    def _reversed_avoiding(self, banned: Collection[int]) -> csr_matrix:
        matrix, position = self._reversed
        matrix = matrix.copy()
        matrix.data[position[list(banned)]] = inf
        return matrix

    def distances(self, origins: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """A row of distances from each of ``origins``, and a row of those to each target."""
        if self._keeps_all:
            return self._table.T[origins], self._table[targets]
        matrix = self._reversed[0]
        return dijkstra(matrix.T, indices=origins), dijkstra(matrix, indices=targets)

    @cached_property
    def cycle_lengths(self) -> Floats:
        """Of the shortest cycle through each node."""
        digraph = self.digraph
        lengths = np.full(len(self.digraph.ids), inf)
        for node, exits in enumerate(digraph.exits):
            back = self.guide(node).distance
            lengths[node] = min(
                [self.weight[a] + back[digraph.head[a]] for a in exits], default=inf
            )
        return lengths

    @cached_property
    def cycles(self) -> list[tuple[float, int]]:
        """The same with each node that lies on a cycle, shortest first."""
        lengths = self.cycle_lengths.tolist()
        return sorted((length, node) for node, length in enumerate(lengths) if length < inf)

    @cached_property
    def _table(self) -> Floats:
        table: Floats = dijkstra(self._reversed[0])
        return table

    @cached_property
    def _reversed(self) -> tuple[csr_matrix, NDArray[np.intp]]:
        """The reversed graph, whose explicit zeros are arcs, and each arc's place in its data."""
        digraph = self.digraph
        order = np.argsort(digraph.heads, kind="stable")
        starts = np.cumsum([0, *map(len, digraph.entries)], dtype=np.int32)
        weights = self.weights[order]
        tails = digraph.tails[order].astype(np.int32)
        size = len(digraph.ids)
        return csr_matrix((weights, tails, starts), shape=(size, size)), np.argsort(order)
