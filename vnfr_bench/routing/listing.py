"""List the backups that no other beats, cheapest first, for a section of one function.

A backup beats another if it is no longer, uses no *watched* arc more often, and has the same
host or a free one. The search walks layered copies of the network: one before a host is picked,
one after a free host, one after each paid host and, under ``paper`` rules, one for each host's
detached loop. It starts blind to latency and to arcs that may be used only once, which keeps
labels few. If a backup then breaks either, it starts again and tracks what broke.

The generator fits bandwidth to the first route listed, and records name their instances by seed.
So the order of ties is part of the stored formats, and tests pin it.
"""

from collections.abc import Callable, Set
from dataclasses import dataclass
from enum import Enum, auto
from heapq import heappop, heappush
from math import fsum, inf

from vnfr_bench.routing.digraph import Guide, Metric
from vnfr_bench.routing.request import Request, Route

_SEEKING, _FREE = -1, -2
"""The first two layers. Paid host u has layer u, and its loop has layer u + nodes."""


class Offer(Enum):
    """What a node is to a section as a host."""

    NONE = auto()
    PAID = auto()
    """It may take a new instance, or capacity that other sections want."""
    FREE = auto()
    """As good as any other host, so that the route alone counts."""


def list_routes(
    metric: Metric,
    request: Request,
    offer: Callable[[int], Offer],
    watched: Set[int] = frozenset(),
    longest: float = inf,
    budget: float = inf,
) -> list[Route] | None:
    """Routes that beat each valid backup up to a length of ``longest``.

    None if that takes more than ``budget`` labels that track an arc or a latency.
    """
    search = _Search(metric, request, offer, watched, longest, budget)
    while not search.run():
        pass
    return None if search.spent > budget else search.routes


@dataclass(slots=True)
class _Label:
    """A walk from the origin."""

    node: int
    layer: int
    host: int
    guide: Guide
    length: float
    latency: float
    used: int
    """Two bits for each tracked arc: used at least once, and twice."""
    trace: "_Trace"


_Trace = tuple[int, "_Trace"] | None
"""The walk's arcs as a linked list, the last first."""


