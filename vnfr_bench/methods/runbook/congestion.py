"""Negotiated congestion (PathFinder), which fits whole routes into given purchases.

Whoever overloads a row is rerouted, at prices that rise for as long as the overload lasts.
"""

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix, Penalty
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.runbook.packed_plan import PackedPlan
from vnfr_bench.routing import Floats, Ints, Mask

HOP_PRICE = 0.02
"""The price of a step that overloads nothing, so that routes waste no capacity."""
FIRST_FINE = 1.0
FINE_GROWTH = 1.2
HIGHEST_FINE = 8.0
"""The fine on an overload starts at the first, and grows by that factor a pass, up to the last."""
TOLL_RISE = 0.3
TOLL_FADING = 0.95
"""A pass of overload adds the first to a row's toll. The second is the share that a pass keeps."""


class Congestion:
    def __init__(self, packed: Packed, bought: Floats, scale: Floats | float = 1.0) -> None:
        """``scale`` is a factor on the prices of each row."""
        self.packed = packed
        self.hops = np.full(len(packed.network.cost), HOP_PRICE)
        self._scale = scale
        self._history = np.zeros(len(packed.free))
        self._zeros = np.zeros(len(packed.free))
        self._fine = FIRST_FINE
        self.allow(bought)

    def allow(self, bought: Floats) -> None:
        """Set the limits for these purchases. Whole routes that fit their pools need no others."""
        packed = self.packed
        self.limits = packed.limits(bought)
        self.limits[packed.table(self.limits).size :] = np.inf
        packed.table(self.limits)[:, packed.is_opening_column] = np.inf

    @property
    def penalty(self) -> Penalty:
        tolls = self._scale * self._history
        fines = self._scale * self._fine * (1 + self._history)
        return Penalty(self._zeros, self._zeros, tolls, self.limits, fines)

    def overloads(self, mix: Mix) -> Floats:
        return np.maximum(mix.load - self.limits, 0)

    def remember(self, overloads: Floats) -> None:
        self._history = TOLL_FADING * self._history + TOLL_RISE * (overloads > 0)
        self._fine = min(self._fine * FINE_GROWTH, HIGHEST_FINE)


def parts_of(packed: Packed) -> Ints:
    """Each section's *part*. Sections in different parts take no room from each other."""
    return np.zeros(len(packed.order), np.int64) if packed.group_of is None else packed.group_of


def overloaded_parts(congestion: Congestion, mix: Mix) -> Mask:
    packed = congestion.packed
    by_group = packed.table(congestion.overloads(mix)).any(axis=1)
    return np.asarray([by_group.any()] if packed.group_of is None else by_group)


def negotiate(draft: PackedPlan, mix: Mix, movable: Mask, bought: Floats, passes: int) -> Mask:
    """Reroute whoever overloads, the large ones mostly first. Give the parts that do not fit."""
    congestion = Congestion(draft.packed, bought)
    router = draft.router.without_shedding()
    parts = parts_of(draft.packed)
    for done in range(passes):
        chosen = np.flatnonzero(movable & overloaded_parts(congestion, mix)[parts])
        if not len(chosen):
            break
        if done:
            congestion.remember(congestion.overloads(mix))
        urgency = draft.packed.sections.rate[chosen] * draft.rng.random(len(chosen))
        in_turn = chosen[np.argsort(-urgency, kind="stable")]
        router.reroute(mix, in_turn, congestion.penalty, congestion.hops, only_overloading=True)
    return overloaded_parts(congestion, mix)
