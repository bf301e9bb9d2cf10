"""How the search's components share the time: by turns, with less for those that gain little."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import NoReturn

from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.milp import OutOfTime, SolverError

_GROWTH = 1.6
"""Of a component's turns, from one to the next."""

_GAIN, _MOST_HALVINGS = 0.02, 3
"""One that closes less than this much of the gap in a turn loses half of its share."""


@dataclass
class Component:
    work: Callable[[float], None]
    """It works until about the time given, and may return sooner."""
    share: float
    seconds: float
    """Of its next turn."""
    halvings: int = 0
    charged: float = 0.0
    """Its time so far, each turn divided by its share. The one with the least goes next."""


def take_turns(best: Incumbent, components: Sequence[Component]) -> NoReturn:
    """Until ``best`` raises ``Done``, or the time is up."""
    while (start := monotonic()) < best.indexed.deadline:
        component, gap = (
            min(components, key=lambda component: component.charged),
            best.value - best.bound,
        )
        try:
            component.work(start + component.seconds)
        except SolverError as error:  # on numbers that defeat one, the others may still do
            best.messages = (f"a solver failed on the way: {error}",)
        has_gained = best.value - best.bound < (1 - _GAIN) * gap
        component.halvings = 0 if has_gained else min(component.halvings + 1, _MOST_HALVINGS)
        # A turn given back at once still counts for something, or it would be offered for ever.
        component.charged += (
            max(monotonic() - start, component.seconds / 8)
            / component.share
            * 2**component.halvings
        )
        component.seconds = min(_GROWTH * component.seconds, best.indexed.settings.time_limit)
    raise OutOfTime
