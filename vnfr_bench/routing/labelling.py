"""The label-setting search for one section's backups: the cheapest, or all that no other beats.

A section of k functions walks k + 1 copies of the network, and steps to the next copy at each
host. Under ``paper`` rules there is also a copy for each host's detached loop. The search is A*,
and relaxes the state space: it starts blind to latency, and to what a walk can use only so often.
If a backup then breaks either, it starts again and tracks what broke.

The generator fits bandwidth to the first route found, and records name their instances by seed.
So the order of ties is part of the stored formats, and tests pin it.
"""

from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass
from heapq import heappop, heappush
from math import fsum, inf
from typing import NamedTuple

from vnfr_bench.routing.digraph import Guide, Metric
from vnfr_bench.routing.request import Fits, Request, Route
from vnfr_bench.routing.weights import Weights


@dataclass(frozen=True)
class Dominance:
    """A backup beats another if it is no longer, and uses nothing *watched* more often."""

    arcs: Container[int] = frozenset()
    host: Callable[[int, int], bool] = lambda position, node: False
    lengths: Metric | None = None
    """By default, a backup is as long as it weighs. Otherwise, all that adds weight is watched."""


class Listing(NamedTuple):
    """``routes`` beat every valid backup that weighs less than ``bound``. The lightest is first."""

    routes: list[Route]
    bound: float
    labels: int
    """How many the search made."""


def search(
    weights: Weights,
    fits: Fits,
    dominance: Dominance | None = None,
    heaviest: float = inf,
    budget: float = inf,
) -> Listing:
    """It stops above the weight ``heaviest``, or after a ``budget`` of labels that track."""
    state = _Search(weights, fits, dominance or Dominance(), heaviest, budget)
    labels = 0
    while (bound := state.run()) is None:
        labels += state.pushes
    return Listing(state.routes, bound, labels + state.pushes)


_Trace = tuple[int, "_Trace"] | None
"""A walk as a linked list, the last step first: an arc, or ``~node`` for a host."""


@dataclass(slots=True)
class _Label:
    """A walk from the origin."""

    node: int
    copy: int
    """How many functions it has passed, or ``~host`` on that host's loop."""
    guide: Guide
    weight: float
    length: float
    latency: float
    hosts: tuple[tuple[int, int], ...]
    """The watched ones, each with its function's position."""
    used: int
    """A bit for each use of a tracked arc, and for each function at a tracked node."""
    trace: _Trace


