"""Negotiated congestion within given purchases: prices that rise while a row is overloaded."""

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix, Penalty
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.runbook.draft import Draft
from vnfr_bench.routing import Floats, Ints, Mask

_HOP = 0.02
"""The price of a step that overloads nothing, so that routes waste no capacity."""
_STIFFER = 1.2
_HIGHEST_FINE = 8.0
_MEMORY = 0.3
_FADING = 0.95


class Congestion:
    def __init__(self, packed: Packed, bought: Floats, scale: Floats | float = 1.0) -> None:
        """``scale`` is a factor on the prices of each row."""
        self.packed = packed
        self.hops = np.full(len(packed.network.cost), _HOP)
        self._scale = scale
        self._history = np.zeros(len(packed.free))
        self._zeros = np.zeros(len(packed.free))
        self._fine = 1.0
        self.allow(bought)

    def allow(self, bought: Floats) -> None:
        """Whole routes that fit their pools break no other row of a site."""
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
        self._history = _FADING * self._history + _MEMORY * (overloads > 0)
        self._fine = min(self._fine * _STIFFER, _HIGHEST_FINE)


def parts_of(packed: Packed) -> Ints:
    """For each section. Those in different parts take no room from each other."""
    return np.zeros(len(packed.order), np.int64) if packed.group_of is None else packed.group_of


def overloaded_parts(congestion: Congestion, mix: Mix) -> Mask:
    packed = congestion.packed
    by_group = packed.table(congestion.overloads(mix)).any(axis=1)
    return np.asarray([by_group.any()] if packed.group_of is None else by_group)


def negotiate(draft: Draft, mix: Mix, movable: Mask, bought: Floats, passes: int) -> Mask:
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
