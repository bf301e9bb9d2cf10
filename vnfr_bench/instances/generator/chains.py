"""Chains drawn on a network, again and again until each section could be protected alone."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.generator.nominal import NominalPaths
from vnfr_bench.instances.generator.screen import Screen
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Demand
from vnfr_bench.problem import Chain, Function, InputError

DEFAULT_SECTIONS = 30
_TRIES_PER_DEMAND = 20
_REDRAWS_AT_FIRST = 2000
_REDRAWS_PER_CHAIN = 200
"""With the one above, the budget that ends a hopeless search."""


class ChainDrawer:
    """Collects the ``chains`` that pass the screen, and counts the ``redraws``."""

    def __init__(self, screen: Screen, family: Family, stream: Stream) -> None:
        self.chains: list[Chain] = []
        self.redraws = 0
        self.backup_load: dict[int, float] = defaultdict(float)
        """The traffic on each arc, by index, if every section took its fastest backup at once."""
        self._screen, self._family, self._stream = screen, family, stream
        self._paths = NominalPaths(screen.network)
        self._sections = 0
        self._last_failed: Chain

    def draw_within(self, parts: Sequence[Sequence[str]]) -> None:
        """Chains between random ends: every pair of nodes in one part is equally likely."""
        wanted = self._family.sections or DEFAULT_SECTIONS
        pairs = list(accumulate(len(part) * (len(part) - 1) for part in parts))
        while self._sections < wanted:
            part = parts[bisect_right(pairs, self._stream.below(pairs[-1]))]
            origin, destination = self._stream.pair(part)
            rate = self._stream.within(self._family.ranges.rate)
            self._attempt(Demand(origin, destination, rate), wanted)
            if self.redraws > _REDRAWS_AT_FIRST + _REDRAWS_PER_CHAIN * len(self.chains):
                raise InputError(
                    f"next to nothing can be protected: {self.redraws:,} draws failed, the last "
                    f"because {self._screen.cause(self._last_failed)}; "
                    "add links or widen the ranges"
                )

    def draw_for(self, demands: Sequence[Demand]) -> int:
        """One chain for each demand, or for a random choice. Returns how many were left out.

        Where more sections are wanted than the demands give, the demands are used again.
        """
        wanted = self._family.sections or len(demands) * self._family.chain_length
        queue = self._stream.shuffled(demands) if self._family.sections else demands
        left_out = 0
        while True:
            served = []
            for demand in queue:
                if self._sections == wanted:
                    return left_out
                if any(self._attempt(demand, wanted) for _ in range(_TRIES_PER_DEMAND)):
                    served.append(demand)
                else:
                    left_out += 1
            if not served:
                cause = self._screen.cause(self._last_failed)
                raise InputError(f"no demand can be protected; for the last one, {cause}")
            if not self._family.sections:
                return left_out
            queue = served

    def _attempt(self, demand: Demand, wanted: int) -> bool:
        length = min(self._family.chain_length, wanted - self._sections)
        path = self._paths.between(demand.source, demand.target)
        chain = Chain(f"c{len(self.chains)}", demand.rate, path, self._functions(path, length))
        if (backup_arcs := self._screen.backup_arcs(chain)) is None:
            self.redraws += 1
            self._last_failed = chain
            return False
        for arc in backup_arcs:
            self.backup_load[arc] += chain.rate
        self.chains.append(chain)
        self._sections += length
        return True

    def _functions(self, path: Sequence[str], length: int) -> tuple[Function, ...]:
        stream, ids = self._stream, self._family.type_ids
        types = stream.shuffled(ids)[:length]
        if isinstance(self._family.function_types, tuple):
            types.sort(key=ids.index)
        stops = sorted(stream.below(len(path)) for _ in types)
        return tuple(
            Function(type_, path[stop], stream.within(self._family.ranges.max_latency))
            for type_, stop in zip(types, stops, strict=True)
        )
