"""Calming: change a plan's backups so that a failure causes as little work as possible.

It is for ``scheme=failure``, and buys nothing. Chains stay where they can, few functions move, and
the backups are few and short.
"""

import numpy as np

from vnfr_bench.methods.kernels.arrays import Chains, Mix
from vnfr_bench.methods.runbook.packed_plan import PackedPlan
from vnfr_bench.routing import Floats

_THOROUGH_PASSES = 2
_MOST_VISITS = 400_000
"""Sections times passes. Passes end by themselves, mostly within ten, unless the plan is huge."""
_HOP = 1e-7
"""The length of an arc beside its latency, where the slowest has 1. It only breaks ties."""


def calm(
    draft: PackedPlan, mix: Mix, chains: Chains, bought: Floats, in_haste: bool = False
) -> None:
    """Until no chain can improve alone, since what one gives up may make room for another.

    ``in_haste`` there is one quick pass.
    """
    network = draft.packed.network
    lengths = np.zeros(len(network.cost))
    lengths[: len(network.latency)] = network.latency / (2 * network.latency.max(initial=0) or 1)
    lengths[: len(network.latency)] += _HOP
    passes = 1 if in_haste else max(2, _MOST_VISITS // len(mix.sizes))
    for done in range(passes):
        is_thorough = done < min(_THOROUGH_PASSES, passes - 1)
        if not draft.router.calm(mix, chains, bought, lengths, is_thorough):
            break
