"""How the ways to close the gap share the time: by turns, with less for those that gain little."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic
from typing import NoReturn

from vnfr_bench.methods.paths.best import Best
from vnfr_bench.milp import OutOfTime

Way = Callable[[float], None]
"""It works until about the time given, and may return sooner."""

_FIRST_TURN_S, _GROWTH = 1.0, 1.6
_GAIN = 0.02
"""Of the gap. A way that closes less in a turn loses half of its share, down to this:"""
_LEAST_SHARE = 1 / 8


@dataclass
class _Account:
    share: float
    seconds: float = _FIRST_TURN_S
    charged: float = 0.0
    """Its time so far, each turn divided by its share. The way with the least goes next."""


def take_turns(best: Best, shares: Mapping[Way, float]) -> NoReturn:
    """Until ``best`` raises ``Done``, or the time is up."""
    accounts = {way: _Account(share) for way, share in shares.items()}
    while (start := monotonic()) < best.problem.deadline:
        way, account = min(accounts.items(), key=lambda entry: entry[1].charged)
        gap = best.cost - best.bound
        way(start + account.seconds)
        if __import__("os").environ.get("T"):
            print(
                way.__name__,
                round(monotonic() - best.problem.deadline + best.problem.settings.time_limit, 1),
                best.cost,
                best.bound,
                dict(best.stats),
                flush=True,
            )
        has_gained = best.cost - best.bound < (1 - _GAIN) * gap
        account.share = (
            shares[way] if has_gained else max(account.share / 2, _LEAST_SHARE * shares[way])
        )
        # A turn given back at once still counts for something, or it would be offered for ever.
        account.charged += max(monotonic() - start, account.seconds / 4) / account.share
        account.seconds = min(_GROWTH * account.seconds, best.problem.settings.time_limit)
    raise OutOfTime
