"""A plan by index, as the built-in methods hand it on."""

from collections.abc import Mapping
from dataclasses import dataclass

from vnfr_bench.routing import Floats, Route


@dataclass(frozen=True)
class Candidate:
    """Whole routes that are on time, and the purchases in which they fit. It never changes."""

    routes: Mapping[int, Route]
    """By section. One that is shed has none."""
    bought: Floats
    cost: float
    loss: float = 0.0
