"""The LP by the alternating direction method of multipliers (ADMM), with column generation.

Given the purchases, each group shifts its traffic among known routes by itself. Given the loads,
each purchase is set by itself. Prices on what does not fit bring the two together.
"""

from copy import copy
from dataclasses import dataclass
from math import inf
from time import monotonic

import numpy as np

from vnfr_bench.methods.paths.decomposition.arrays import Mix
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.milp import OutOfTime
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Floats, Ints

_STIFFNESS = 0.06
"""An overload as large as a typical peak moves a price by this share of the capacity's cost."""

_STEPS = 5
"""Iterations in a round, which prices once."""


@dataclass(frozen=True)
class BendersCut:
    """A plan's value is at least the ``constant``, plus each purchase by its ``reduced`` cost."""

    constant: float
    reduced: Floats
    money: float = 1.0
    """The weight that money had in the objective."""


class Relaxation:
    def __init__(self, engine: Engine, mix: Mix, purchasing: Purchasing) -> None:
        self.engine, self.flat, self.mix, self.purchasing = engine, engine.flat, mix, purchasing
        flat, indexed = self.flat, self.flat.indexed
        unit = indexed.purchases.cost[flat.supplier] / flat.unit
        is_metered = ~indexed.purchases.is_whole[flat.supplier]
        costs = np.append(unit * is_metered, flat.network.cost)
        costs = costs if costs.any() else np.append(unit, not unit.any())
        self.typical_price = typical = float(np.median(costs[costs > 0]))
        # Once whole purchases are fixed, their capacity is worth what it saves in routing.
        self.unit_price = np.clip(unit, typical / np.where(is_metered, 10, 1), 30 * typical)
        """The scale of each column's prices."""
        peaks = (mix.load - flat.free).max(axis=0).clip(0)
        self._typical_peak = max(peaks.sum() / max(len(peaks), 1), indexed.rates.mean())
        self.hardness = 1.0
        """The ``stiffness`` of the penalty, as a multiple of the LP's."""
        self.money = self.rigidity = 1.0
        """What money weighs in the objective, and in the purchases' reluctance to change."""
        self.prices = np.zeros_like(flat.free)
        self.bound, self.cut = -inf, BendersCut(0.0, 0 * indexed.purchases.cost)
        """The best Lagrangian bound within the present limits, and the cut that gave it."""

    def copy(self) -> "Relaxation":
        twin = copy(self)
        twin.mix, twin.purchasing = self.mix.copy(), copy(self.purchasing)
        return twin

    def hold(self, which: Ints, amounts: Floats) -> None:
        """From now on, only these purchases are fixed. What a closed site would get is too."""
        purchases = self.flat.indexed.purchases
        lower, upper = np.zeros(len(purchases)), self.purchasing.most.copy()
        lower[which] = upper[which] = amounts[which]
        upper[(purchases.opening > 0) & (upper[purchases.opening] == 0)] = 0
        self.purchasing.lower, self.purchasing.upper, self.bound = lower, upper, -inf

    @property
    def stiffness(self) -> Floats:
        return self.hardness * _STIFFNESS / self._typical_peak * self.unit_price

    @property
    def spent(self) -> float:
        bought = self.flat.indexed.purchases.cost @ self.purchasing.bought
        return float(bought + self.flat.route_costs(self.mix).sum())

    @property
    def value(self) -> float:
        """Of the objective now. Until the loads fit, it may be below the bound."""
        return self.spent

    def adapt(self) -> None:
        """Suit the penalty to the weight of money, where that moves."""

    def judge(self, mix: Mix) -> tuple[float, Mix]:
        """The value of the plan that these whole routes give, or infinity; and its routes."""
        return self.flat.cost(mix), mix

    @property
    def overloads(self) -> Floats:
        """Of each column, in its worst group."""
        return (self.mix.load - self.flat.free - self.purchasing.added).max(axis=0, initial=0)

    @property
    def shortage(self) -> float:
        """About what it would cost to carry the loads that do not fit."""
        return float(self.overloads @ self.unit_price)

    def solve(self, rounds: int, precision: float, cutoff: float = inf, until: float = inf) -> None:
        """Until the bound is within ``precision`` of the value, or reaches the ``cutoff``."""
        for done in range(1, rounds + 1):
            self.round(self.engine.everyone)
            if self.bound >= cutoff or monotonic() > until:
                return
            if done % 4 == 0 and self.value + self.shortage <= (1 + precision) * self.bound:
                return

    def round(self, sections: Ints) -> None:
        """Only ``sections`` move."""
        if monotonic() > self.flat.indexed.deadline:
            raise OutOfTime
        self.adapt()
        for step in range(_STEPS):
            offset = self.update()
            if step == 0:
                least = self.engine.price(self.mix, sections, self.prices, self.money)
                cut = self._cut(least, self.prices)
                if (bound := cut.constant + self.purchasing.least(cut.reduced)) > self.bound:
                    self.bound, self.cut = bound, cut
            self.engine.shift(self.mix, sections, offset, self.stiffness, self.money)

    def update(self, pace: float = 1) -> Floats:
        """Move the purchases, and the prices at that ``pace``. Give the offsets for the routes."""
        flat, stiffness = self.flat, self.stiffness
        pressure = self.prices / stiffness + self.mix.load - flat.free
        self.purchasing.step(self._wanted(pressure, stiffness), self.rigidity)
        added = self.purchasing.added
        wanted = stiffness * np.maximum(pressure - added, 0)
        self.prices = pace * wanted + (1 - pace) * self.prices
        return self.prices / stiffness - flat.free - added

    def _wanted(self, pressure: Floats, stiffness: Floats) -> Floats:
        return self.purchasing.wanted(pressure, stiffness, self.money, self.rigidity)

    def metric_inequality(self) -> BendersCut:
        """A cut as if everything were free: purchases that put it above 0 can carry no plan."""
        flat, purchases = self.flat, self.flat.indexed.purchases
        prices = self.prices * (purchases.is_whole[flat.supplier] | (flat.supply == 0))
        least = self.engine.price(self.mix.copy(), self.engine.everyone, prices, money=0)
        cut = self._cut(least, prices)
        return BendersCut(cut.constant, cut.reduced - purchases.cost)

    def _cut(self, least: Floats, prices: Floats) -> BendersCut:
        flat, purchases = self.flat, self.flat.indexed.purchases
        worth = np.bincount(
            flat.supplier, (prices * self.purchasing.supply).sum(axis=0), len(purchases)
        )
        routes = float(least @ flat.sections.rate) * (1 - 2 * TOLERANCE)  # the checker's leeway
        constant = routes - float((prices * flat.free).sum())
        return BendersCut(constant, self.money * purchases.cost - worth)
