"""Chains drawn on a network, again and again until each section could be protected alone."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Protocol

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Demand
from vnfr_bench.problem import Chain, InputError

DEFAULT_COUNT = 30
"""Of sections, or with ``sites`` of chains, where there are no demands to go by."""

_TRIES_PER_DEMAND = 20
_REDRAWS_AT_FIRST = 2000
_REDRAWS_PER_CHAIN = 200
"""With the one above, the budget that ends a hopeless search."""


class Placer(Protocol):
    def chain(self, name: str, demand: Demand, types: Sequence[str]) -> Chain | None:
        """A path and hosts for the demand, or None if those that it drew cannot be protected."""

    def cause(self) -> str:
        """Why the last chain failed."""


class ChainDrawer:
    """Collects the ``chains`` that a placer accepts, and counts the ``redraws``."""

    def __init__(self, placer: Placer, family: Family, stream: Stream) -> None:
        self.chains: list[Chain] = []
        self.redraws = 0
        self._placer = placer
        self._family = family
        self._stream = stream
        self._is_counted = bool(family.sections or family.chains)
        self._sections_left = family.sections
        self._chains_wanted = family.chains

    def draw_within(self, parts: Sequence[Sequence[str]]) -> None:
        """Chains between random ends: every pair of nodes in one part is equally likely."""
        if not self._is_counted and self._family.sites:
            self._chains_wanted = DEFAULT_COUNT
        elif not self._is_counted:
            self._sections_left = DEFAULT_COUNT
        pairs = list(accumulate(len(part) * (len(part) - 1) for part in parts))
        while not self._has_enough():
            part = parts[bisect_right(pairs, self._stream.below(pairs[-1]))]
            origin, destination = self._stream.pair(part)
            self._attempt(Demand(origin, destination, self._rate()))
            if self.redraws > _REDRAWS_AT_FIRST + _REDRAWS_PER_CHAIN * len(self.chains):
                raise InputError(
                    f"next to nothing can be protected: {self.redraws:,} draws failed, the last "
                    f"because {self._placer.cause()}; add links or widen the ranges"
                )

    def draw_for(self, demands: Sequence[Demand]) -> int:
        """One chain for each demand, or for a random choice. Returns how many were left out.

        Where more are wanted than the demands give, the demands are used again.
        """
        queue = self._stream.shuffled(demands) if self._is_counted else demands
        left_out = 0
        while True:
            served = []
            for demand in queue:
                if self._has_enough():
                    return left_out
                if any(self._attempt(demand) for _ in range(_TRIES_PER_DEMAND)):
                    served.append(demand)
                else:
                    left_out += 1
            if not served:
                cause = self._placer.cause()
                raise InputError(f"no demand can be protected; for the last one, {cause}")
            if not self._is_counted:
                return left_out
            queue = served

    def _has_enough(self) -> bool:
        return self._sections_left == 0 or len(self.chains) == self._chains_wanted

    def _attempt(self, demand: Demand) -> bool:
        chain = self._placer.chain(f"c{len(self.chains)}", demand, self._types())
        if chain is None:
            self.redraws += 1
            return False
        self.chains.append(chain)
        if self._sections_left:
            self._sections_left -= len(chain.functions)
        return True

    def _rate(self) -> float:
        draw = self._stream.log_normal if self._family.rates == "uneven" else self._stream.within
        return draw(self._family.ranges.rate)

    def _types(self) -> list[str]:
        family = self._family
        ids = family.type_ids
        fewest, most = family.lengths
        length = fewest if fewest == most else int(self._stream.within((fewest, most)))
        if (left := self._sections_left) and left - length < fewest:  # leave no stub, if possible
            length = left if left <= most else max(fewest, left - fewest)
        types = self._stream.shuffled(ids)[:length]
        return sorted(types, key=ids.index) if isinstance(family.function_types, tuple) else types
