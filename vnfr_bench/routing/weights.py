"""What a section's steps weigh in a label search, and lower bounds on the rest of a walk.

A walk is in a *copy* of the network: one for each number of functions passed, and ``~host`` for
that host's loop under ``paper`` rules.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf
from typing import Protocol

import numpy as np

from vnfr_bench.routing.digraph import Digraph, Floats, Guide, Metric
from vnfr_bench.routing.layers import distances_to_end
from vnfr_bench.routing.request import Request


class Weights(Protocol):
    digraph: Digraph
    request: Request

    @property
    def loops(self) -> Sequence[tuple[float, int]]:
        """The least that a loop through each host adds, with the host. The least is first."""

    def fee(self, position: int, node: int) -> float:
        """For running a function at a node: infinite where it may not."""

    def guide(self, copy: int) -> Guide: ...
    def time_ahead(self, copy: int) -> Sequence[float]: ...
    def sharpen(self, labels: int) -> bool:
        """After so many labels, perhaps tighten the bounds. If so, the search starts again."""


class Plain:
    """Arcs weigh as in a ``metric``, and hosts nothing.

    The bounds are distances that all sections share, so a search sees little of a large network.
    """

    def __init__(
        self, metric: Metric, request: Request, may_host: Callable[[int, int], bool]
    ) -> None:
        self.digraph = metric.digraph
        self.request = request
        self._metric = metric
        self._may_host = may_host
        self._guide = metric.guide(request.destination)
        self._patience: float = 200 + len(self.digraph.arcs)

    @property
    def loops(self) -> Sequence[tuple[float, int]]:
        return self._metric.cycles

    def fee(self, position: int, node: int) -> float:
        return 0.0 if self._may_host(position, node) else inf

    def guide(self, copy: int) -> Guide:
        return self._guide if copy >= 0 else self._metric.guide(~copy)

    def time_ahead(self, copy: int) -> Sequence[float]:
        return self.digraph.latency.guide(self._guide.target if copy >= 0 else ~copy).distance

    def sharpen(self, labels: int) -> bool:
        if is_misled := labels > self._patience:
            self._guide = self._metric.guide_avoiding(self._guide.target, self.request.banned)
            self._patience = inf
        return is_misled


class Priced:
    """Any ``arcs`` and ``fees[position, node]``. The bounds are exact, but for what is tracked.

    Under ``paper`` rules, no arc may weigh less than the section pays for it.
    """

    def __init__(self, digraph: Digraph, request: Request, arcs: Floats, fees: Floats) -> None:
        self.digraph = digraph
        self.request = request
        self._usable = request.usable(digraph)
        self._fees = fees.tolist()
        arcs = np.where(self._usable, arcs, inf)
        self.loops: list[tuple[float, int]] = []
        self._exits = fees
        end = request.destination
        if request.rules == "paper":
            loops = fees[0] + request.rate * digraph.cost.cycle_lengths
            self.loops = sorted((least, u) for u, least in enumerate(loops.tolist()) if least < inf)
            self._exits = fees.copy()
            self._exits[0, end] = min(inf if request.origin == end else fees[0, end], loops.min())
        self._weight: list[float] = arcs.tolist()
        ahead = distances_to_end(digraph, end, arcs, self._exits).tolist()
        self._guides = {
            copy: Guide(digraph, self._weight, end, distances)
            for copy, distances in enumerate(ahead)
        }

    def fee(self, position: int, node: int) -> float:
        return self._fees[position][node]

    def guide(self, copy: int) -> Guide:
        if copy not in self._guides:
            lengths = self.digraph.cost.guide(~copy).distance
            back = [self.request.rate * length for length in lengths]
            self._guides[copy] = Guide(self.digraph, self._weight, ~copy, back)
        return self._guides[copy]

    def time_ahead(self, copy: int) -> Sequence[float]:
        return self._times[copy] if copy >= 0 else self.digraph.latency.guide(~copy).distance

    def sharpen(self, labels: int) -> bool:
        return False

    @cached_property
    def _times(self) -> list[list[float]]:
        delays = np.where(self._usable, self.digraph.latency.weights, inf)
        hostable = np.where(self._exits < inf, 0.0, inf)
        return distances_to_end(self.digraph, self.request.destination, delays, hostable).tolist()
