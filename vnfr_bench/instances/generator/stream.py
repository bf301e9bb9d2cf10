"""Random draws that stay the same in every process and in every version of Python."""

import math
import random
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import TypeVar

from vnfr_bench.instances.family import Range

T = TypeVar("T")

_PLACE_IN_RANGE = NormalDist(2.4, 1.2) / math.log(200)
"""On a logarithmic scale. From 1 to 200, a value's logarithm has mean 2.4 and deviation 1.2."""


class Stream:
    """The draws for one purpose, so that asking for more chains does not change the network.

    All is built on ``Random.random``, the one method whose sequence Python promises to keep.
    """

    def __init__(self, seed: int, purpose: str) -> None:
        self._random = random.Random(f"{seed}/{purpose}").random

    def below(self, count: int) -> int:
        return int(self._random() * count)

    def within(self, ends: Range) -> float:
        low, high = ends
        if isinstance(low, int) and isinstance(high, int):
            return low + self.below(high - low + 1)
        return min(max(tidy(low + self._random() * (high - low)), low), high)

    def log_normal(self, ends: Range) -> float:
        """Mostly small, and clipped to the ends, which must be above 0."""
        low, high = ends
        place = _PLACE_IN_RANGE.inv_cdf(self._random() or 0.5)
        value = min(max(tidy(low * (high / low) ** place), low), high)
        return round(value) if isinstance(low, int) and isinstance(high, int) else value

    def pair(self, items: Sequence[T]) -> tuple[T, T]:
        first = self.below(len(items))
        second = self.below(len(items) - 1)
        return items[first], items[second + (second >= first)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._random())


def rounded_up(number: float) -> float:
    """To three significant digits, or a whole number: coarse enough to hide a solver's noise."""
    step = 10.0 ** min(0, math.floor(math.log10(number)) - 2) if number else 1.0
    return float(f"{math.ceil(number * (1 - 1e-7) / step) * step:.15g}")


def tidy(number: float) -> float:
    """Six significant digits: enough for a drawn value, and short in a file."""
    return float(f"{number:.6g}")
