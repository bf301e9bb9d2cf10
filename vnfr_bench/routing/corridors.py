"""The cheapest walks of many sections at once, in one call of SciPy's Dijkstra.

Each section gets its own copies of the network, but only of its *corridor*: the arcs on some walk
between its ends that is no longer than a radius. Prices only add to a walk's cost, so one that
leaves the corridor costs more than the rate times the radius.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from vnfr_bench.routing.digraph import Digraph, Floats, Ints
from vnfr_bench.routing.layers import graph_of, spread
from vnfr_bench.routing.request import Request, Route

MayHost = Callable[[Ints, Ints, Ints], NDArray[np.bool_]]
"""For sections, positions of their functions, and nodes."""

_STEPS_PER_BATCH = 60_000
"""A larger graph leaves the processor's cache, and its heap is deeper."""

_CELLS_PER_BUILD = 2_000_000
"""Sections times arcs. It bounds the memory that cutting out corridors takes."""


class Corridors:
    """Sections are named by their index in ``requests``."""

    def __init__(self, digraph: Digraph, requests: Sequence[Request], may_host: MayHost) -> None:
        self.digraph = digraph
        self.requests = requests
        self._may_host = may_host
        self.rates = np.array([request.rate for request in requests], float)
        self.functions = np.array([request.functions for request in requests], np.int64)
        self.radius = np.full(len(requests), -inf)
        """Infinite once the corridor is the whole network."""
        self._ends = np.array([(r.origin, r.destination) for r in requests], np.int64)
        self._max_latency = np.array([request.max_latency for request in requests], float)
        rooms = {id(request.room): request.room for request in requests}  # many share one
        numbers = {key: number for number, key in enumerate(rooms)}
        self._rooms = np.array(list(rooms.values()))
        self._room_of = np.array([numbers[id(request.room)] for request in requests], np.int64)
        self._shortest = np.zeros(len(requests))
        self._steps: list[NDArray[np.int32]] = [np.empty((4, 0), np.int32)] * len(requests)
        self._shape = np.zeros((len(requests), 4), np.int64)
        """Each corridor's steps and nodes, and the numbers of its two ends among those."""
        self._levels, level = np.unique(digraph.cost.weights, return_inverse=True)
        keys = digraph.tails * len(self._levels) + level
        self._exits = np.argsort(keys, kind="stable")
        """The arcs by tail, and then by cost."""
        self._exit_keys = keys[self._exits]
        costs = digraph.cost.weights[digraph.cost.weights > 0]
        self.short_arc = float(np.sort(costs)[len(costs) // 10]) if len(costs) else 1.0

    def widen(self, sections: Ints, wanted: Floats) -> None:
        """Double the detour that each corridor allows, or go to the ``wanted`` radius if less."""
        radius = self.radius[sections]
        doubled = radius + np.maximum(radius - self._shortest[sections], self.short_arc)
        self.cut(sections, np.minimum(doubled, wanted))

    def cut(self, sections: Ints, radius: Floats) -> None:
        for part in self.parts(len(sections)):
            self._build(sections[part], radius[part])

    def parts(self, count: int) -> Iterator[slice]:
        """Of so many sections, as many at a time as may have a row for each node or arc."""
        size = max(1, _CELLS_PER_BUILD // (len(self.digraph.arcs) + len(self.digraph.ids)))
        return (slice(first, first + size) for first in range(0, count, size))

    def lengths_via(self, sections: Ints) -> Floats:
        """A row for each section: its shortest walk by way of each node, bans aside."""
        lengths: Floats = np.add(*self.digraph.cost.distances(*self._ends[sections].T))
        return lengths

    def batches(self, sections: Ints) -> Iterator["Batch"]:
        bins = np.cumsum(self._shape[sections, 0]) // _STEPS_PER_BATCH
        for part in np.split(sections, np.flatnonzero(np.diff(bins)) + 1):
            if len(part):
                steps = np.concatenate([self._steps[section] for section in part.tolist()], axis=1)
                yield Batch(self.digraph, part, steps, self._shape[part], self.functions[part])

    def _build(self, sections: Ints, radius: Floats) -> None:
        digraph = self.digraph
        rows = np.arange(len(sections), dtype=np.int64)
        origins, destinations = self._ends[sections].T
        before, after = digraph.cost.distances(origins, destinations)
        via = before + after
        self._shortest[sections] = shortest = via[rows, origins]
        radius = np.maximum(radius, shortest)
        farthest = np.max(via, axis=1, where=via < inf, initial=0)
        radius[radius >= 2 * farthest + digraph.cost.weights.max(initial=0)] = inf
        self.radius[sections] = radius
        limit = np.minimum(radius * (1 + 1e-9), 1e300)

        inside = via <= limit[:, None]
        inside[rows, origins] = inside[rows, destinations] = True
        number = np.cumsum(inside, axis=1, dtype=np.int64) - 1
        sizes = number[:, -1] + 1
        row, node = np.nonzero(inside)
        left = limit[row] - before[row, node]
        firsts = node * len(self._levels)
        bounds = firsts, firsts + np.searchsorted(self._levels, left, "right")
        start, stop = np.searchsorted(self._exit_keys, bounds)
        place, exits = spread(start, stop - start)
        on = row[place]
        arc = self._exits[exits]
        rest = after.take(on * after.shape[1] + digraph.heads[arc])
        short = np.flatnonzero(digraph.cost.weights[arc] + rest <= left[place])
        on = on[short]
        arc = arc[short]
        keep = inside[on, digraph.heads[arc]] & ~self._banned(sections)[on, arc]
        keep &= self._rooms[self._room_of[sections][on], arc] >= self.rates[sections][on]
        keep &= digraph.latency.weights[arc] <= self._max_latency[sections][on]
        on = on[keep]
        arc = arc[keep]
        tail = digraph.tails[arc]
        head = digraph.heads[arc]

        functions = self.functions[sections]
        place, copy = spread(np.zeros_like(on), functions[on] + 1)
        first = copy * sizes[on][place]
        tails = first + number[on, tail][place]
        heads = first + number[on, head][place]
        moves = np.stack([tails, heads, arc[place], copy, on[place]])
        place, copy = spread(np.zeros_like(row), functions[row])
        keep = self._may_host(sections[row[place]], copy, node[place])
        row = row[place[keep]]
        node = node[place[keep]]
        copy = copy[keep]
        tails = copy * sizes[row] + number[row, node]
        stops = np.stack([tails, tails + sizes[row], ~node, copy, row])

        steps = np.concatenate([moves, stops], axis=1)
        order = np.argsort(steps[4] * (steps[0].max(initial=0) + 1) + steps[0], kind="stable")
        counts = np.bincount(steps[4], minlength=len(sections))
        table = steps[:4, order].astype(np.int32)
        ranges = pairwise([0, *np.cumsum(counts).tolist()])
        for section, (start, stop) in zip(sections.tolist(), ranges, strict=True):
            self._steps[section] = table[:, start:stop].copy()
        ends = number[rows, origins], number[rows, destinations]
        self._shape[sections] = np.stack([counts, sizes, *ends], axis=1)

    def _banned(self, sections: Ints) -> NDArray[np.bool_]:
        table = np.zeros((len(sections), len(self.digraph.arcs)), bool)
        banned = [self.requests[section].banned for section in sections.tolist()]
        rows = np.repeat(np.arange(len(banned), dtype=np.int64), list(map(len, banned)))
        table[rows, np.fromiter(chain.from_iterable(banned), np.int64, len(rows))] = True
        return table


class Batch:
    """The corridors of some ``sections``, side by side in one graph.

    Each step has an ``owner``, by its place in ``sections``, a ``copy`` that it starts in, and an
    ``item``: an arc, or ``~node`` for a host. The latter are the ``stops``.
    """

    def __init__(
        self,
        digraph: Digraph,
        sections: Ints,
        steps: NDArray[np.int32],
        shape: Ints,
        functions: Ints,
    ) -> None:
        self.digraph = digraph
        self.sections = sections
        counts, nodes, origins, destinations = shape.T
        vertices = nodes * (functions + 1)
        firsts = np.cumsum(vertices) - vertices
        self.owner = np.repeat(np.arange(len(sections), dtype=np.int64), counts)
        self._tails, self._heads = steps[:2] + np.repeat(firsts, counts)
        self.item = steps[2].astype(np.int64)
        self.copy = steps[3]
        self.stops = np.flatnonzero(self.item < 0)
        self._sources = firsts + origins
        self._unhosted = firsts + destinations
        self._sinks = self._unhosted + nodes * functions
        self._graph = graph_of(self._tails, self._heads, int(vertices.sum()))

    def search(self, weights: Floats) -> tuple[Floats, Floats]:
        """The cost of each section's cheapest walk: through its hosts, and through none."""
        self._graph.data = weights
        self._before, self._parents, _ = _trees(self._graph, self._sources)
        return self._before[self._sinks], self._before[self._unhosted]

    def through(self, steps: Ints) -> Floats:
        """The cost of the cheapest walk that takes each of ``steps``, as of the last search."""
        after, self._children, _ = _trees(self._graph.T, self._sinks)
        before = self._before[self._tails[steps]]
        costs: Floats = before + self._graph.data[steps] + after[self._heads[steps]]
        return costs

    def sidetracks(self) -> Ints:
        """The steps off the last search's trees. The walks through them all differ."""
        return np.flatnonzero(self._parents[self._heads] != self._tails)

    def best_routes(self, owners: Ints) -> Iterator[Route]:
        """The walks that ``search`` found for these sections."""
        return self._routes(
            _climb(self._sinks[owners], self._parents, self._heads, self._tails)[::-1]
        )

    def routes_through(self, steps: Ints) -> Iterator[Route]:
        """The walks that ``through`` found."""
        before = _climb(self._tails[steps], self._parents, self._heads, self._tails)
        after = _climb(self._heads[steps], self._children, self._tails, self._heads)
        return self._routes([*before[::-1], steps, *after])

    def _routes(self, columns: list[Ints]) -> Iterator[Route]:
        walks = np.stack(columns, axis=1)
        items = self.item[walks[walks >= 0]].tolist()
        for start, stop in pairwise([0, *np.cumsum((walks >= 0).sum(axis=1)).tolist()]):
            arcs = tuple([item for item in items[start:stop] if item >= 0])
            hosts = tuple([~item for item in items[start:stop] if item < 0])
            yield Route.of(self.digraph, hosts, arcs)


def _trees(graph: csr_matrix, roots: Ints) -> tuple[Floats, Ints, Ints]:
    trees: tuple[Floats, Ints, Ints]
    trees = dijkstra(graph, indices=roots, min_only=True, return_predecessors=True)
    return trees


def _climb(starts: Ints, parents: Ints, lower: Ints, upper: Ints) -> list[Ints]:
    """The steps from each of ``starts`` to the root of its tree, level by level; then -1."""
    upward = np.full(len(parents), -1, np.int64)
    on_tree = np.flatnonzero(parents[lower] == upper)
    upward[lower[on_tree]] = on_tree
    levels = [upward[starts]]
    while (going := levels[-1] >= 0).any():
        levels.append(np.where(going, upward[upper[levels[-1]]], -1))
    return levels
