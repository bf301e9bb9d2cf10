"""The LP with shedding: it minimises the loss, and a Lagrange multiplier keeps it to the budget."""

from functools import cache
from math import inf

import numpy as np
from scipy.optimize import brentq

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.kernels import mixes
from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.paths.admm.purchasing import Purchasing
from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.cuts import BendersCut
from vnfr_bench.routing import Floats, Ints

_DEAREST = 3
"""The scale of any price, at most, in typical forfeits."""
_SCARCE = 0.2
"""Of that, the least for capacity that comes whole, since it may be short however cheap it is."""
_ELASTICITY = 7
"""Routes answer to the multiplier late. Taking them to answer this strongly damps its swings."""
_LEAP = 1.5
_RANGE = 1e5
"""The factor by which the multiplier can move either way: in a step, and in all."""
_FOLLOW = 0.3
"""How much of the way to the multiplier the penalty goes in a round."""


class BudgetedRelaxation(Relaxation):
    """Its objective is the loss, plus ``money`` times what is spent beyond the budget."""

    def __init__(self, router: Router, mix: Mix, purchasing: Purchasing, stiffness: float) -> None:
        super().__init__(router, mix, purchasing, stiffness)
        sections = self.packed.sections
        self.budget = self.flat.budget
        self._in_money = self.unit_price
        self._dearest = _DEAREST * float(np.average(sections.forfeit, weights=sections.rate))
        self._usual = self._dearest / self.typical_price
        """The multiplier at which a typical step has that price."""
        self.money = self._usual if self.budget < inf else 0.0
        self._settled = self._usual
        self._routing = 0.0
        self._is_frozen = False
        self._best: Mix | None = None
        self.adapt()

    @property
    def value(self) -> float:
        beyond = self.money and self.money * (self.spent - self.budget)
        return float(mixes.losses(self.packed, self.mix).sum()) + beyond

    def cost_bound(self, loss: float) -> float:
        """By the prices of the cut, to spend less than this loses more than ``loss``."""
        if not self.money_in_cut or self.bound == -inf:
            return 0.0
        return self.budget - (loss - self.bound) / self.money_in_cut

    def adapt(self) -> None:
        self._routing = float(mixes.route_costs(self.packed, self.mix).sum())
        self._settled *= (self.money / self._settled or 1) ** _FOLLOW
        self.rigidity = max(self._settled, _SCARCE * self._usual)
        scales = self._in_money * np.where(self.is_metered, self._settled, self.rigidity)
        self.unit_price = np.minimum(scales, self._dearest)

    def _wanted(self, pressure: Floats, stiffness: Floats) -> Floats:
        """With the multiplier at which they meet the budget, if that is not far off."""
        start = self.money

        @cache
        def excess(money: float) -> float:
            wanted = self.purchasing.wanted(pressure, stiffness, money, self.rigidity)
            routing = self._routing * (start / money) ** _ELASTICITY
            return float(self.purchasing.costs @ wanted) + routing - self.budget

        if 0 < self.budget < inf and (self._routing or not self._is_frozen):
            end = start * _LEAP if excess(start) > 0 else start / _LEAP
            end = min(max(end, self._usual / _RANGE), self._usual * _RANGE)
            is_bracketed = excess(start) * excess(end) < 0
            self.money = brentq(excess, start, end, xtol=1e-4 * start) if is_bracketed else end
        return super()._wanted(pressure, stiffness)

    def near_end(self) -> None:
        """Buy what is bought now, within the budget, and nothing else from here on."""
        purchases = self.flat.purchases
        purchasing = self.purchasing
        whole = np.floor(purchasing.bought + 1e-6) * purchases.is_whole
        is_free = ~purchases.is_whole & ((purchases.cost == 0) | (self.budget == inf))
        metered = purchasing.bought * ~purchases.is_whole * ~is_free
        left = max(self.budget - float(purchases.cost @ whole), 0)
        if cost := float(purchases.cost @ metered):
            metered = self._rounded(metered * left / cost * (1 - 1e-11), left)
        amounts = np.where(is_free, purchasing.most, whole + metered)
        purchasing.lower = purchasing.upper = purchasing.bought = amounts
        self._is_frozen = True

    def _rounded(self, amounts: Floats, money: float) -> Floats:
        """Where rates are whole, so are peaks: those nearest to the next unit get the change."""
        if (self.flat.rates % 1).any() or (self.packed.unit[self.is_metered] != 1).any():
            return amounts
        costs = self.purchasing.costs
        floors = np.floor(amounts)
        order = np.argsort(floors - amounts)[: np.count_nonzero(amounts > floors)]
        floors[order[np.cumsum(costs[order]) <= money - costs @ floors]] += 1
        return floors

    def judge(self, mix: Mix, value: float) -> Candidate | None:
        """Once frozen, what does not fit is shed, and whatever fits is put back."""
        if not self._is_frozen:
            return None
        packed = self.packed
        sections = self.packed.sections
        bought = self.purchasing.upper
        mix = mix.copy()
        self.router.shed_to_fit(mix, bought, packed.network.cost)
        if (needed := packed.purchases_for(mix.load)) is None:
            return None
        if packed.network.cost.any():
            costs = mixes.route_costs(packed, mix)
            left = self.budget - self.purchasing.costs @ needed
            order = np.argsort(costs / (sections.forfeit * sections.rate), kind="stable")
            unaffordable = order[np.cumsum(costs[order]) > left]
            mix.steps[unaffordable, 0, 0] = packed.shed
            mix.sizes[unaffordable, 0] = 1
        elif packed.group_of is not None and (needed <= bought * (1 + 1e-12)).all():
            mix = self._best = self._best_of_each_group(mix, packed.group_of)
        return self.router.candidate(mix) if mixes.losses(packed, mix).sum() <= value else None

    def _best_of_each_group(self, mix: Mix, group_of: Ints) -> Mix:
        """With the purchases fixed, groups that share no section have nothing in common."""
        if self._best is not None:
            gains = mixes.losses(self.packed, self._best) - mixes.losses(self.packed, mix)
            is_worse = (np.bincount(group_of, gains) < 0)[group_of]
            mix.steps[is_worse] = self._best.steps[is_worse]
            mix.sizes[is_worse] = self._best.sizes[is_worse]
        return mix

    def _cut(self, prices: Floats, least: Floats) -> BendersCut:
        cut = super()._cut(prices, least)
        allowed = self.money and self.money * self.budget * (1 + 1e-9)
        return BendersCut(cut.constant - allowed, cut.reduced)
