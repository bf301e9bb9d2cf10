"""One section's cheapest valid backup, at any prices.

A section of k functions walks k + 1 copies of the network, and steps to the next copy at each
host. Distances in that graph lead a label search straight to the cheapest walk. If the walk is
late, or asks too much of an arc or a node that it meets twice, the search starts again and tracks
what broke. Under ``paper`` rules there is also a copy for each host's detached loop.
"""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from vnfr_bench.routing.digraph import Digraph, Floats
from vnfr_bench.routing.layers import distances_to_end
from vnfr_bench.routing.request import Fits, Request, Route


class Found(NamedTuple):
    """No valid backup costs less than ``bound``, which is infinite if there is none."""

    bound: float
    route: Route | None


def cheapest(
    digraph: Digraph, request: Request, tolls: Floats, fees: Floats, fits: Fits, budget: float = inf
) -> Found:
    """Each arc costs the rate times its unit cost and toll; function j at node u, ``fees[j, u]``.

    A search that runs out of its ``budget`` of labels gives the fastest route instead, if any.
    """
    weights = request.rate * (digraph.cost.weights + tolls)
    found = _Search(digraph, request, weights, fees, fits).run(budget)
    if found.route is None and found.bound < inf and request.rules == "strict":
        return Found(found.bound, fastest(digraph, request, fees < inf, fits, budget))
    return found


def fastest(
    digraph: Digraph, request: Request, hosts: np.ndarray, fits: Fits, budget: float = inf
) -> Route | None:
    """Under ``strict``; ``hosts[j, u]`` says whether function j may run at node u."""
    fees = np.where(hosts, 0.0, inf)
    return _Search(digraph, request, digraph.latency.weights, fees, fits).run(budget).route


_Trace = tuple[int, "_Trace"] | None
"""A walk as a linked list, the last step first: an arc, or ``~node`` for a host."""

_Label = tuple[int, int, float, float, int, _Trace]
"""A walk's copy, node, cost, latency, its uses of what is tracked as bits, and its trace."""


