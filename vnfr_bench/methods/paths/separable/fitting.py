"""Try to fit whole routes into proposed purchases, by negotiated congestion (PathFinder).

Whoever uses an overloaded row is rerouted, at a price that grows with the overload and remembers
past ones. Each group keeps its routes from one try to the next.

The prices are those of ``runbook/congestion.py``, but the loop differs. It works only on the groups
that still fail, takes their sections in random order, and records the overloads for the cuts.
"""

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix, Penalty
from vnfr_bench.methods.paths.state import State
from vnfr_bench.methods.runbook.congestion import (
    FINE_GROWTH,
    FIRST_FINE,
    HIGHEST_FINE,
    HOP_PRICE,
    TOLL_FADING,
    TOLL_RISE,
)
from vnfr_bench.routing import Floats, Ints, Mask


class Fitting:
    def __init__(self, state: State, mix: Mix) -> None:
        self.state = state
        self.mix = mix
        self.router = state.router.without_shedding()
        self.is_shed = np.zeros(len(mix.sizes), bool)
        self._first = mix.copy() if state.flat.may_shed else mix
        self.packed = packed = state.router.packed
        assert packed.group_of is not None
        order = np.argsort(packed.group_of, kind="stable")
        sizes = np.bincount(packed.group_of, minlength=packed.shape[0])
        self.members: list[Ints] = np.split(order, np.cumsum(sizes)[:-1])
        """Of each group."""
        self.hops = np.full(len(packed.network.cost), HOP_PRICE)
        self._overloads = np.zeros(packed.shape)
        """By group and column: their mean over the passes of the last try."""
        self._zeros = np.zeros(len(packed.free))

    def shed_in(self, bought: Floats) -> Floats:
        """How much of each section these purchases shed."""
        flat = self.state.flat
        if not flat.may_shed:
            return np.zeros(len(self.is_shed))
        return bought[len(flat.purchases) + self.packed.order]

    def fit(self, bought: Floats, passes: int) -> Ints:
        """Give the groups that do not fit, the worst first."""
        packed = self.packed
        rng = self.state.rng
        self._shed(self.shed_in(bought) > 0.5)
        limits = packed.limits(bought)
        limits[packed.table(limits).size :] = np.inf  # whole routes that fit break no linking row
        tolls, fines = np.zeros((2, len(limits)))
        penalty = Penalty(self._zeros, self._zeros, tolls, limits, fines)
        load, limits, tolls, fines = map(packed.table, (self.mix.load, limits, tolls, fines))
        failing = np.arange(len(load), dtype=np.int64)
        self._overloads[failing] = 0
        for done in range(passes + 1):
            excess = np.maximum(load[failing] - limits[failing], 0)
            is_failing = excess.any(axis=1)
            failing = failing[is_failing]
            excess = excess[is_failing]
            if not len(failing) or done == passes:
                break
            if done:
                self._overloads[failing] += excess / passes
                tolls[failing] = TOLL_FADING * tolls[failing] + TOLL_RISE * (excess > 0)
            fine = min(FIRST_FINE * FINE_GROWTH ** min(done, 50), HIGHEST_FINE)
            fines[failing] = fine * (1 + tolls[failing])
            chosen = rng.permutation(np.concatenate([self.members[group] for group in failing]))
            self.router.reroute(self.mix, chosen, penalty, self.hops, only_overloading=True)
        self._overloads[failing] += excess / max(passes, 1)
        return failing[np.argsort(-self._overloads[failing].sum(axis=1), kind="stable")]

    def short_purchases(self, group: int) -> Ints:
        """Those that supply what the group overloaded in the last try."""
        packed = self.packed
        is_short = (self._overloads[group] > 0) & ~packed.is_opening_column
        return np.unique(packed.supplier[: packed.shape[1]][is_short])

    def offer(self, bought: Floats) -> None:
        """With shedding, what does not fit is shed first, and whatever fits is put back."""
        mix = self.mix
        if self.state.flat.may_shed:
            mix = mix.copy()
            self.state.router.shed_to_fit(mix, bought, self.hops)
        self.state.offer(self.router.candidate(mix))

    def _shed(self, is_shed: Mask) -> None:
        if (is_shed != self.is_shed).any():
            back = self.is_shed & ~is_shed
            self.mix.steps[back] = self._first.steps[back]
            self.mix.sizes[back] = self._first.sizes[back]
            self.mix.steps[is_shed, 0, 0] = self.packed.shed
            self.mix.sizes[is_shed] = 1
            self.is_shed = is_shed
            self.router.carry(self.mix)
