"""The LP with shedding: it minimises the loss, and a Lagrange multiplier keeps it to the budget."""

from functools import cache
from math import inf
from typing import cast

import numpy as np
from scipy.optimize import brentq

from vnfr_bench.methods.paths.decomposition.arrays import Mix
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut, Relaxation
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats, Ints

_DEAREST = 3
"""The scale of any price, at most, in typical forfeits."""

_SCARCE = 0.2
"""Of that, the least for capacity that comes whole, since it may be short however cheap it is."""

_ELASTICITY = 7
"""Routes answer to the multiplier late. Taking them to answer this strongly damps its swings."""

_LEAP, _RANGE = 1.5, 1e5
"""The factor by which the multiplier can move either way: in a step, and in all."""

_FOLLOW = 0.3
"""How much of the way to the multiplier the penalty goes in a round."""


class BudgetedRelaxation(Relaxation):
    """Its objective is the loss, plus ``money`` times what is spent beyond the budget."""

    def __init__(self, engine: Engine, mix: Mix, purchasing: Purchasing) -> None:
        super().__init__(engine, mix, purchasing)
        flat, self.budget = self.flat, purchasing.budget
        self._in_money = self.unit_price
        self._is_metered = ~flat.indexed.purchases.is_whole[flat.supplier]
        self._dearest = _DEAREST * float(
            np.average(flat.sections.forfeit, weights=flat.sections.rate)
        )
        self._usual = self._dearest / self.typical_price
        """The multiplier at which a typical step has that price."""
        self.money = self._usual if self.budget < inf else 0.0
        self._settled, self._routing = self._usual, 0.0
        self._is_frozen, self._best = False, cast(Mix | None, None)
        self.adapt()

    def follow(self, earlier: Relaxation) -> None:
        """Start where the LP for another budget ended."""
        self._typical_peak, self.prices = earlier._typical_peak, earlier.prices
        self.purchasing.bought = np.minimum(earlier.purchasing.bought, self.purchasing.most)
        if self.money and earlier.money:
            self.money = self._settled = earlier.money

    @property
    def value(self) -> float:
        beyond = self.money and self.money * (self.spent - self.budget)
        return float(self.flat.losses(self.mix).sum()) + beyond

    def adapt(self) -> None:
        self._routing = float(self.flat.route_costs(self.mix).sum())
        self._settled *= (self.money / self._settled or 1) ** _FOLLOW
        self.rigidity = max(self._settled, _SCARCE * self._usual)
        scales = self._in_money * np.where(self._is_metered, self._settled, self.rigidity)
        self.unit_price = np.minimum(scales, self._dearest)

    def _wanted(self, pressure: Floats, stiffness: Floats) -> Floats:
        """With the multiplier at which they meet the budget, if that is not far off."""
        start, costs = self.money, self.flat.indexed.purchases.cost

        @cache
        def excess(money: float) -> float:
            wanted = self.purchasing.wanted(pressure, stiffness, money, self.rigidity)
            routing = self._routing * (start / money) ** _ELASTICITY
            return float(costs @ wanted) + routing - self.budget

        if 0 < self.budget < inf and (self._routing or not self._is_frozen):
            end = start * _LEAP if excess(start) > 0 else start / _LEAP
            end = min(max(end, self._usual / _RANGE), self._usual * _RANGE)
            is_bracketed = excess(start) * excess(end) < 0
            self.money = brentq(excess, start, end, xtol=1e-4 * start) if is_bracketed else end
        return super()._wanted(pressure, stiffness)

    def freeze(self) -> None:
        """Buy what is bought now, within the budget, and nothing else from here on."""
        purchases, bought = self.flat.indexed.purchases, self.purchasing.bought
        whole = np.floor(bought + 1e-6) * purchases.is_whole
        is_free = ~purchases.is_whole & ((purchases.cost == 0) | (self.budget == inf))
        metered = bought * ~purchases.is_whole * ~is_free
        left = max(self.budget - float(purchases.cost @ whole), 0)
        if cost := float(purchases.cost @ metered):
            metered = self._rounded(metered * left / cost * (1 - 1e-11), left)
        amounts = np.where(is_free, self.purchasing.most, whole + metered)
        self.purchasing.lower = self.purchasing.upper = self.purchasing.bought = amounts
        self._is_frozen = True

    def _rounded(self, amounts: Floats, money: float) -> Floats:
        """Where rates are whole, so are peaks: those nearest to the next unit get the change."""
        indexed = self.flat.indexed
        if (indexed.rates % 1).any() or (self.flat.supply[self._is_metered] != 1).any():
            return amounts
        costs, floors = indexed.purchases.cost, np.floor(amounts)
        order = np.argsort(floors - amounts)[: np.count_nonzero(amounts > floors)]
        floors[order[np.cumsum(costs[order]) <= money - costs @ floors]] += 1
        return floors

    def judge(self, mix: Mix) -> tuple[float, Mix]:
        """Once frozen, what does not fit is shed, and whatever fits is put back."""
        flat, own, bought = self.flat, self.flat.sections, self.purchasing.upper
        if not self._is_frozen:
            return inf, mix
        mix, order = mix.copy(), np.lexsort((own.rate, own.forfeit))
        self.engine.fit(mix, order, bought)
        self.engine.fit(mix, order[::-1].copy(), bought)
        if (needed := flat.purchases_for(mix)) is None:
            return inf, mix
        if flat.network.cost.any():
            costs, left = flat.route_costs(mix), self.budget - flat.indexed.purchases.cost @ needed
            order = np.argsort(costs / (own.forfeit * own.rate), kind="stable")
            self.engine.shed(mix, order[np.cumsum(costs[order]) > left])
        elif flat.group_of is not None and (needed <= bought * (1 + 1e-12))[flat.supplier].all():
            mix = self._best = self._best_of_each_group(mix, flat.group_of)
        return inf if exceeds(flat.cost(mix), self.budget) else float(flat.losses(mix).sum()), mix

    def _best_of_each_group(self, mix: Mix, group_of: Ints) -> Mix:
        """With the purchases fixed, groups that share no section have nothing in common."""
        if self._best is not None:
            gains = self.flat.losses(self._best) - self.flat.losses(mix)
            is_worse = np.bincount(group_of, gains, len(mix.load)) < 0
            kept = is_worse[group_of]
            mix.steps[kept], mix.sizes[kept] = self._best.steps[kept], self._best.sizes[kept]
            mix.load[is_worse] = self._best.load[is_worse]
        return mix

    def _cut(self, least: Floats, prices: Floats) -> BendersCut:
        cut = super()._cut(least, prices)
        allowed = self.money and self.money * self.budget * (1 + 1e-9)
        return BendersCut(cut.constant - allowed, cut.reduced, self.money)