class _Search:
    def __init__(
        self, digraph: Digraph, request: Request, weights: Floats, fees: Floats, fits: Fits
    ) -> None:
        self.digraph, self.request, self.fits = digraph, request, fits
        self.last = request.functions
        """The copy in which a walk ends. A loop through host u has the copy ``~u``."""
        self.usable = np.asarray(request.room) >= request.rate
        self.usable[list(request.banned)] = False
        weights = np.where(self.usable, weights, inf)
        self.weight: list[float] = weights.tolist()
        self.fee: list[list[float]] = fees.tolist()
        self.loops: list[float] = []
        if request.rules == "paper":
            loops = fees[0] + request.rate * digraph.cost.cycle_lengths
            self.loops, fees, end = loops.tolist(), fees.copy(), request.destination
            at_end = inf if request.origin == end else fees[0, end]  # (10) wants an arc at the host
            fees[0, end] = min(at_end, loops.min())
        self.ahead = distances_to_end(digraph, request.destination, weights, fees).tolist()
        # What failed runs have taught:
        self.time_ahead: list[list[float]] = []
        self.arc_bits: dict[int, int] = {}
        self.node_bits: dict[int, int] = {}

    def run(self, budget: float) -> Found:
        while True:
            bound, trace, budget = self._best_walk(budget)
            if trace is None:
                return Found(bound, None)
            steps = []
            while trace:
                step, trace = trace
                steps.append(step)
            hosts = tuple(~step for step in reversed(steps) if step < 0)
            arcs = tuple(step for step in reversed(steps) if step >= 0)
            if not self._learn_from(hosts, arcs):
                length = fsum([self.digraph.cost.weight[arc] for arc in arcs])
                return Found(bound, Route(hosts, arcs, length))

    def _best_walk(self, budget: float) -> tuple[float, _Trace, float]:
        origin, pushes = self.request.origin, 0
        heap: list[tuple[float, int, _Label]] = [
            (self.ahead[0][origin], 0, (0, origin, 0.0, 0.0, 0, None))
        ]
        settled: dict[tuple[int, int], dict[int, float]] = {}
        while heap:
            reach, _, label = heappop(heap)
            copy, node, _, latency, used, trace = label
            if reach == inf or (budget := budget - bool(self.time_ahead or used)) < 0:
                return reach, None, budget
            if (copy, node) == (self.last, self.request.destination) or (
                copy == ~node and trace and trace[0] >= 0
            ):
                return reach, trace, budget
            # Labels reach a place in order of cost, so those settled there are no dearer.
            rivals = settled.setdefault((copy, node), {})
            if not any(other | used == used and time <= latency for other, time in rivals.items()):
                rivals[used] = latency
                for reach, longer in self._extend(label):
                    pushes += 1  # ties go to the newest label, which is nearest its goal
                    heappush(heap, (reach, -pushes, longer))
        return inf, None, budget

    def _extend(self, label: _Label) -> Iterator[tuple[float, _Label]]:
        copy, node, cost, latency, used, trace = label
        digraph, request = self.digraph, self.request
        if copy >= 0:
            ahead, scale = self.ahead[copy], 1.0
        else:
            ahead, scale = digraph.cost.guide(~copy).distance, request.rate
        for arc in digraph.exits[node]:
            head, after, later, uses = digraph.head[arc], cost + self.weight[arc], latency, used
            if (reach := after + scale * ahead[head]) == inf:
                continue
            if self.time_ahead:
                later += digraph.latency.weight[arc]
                if later + (self.time_ahead[copy][head] if copy >= 0 else 0) > request.max_latency:
                    continue
            if (first := self.arc_bits.get(arc)) is not None:
                times = (used >> first & (2 << self.last) - 1).bit_count()
                if times > self.last or not self._has_room(arc, times + 1):
                    continue
                uses |= 1 << first + times
            yield reach, (copy, head, after, later, uses, (arc, trace))
        if 0 <= copy < self.last:
            yield from self._host(label)

    def _host(self, label: _Label) -> Iterator[tuple[float, _Label]]:
        copy, node, cost, latency, used, trace = label
        if self.loops and node == self.request.destination:
            for host, least in enumerate(self.loops):
                start = (~host, host, cost + self.fee[0][host], latency, used, (~host, trace))
                yield cost + least, start
            if node == self.request.origin:
                return
        if (first := self.node_bits.get(node)) is not None:
            if not self.fits(node, [*(j for j in range(copy) if used >> first + j & 1), copy]):
                return
            used |= 1 << first + copy
        cost += self.fee[copy][node]
        yield (
            cost + self.ahead[copy + 1][node],
            (copy + 1, node, cost, latency, used, (~node, trace)),
        )

    def _has_room(self, arc: int, times: int) -> bool:
        request = self.request
        return times == 1 or (
            request.rules == "strict" and times * request.rate <= request.room[arc]
        )

    def _learn_from(self, hosts: tuple[int, ...], arcs: tuple[int, ...]) -> bool:
        """Whether a backup breaks a condition that is not tracked yet. If so, it now is."""
        digraph, request = self.digraph, self.request
        latency = digraph.latency
        if not self.time_ahead and fsum([latency.weight[a] for a in arcs]) > request.max_latency:
            hostable = np.where(np.array(self.fee) < inf, 0.0, inf)
            if self.loops:
                hostable[0, request.destination] = 0.0
            delays = np.where(self.usable, latency.weights, inf)
            self.time_ahead = distances_to_end(
                digraph, request.destination, delays, hostable
            ).tolist()
            return True
        tracked = len(self.arc_bits) + len(self.node_bits)
        for arc, times in Counter(arcs).items():
            if not self._has_room(arc, times):
                self.arc_bits.setdefault(arc, self._free_bit())
        for node, times in Counter(hosts).items():
            if times > 1 and not self.fits(node, [j for j, u in enumerate(hosts) if u == node]):
                self.node_bits.setdefault(node, self._free_bit())
        return len(self.arc_bits) + len(self.node_bits) > tracked

    def _free_bit(self) -> int:
        return (self.last + 1) * (len(self.arc_bits) + len(self.node_bits))
