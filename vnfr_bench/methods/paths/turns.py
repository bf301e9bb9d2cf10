"""How the ways to close the gap share the time: by turns, with less for those that gain little."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import NoReturn

from vnfr_bench.methods.paths.best import Best
from vnfr_bench.milp import OutOfTime, SolverError

_GROWTH = 1.6
"""Of a way's turns, from one to the next."""

_GAIN, _MOST_HALVINGS = 0.02, 3
"""A way that closes less than this much of the gap in a turn loses half of its share."""


@dataclass
class Way:
    work: Callable[[float], None]
    """It works until about the time given, and may return sooner."""
    share: float
    seconds: float
    """Of its next turn."""
    halvings: int = 0
    charged: float = 0.0
    """Its time so far, each turn divided by its share. The way with the least goes next."""


def take_turns(best: Best, ways: Sequence[Way]) -> NoReturn:
    """Until ``best`` raises ``Done``, or the time is up."""
    while (start := monotonic()) < best.indexed.deadline:
        way, gap = min(ways, key=lambda way: way.charged), best.cost - best.bound
        try:
            way.work(start + way.seconds)
        except SolverError as error:  # on numbers that defeat one way, the others may still do
            best.messages = (f"a solver failed on the way: {error}",)
        has_gained = best.cost - best.bound < (1 - _GAIN) * gap
        way.halvings = 0 if has_gained else min(way.halvings + 1, _MOST_HALVINGS)
        # A turn given back at once still counts for something, or it would be offered for ever.
        way.charged += max(monotonic() - start, way.seconds / 8) / way.share * 2**way.halvings
        way.seconds = min(_GROWTH * way.seconds, best.indexed.settings.time_limit)
    raise OutOfTime
