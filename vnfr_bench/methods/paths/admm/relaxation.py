"""The LP by the alternating direction method of multipliers (ADMM), with column generation.

Given the purchases, each group shifts its traffic among known routes by itself. Given the loads,
each purchase is set by itself. Prices on what does not fit bring the two together.
"""

from copy import copy
from math import inf

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.kernels import mixes
from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.paths.admm.purchasing import Purchasing
from vnfr_bench.methods.paths.cuts import BendersCut
from vnfr_bench.methods.paths.metric_inequalities import metric_terms
from vnfr_bench.routing import Floats, Mask

_STEPS = 3
"""Iterations in a round, which prices once."""
_LINK = 0.3
"""The stiffness of a linking row for its section's rate, beside that of a column for a peak."""


class Relaxation:
    """One LP in the course of its solution: its routes, its purchases and its prices."""

    def __init__(self, router: Router, mix: Mix, purchasing: Purchasing, stiffness: float) -> None:
        self.router = router
        self.mix = mix
        self.purchasing = purchasing
        self.packed = packed = router.packed
        self.flat = flat = packed.flat

        unit = flat.purchases.cost[packed.supplier] / packed.unit
        self.is_metered: Mask = ~flat.purchases.is_whole[packed.supplier]
        """Of each row."""
        columns = slice(packed.shape[1])
        costs = np.append((unit * self.is_metered)[columns], packed.network.cost)
        costs = costs if costs.any() else np.append(unit[columns], not unit[columns].any())
        self.typical_price = typical = float(np.median(costs[costs > 0]))
        # Once whole purchases are fixed, their capacity is worth what it saves in routing.
        self.unit_price = np.clip(unit, typical / np.where(self.is_metered, 10, 1), 30 * typical)
        """The scale of each row's prices."""

        peaks = packed.table(mix.load - packed.free).max(axis=0).clip(0)
        typical_peak = max(peaks.sum() / max(len(peaks), 1), flat.rates.mean())
        self._softness = _LINK * stiffness / packed.unit
        packed.table(self._softness)[:] = stiffness / typical_peak
        self.hardness = 1.0
        """The ``stiffness`` of the penalty, as a multiple of the LP's."""
        self.money = self.rigidity = 1.0
        """What money weighs in the objective, and in the purchases' reluctance to change."""
        self.prices = np.zeros_like(packed.free)
        self.bound = -inf
        self.cut = BendersCut(0.0, np.zeros(len(flat.purchases)))
        """The best Lagrangian bound within the present limits, and the cut that gave it."""
        self.money_in_cut = 1.0
        self.prices_in_cut = self.prices

    def copy(self) -> "Relaxation":
        twin = copy(self)
        twin.mix = self.mix.copy()
        twin.purchasing = copy(self.purchasing)
        return twin

    def limit(self, lower: Floats, upper: Floats) -> None:
        """New limits on the purchases. A site that must stay closed gets nothing."""
        opening = self.flat.purchases.opening
        upper = np.where((opening > 0) & (upper[opening] == 0), 0.0, upper)
        self.purchasing.lower = np.minimum(lower, upper)
        self.purchasing.upper = upper
        self.bound = -inf

    def hold(self, which: Mask, amounts: Floats) -> None:
        """From now on, only these purchases are fixed."""
        self.limit(np.where(which, amounts, 0.0), np.where(which, amounts, self.purchasing.most))

    @property
    def stiffness(self) -> Floats:
        return self.hardness * self._softness * self.unit_price

    @property
    def step_costs(self) -> Floats:
        return self.money * self.packed.network.cost

    @property
    def spent(self) -> float:
        bought = self.flat.purchases.cost @ self.purchasing.bought
        return float(bought + mixes.route_costs(self.packed, self.mix).sum())

    @property
    def value(self) -> float:
        """Of the objective now. Until the loads fit, it may be below the bound."""
        return self.spent

    @property
    def shortage(self) -> float:
        """About what it would cost to carry the loads that do not fit."""
        overloads = self.packed.table(self.mix.load - self.purchasing.capacities)
        return float(overloads.max(axis=0, initial=0) @ self.unit_price[: self.packed.shape[1]])

    def adapt(self) -> None:
        """Suit the penalty to the weight of money, where that moves."""

    def near_end(self) -> None:
        """Local search has few passes left. Reserves that were kept up may now fall."""
        self.purchasing.lower = self.purchasing.lower * self.flat.purchases.is_whole

    def judge(self, mix: Mix, value: float) -> Candidate | None:
        """The plan that these whole routes give, unless it is clearly worse than ``value``."""
        if (bought := self.packed.purchases_for(mix.load)) is None:
            return None
        cost = self.flat.purchases.cost @ bought + mixes.route_costs(self.packed, mix).sum()
        return self.router.candidate(mix) if cost < value else None

    def is_solved(self, precision: float) -> bool:
        return self.value + self.shortage <= (1 + precision) * self.bound

    def solve(self, rounds: int, precision: float, cutoff: float = inf) -> None:
        """Until the bound is within ``precision`` of the value, or reaches the ``cutoff``."""
        for done in range(1, rounds + 1):
            self._round()
            if self.bound >= cutoff or (done % 4 == 0 and self.is_solved(precision)):
                return

    def _round(self) -> None:
        sections = self.router.everyone
        self.adapt()
        stiffness = self.stiffness
        for step in range(_STEPS):
            offset = self.update(stiffness)
            if step == 0:
                self._price()
            self.router.shift(self.mix, sections, offset, stiffness, self.step_costs)

    def _price(self) -> None:
        """Look for cheaper routes, which also gives a Lagrangian bound."""
        packed = self.packed
        purchasing = self.purchasing
        discounts = purchasing.discounts(packed.worth(self.prices), self.money)
        prices = self.prices * discounts[packed.supplier]
        least = self.router.price(self.mix, self.router.everyone, prices, self.step_costs)
        cut = self._cut(prices, least)
        bound = cut.constant + purchasing.least(cut.reduced)
        if bound > self.bound:
            self.bound = bound
            self.cut = cut
            self.money_in_cut = self.money
            self.prices_in_cut = prices

    def update(self, stiffness: Floats, pace: float = 1) -> Floats:
        """Move the purchases, and the prices at that ``pace``. Give the offsets for the routes."""
        memory = self.prices / stiffness
        pressure = memory + self.mix.load
        self.purchasing.step(self._wanted(pressure - self.packed.free, stiffness), self.rigidity)
        capacities = self.purchasing.capacities
        offset = np.maximum(pressure - capacities, 0)
        if pace < 1:
            offset = pace * offset + (1 - pace) * memory
        self.prices = stiffness * offset
        return offset - capacities

    def _wanted(self, pressure: Floats, stiffness: Floats) -> Floats:
        return self.purchasing.wanted(pressure, stiffness, self.money, self.rigidity)

    def _cut(self, prices: Floats, least: Floats) -> BendersCut:
        worth, needed = metric_terms(self.packed, prices, least)
        return BendersCut(needed, self.money * self.flat.purchases.cost - worth)