class _Search:
    def __init__(
        self,
        metric: Metric,
        request: Request,
        offer: Callable[[int], Offer],
        watched: Set[int],
        longest: float,
        budget: float,
    ) -> None:
        self.metric, self.digraph, self.request, self.offer = metric, metric.digraph, request, offer
        self.watched, self.longest, self.budget = watched, longest, budget
        # What failed runs have taught:
        self.guide = metric.guide(request.destination)
        self.patience: float = 200 + len(self.digraph.arcs)
        self.timed = False
        self.once: set[int] = set()

    def run(self) -> bool:
        """Return False if the search has learnt something, and must start again."""
        self.heap: list[tuple[float, int, _Label, int, bool]] = []
        self.settled: dict[tuple[int, int], list[tuple[int, float]]] = {}
        self.finished: dict[int, list[int]] = {_FREE: []}
        self.bits: dict[int, int] = {}
        self.routes: list[Route] = []
        self.pushes = self.spent = 0
        self.flawed = False

        start = _Label(self.request.origin, _SEEKING, -1, self.guide, 0.0, 0.0, 0, None)
        if self.request.rules == "paper" and self.request.origin == self.request.destination:
            self._queue_loop(start, 0)  # (10) wants an arc at the host, even at the origin
        else:
            self._arrive(start)
        while self.heap and not self.flawed and 0 not in self.finished[_FREE]:
            reach, _, label, rank, is_loop = heappop(self.heap)
            if reach > self.longest or self.spent > self.budget:
                break
            if self.pushes > self.patience:  # the shared distances mislead this section
                self.guide = self.metric.guide_avoiding(self.guide.target, self.request.banned)
                self.patience = inf
                return False
            if not self._is_beaten(label):
                (self._start_loop if is_loop else self._step)(label, rank)
        return not self.flawed

    def _queue_step(self, label: _Label, rank: int) -> None:
        """Queue the best exit from ``rank`` on. The others wait until it has had its turn."""
        request, guide = self.request, label.guide
        exits = guide[label.node]
        for place in range(rank, len(exits)):
            arc = exits[place]
            if arc not in request.banned and request.room[arc] >= request.rate:
                ahead = self.metric.weight[arc] + guide.distance[self.digraph.head[arc]]
                self.pushes += 1  # ties go to the newest label, which is nearest its goal
                heappush(self.heap, (label.length + ahead, -self.pushes, label, place, False))
                return

    def _step(self, label: _Label, rank: int) -> None:
        self._queue_step(label, rank + 1)
        arc = label.guide[label.node][rank]
        node, used, latency = self.digraph.head[arc], label.used, label.latency
        if arc in self.watched or arc in self.once:
            bit = self.bits.setdefault(arc, 1 << 2 * len(self.bits))
            if used & bit and (arc in self.once or used & bit << 1):
                return
            used |= bit << 1 if used & bit else bit
        if self.timed:
            latency += self.digraph.latency.weight[arc]
            ahead = self.digraph.latency.guide(label.guide.target).distance[node]
            if latency + ahead > self.request.max_latency:
                return
        length, trace = label.length + self.metric.weight[arc], (arc, label.trace)
        self._arrive(
            _Label(node, label.layer, label.host, label.guide, length, latency, used, trace)
        )

    def _queue_loop(self, label: _Label, rank: int) -> None:
        cycles = self.metric.cycles
        for place in range(rank, len(cycles)):
            length, host = cycles[place]
            if self.offer(host) is not Offer.NONE:
                self.pushes += 1
                heappush(self.heap, (label.length + length, -self.pushes, label, place, True))
                return

    def _start_loop(self, label: _Label, rank: int) -> None:
        """Jump from the destination to a host, to pay for a cycle through it."""
        self._queue_loop(label, rank + 1)
        host = self.metric.cycles[rank][1]
        layer = host + len(self.digraph.ids)
        self._queue_step(_hosted(label, host, layer, self.metric.guide(host)), 0)

    def _arrive(self, label: _Label) -> None:
        node, layer = label.node, label.layer
        at_target = node == label.guide.target
        if at_target and layer != _SEEKING:
            self._finish(label)
            return
        if self._is_dominated(label):
            return
        self.settled.setdefault((node, layer), []).append((label.used, label.latency))
        self.spent += self.timed or label.used != 0
        if layer == _SEEKING:
            offer = self.offer(node)
            if offer is Offer.FREE:
                self._arrive(_hosted(label, node, _FREE, label.guide))
                return
            if offer is Offer.PAID:
                self._arrive(_hosted(label, node, node, label.guide))
            if at_target and self.request.rules == "paper":
                self._queue_loop(label, 0)
        self._queue_step(label, 0)

    def _is_dominated(self, label: _Label) -> bool:
        """Labels reach a node in order of length, so those settled there are no longer."""
        rivals = self.settled.get((label.node, label.layer), [])
        if label.layer != _FREE and label.guide is self.guide:
            rivals = rivals + self.settled.get((label.node, _FREE), [])
        for used, latency in rivals:
            if used | label.used == label.used and latency <= label.latency:
                return True
        return False

    def _is_beaten(self, label: _Label) -> bool:
        for used in self.finished[_FREE] + self.finished.get(label.host, []):
            if used | label.used == label.used:
                return True
        return False

    def _finish(self, label: _Label) -> None:
        if self._is_beaten(label):
            return
        arcs, trace = [], label.trace
        while trace:
            arc, trace = trace
            arcs.append(arc)
        if self._learn_from(arcs):
            self.flawed = True
            return
        used = label.used
        for arc in self.once:
            if arc not in self.watched:
                used &= ~self.bits.get(arc, 0)
        is_free = self.offer(label.host) is Offer.FREE
        self.finished.setdefault(_FREE if is_free else label.host, []).append(used)
        self.routes.append(Route((label.host,), tuple(reversed(arcs)), label.length))

    def _learn_from(self, arcs: list[int]) -> bool:
        """Whether a backup breaks a condition that is not tracked yet. If so, it now is."""
        request, latency = self.request, self.digraph.latency.weight
        if not self.timed and fsum([latency[arc] for arc in arcs]) > request.max_latency:
            self.timed = True
            return True
        if len(set(arcs)) == len(arcs):
            return False
        overused = {
            arc
            for arc in arcs
            if (uses := arcs.count(arc)) > 1
            and (request.rules == "paper" or uses * request.rate > request.room[arc])
        }
        self.once |= overused
        return bool(overused)


def _hosted(label: _Label, host: int, layer: int, guide: Guide) -> _Label:
    return _Label(host, layer, host, guide, label.length, label.latency, label.used, label.trace)