class _Search:
    def __init__(
        self, weights: Weights, fits: Fits, dominance: Dominance, heaviest: float, budget: float
    ) -> None:
        self.weights = weights
        self.fits = fits
        self.dominance = dominance
        self.digraph = weights.digraph
        self.heaviest = heaviest
        self.budget = budget
        self.request: Request = weights.request
        self.last = self.request.functions
        # What failed runs have taught:
        self.is_timed = False
        self.scarce_arcs: set[int] = set()
        self.scarce_nodes: set[int] = set()

    def run(self) -> float | None:
        """The bound; or None if the search has learnt something, and must start again."""
        self.heap: list[tuple[float, int, _Label, Callable[[_Label, int], None], int]] = []
        self.settled: dict[object, list[tuple[int, float, float]]] = {}
        self.finished: dict[object, list[tuple[int, float]]] = {}
        self.bits: dict[int, int] = {}
        self.routes: list[Route] = []
        self.pushes = self.spent = self.watched_bits = 0
        self.is_flawed = self.is_complete = False

        request = self.request
        start = _Label(request.origin, 0, self.weights.guide(0), 0.0, 0.0, 0.0, (), 0, None)
        if request.rules == "paper" and request.origin == request.destination:
            self._queue_loop(start, 0)  # (10) wants an arc at the host, even at the origin
        else:
            self._arrive(start)
        while self.heap and not self.is_flawed and not self.is_complete:
            reach, _, label, extend, rank = heappop(self.heap)
            if reach > self.heaviest or self.spent > self.budget:
                return reach
            if self.weights.sharpen(self.pushes):
                return None
            if not self._is_beaten(label):
                extend(label, rank)
        return None if self.is_flawed else inf

    def _queue(
        self, ahead: float, label: _Label, extend: Callable[[_Label, int], None], rank: int
    ) -> None:
        self.pushes += 1  # ties go to the newest label, which is nearest its goal
        heappush(self.heap, (label.weight + ahead, -self.pushes, label, extend, rank))

    def _queue_step(self, label: _Label, rank: int) -> None:
        """Queue the best exit from ``rank`` on. The others wait until it has had its turn."""
        request = self.request
        guide = label.guide
        exits = guide[label.node]
        for place in range(rank, len(exits)):
            arc = exits[place]
            if arc not in request.banned and request.room[arc] >= request.rate:
                ahead = guide.weight[arc] + guide.distance[self.digraph.head[arc]]
                self._queue(ahead, label, self._step, place)
                return

    def _step(self, label: _Label, rank: int) -> None:
        self._queue_step(label, rank + 1)
        guide = label.guide
        used = label.used
        latency = label.latency
        node = self.digraph.head[arc := guide[label.node][rank]]
        if (is_watched := arc in self.dominance.arcs) or arc in self.scarce_arcs:
            first = self._first_bit(arc)
            arc_bits = (2 << self.last) - 1
            times = (used >> first & arc_bits).bit_count()
            if times > self.last or not self._has_room(arc, times + 1):
                return
            used |= 1 << first + times
            self.watched_bits |= is_watched * arc_bits << first
        if self.is_timed:
            latency += self.digraph.latency.weight[arc]
            if latency + self.weights.time_ahead(label.copy)[node] > self.request.max_latency:
                return
        lengths = self.dominance.lengths
        trace = (arc, label.trace)
        weight = label.weight + guide.weight[arc]
        length = label.length + lengths.weight[arc] if lengths else 0.0
        self._arrive(
            _Label(node, label.copy, guide, weight, length, latency, label.hosts, used, trace)
        )

    def _queue_loop(self, label: _Label, rank: int) -> None:
        loops = self.weights.loops
        for place in range(rank, len(loops)):
            least, host = loops[place]
            if self.weights.fee(0, host) < inf:
                self._queue(least, label, self._start_loop, place)
                return

    def _start_loop(self, label: _Label, rank: int) -> None:
        """Jump from the destination to a host, to pay for a cycle through it."""
        self._queue_loop(label, rank + 1)
        host = self.weights.loops[rank][1]
        self._queue_step(self._hosted(label, host, ~host, label.used), 0)

    def _arrive(self, label: _Label) -> None:
        node = label.node
        copy = label.copy
        is_seeking = 0 <= copy < self.last
        at_target = node == label.guide.target
        if at_target and not is_seeking:
            self._finish(label)
            return
        if self._is_dominated(label):
            return
        marks = label.used, label.latency, label.length
        self.settled.setdefault((node, copy, label.hosts), []).append(marks)
        self.spent += self.is_timed or label.used != 0 or len(label.hosts) > 1
        if is_seeking:
            if self._try_host(label):
                return
            if at_target and self.request.rules == "paper":
                self._queue_loop(label, 0)
        self._queue_step(label, 0)

    def _try_host(self, label: _Label) -> bool:
        """Run the next function here, if it may. Say whether no later host could do better."""
        node = label.node
        copy = label.copy
        if (fee := self.weights.fee(copy, node)) == inf:
            return False
        ahead = fee + self.weights.guide(copy + 1).distance[node]
        if ahead <= label.guide.distance[node]:
            self._host(label, 0)
        elif ahead < inf:
            self._queue(ahead, label, self._host, 0)
        return not (fee or node in self.scarce_nodes or self.dominance.host(copy, node))

    def _host(self, label: _Label, _: int) -> None:
        node = label.node
        copy = label.copy
        used = label.used
        if node in self.scarce_nodes:
            first = self._first_bit(~node)
            if not self.fits(node, [*(j for j in range(copy) if used >> first + j & 1), copy]):
                return
            used |= 1 << first + copy
        self._arrive(self._hosted(label, node, copy + 1, used))

    def _hosted(self, label: _Label, node: int, copy: int, used: int) -> _Label:
        hosts = label.hosts + ((label.copy, node),) * self.dominance.host(label.copy, node)
        weight = label.weight + self.weights.fee(label.copy, node)
        guide = self.weights.guide(copy)
        trace = ~node, label.trace
        return _Label(node, copy, guide, weight, label.length, label.latency, hosts, used, trace)

    def _is_dominated(self, label: _Label) -> bool:
        """Labels reach a node in order of weight, so those settled there are no heavier."""
        node = label.node
        copy = label.copy
        settled = self.settled
        rivals = settled.get((node, copy, label.hosts), [])
        if label.hosts:
            rivals = rivals + settled.get((node, copy, ()), [])
        elif 0 <= copy < self.last and label.guide is self.weights.guide(self.last):
            rivals = rivals + settled.get((node, self.last, ()), [])
        for used, latency, length in rivals:
            if used | label.used == label.used and latency <= label.latency:  # noqa: SIM102
                if length <= label.length:
                    return True
        return False

    def _is_beaten(self, label: _Label) -> bool:
        if not self.finished:
            return False
        for used, length in self.finished.get((), []) + self.finished.get(label.hosts, []):
            if used | label.used == label.used and length <= label.length:
                return True
        return False

    def _finish(self, label: _Label) -> None:
        if self.is_flawed or self._is_beaten(label):
            return
        steps = []
        trace = label.trace
        while trace:
            step, trace = trace
            steps.append(step)
        hosts = tuple([~step for step in reversed(steps) if step < 0])
        arcs = tuple([step for step in reversed(steps) if step >= 0])
        if self._learn_from(hosts, arcs):
            self.is_flawed = True
            return
        used = label.used & self.watched_bits
        self.finished.setdefault(label.hosts, []).append((used, label.length))
        self.is_complete |= not (used or label.hosts or label.length)
        self.routes.append(Route.of(self.digraph, hosts, arcs))

    def _learn_from(self, hosts: tuple[int, ...], arcs: tuple[int, ...]) -> bool:
        """Whether a backup breaks a condition that is not tracked yet. If so, it now is."""
        latency = self.digraph.latency.weight
        if not self.is_timed and fsum([latency[arc] for arc in arcs]) > self.request.max_latency:
            self.is_timed = True
            return True
        tracked = len(self.scarce_arcs) + len(self.scarce_nodes)
        if len(set(arcs)) < len(arcs):
            uses = Counter(arcs).items()
            self.scarce_arcs.update(arc for arc, times in uses if not self._has_room(arc, times))
        for node in set(hosts) if len(hosts) > 1 else ():
            positions = [position for position, host in enumerate(hosts) if host == node]
            if len(positions) > 1 and not self.fits(node, positions):
                self.scarce_nodes.add(node)
        return len(self.scarce_arcs) + len(self.scarce_nodes) > tracked

    def _has_room(self, arc: int, times: int) -> bool:
        request = self.request
        return times == 1 or (
            request.rules == "strict" and times * request.rate <= request.room[arc]
        )

    def _first_bit(self, tracked: int) -> int:
        return self.bits.setdefault(tracked, (self.last + 1) * len(self.bits))
