"""The LP with shedding: it minimises the loss, and a Lagrange multiplier keeps it to the budget."""

from math import exp, inf

import numpy as np

from vnfr_bench.methods.paths.decomposition.arrays import Mix
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut, Relaxation
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats

_SCARCE = 0.5
"""Capacity that cannot be added to is priced at about this share of a typical forfeit."""

_PACE = 0.7
"""To spend twice the budget raises the multiplier by about half of this, as a share."""

_RANGE = 1e5
"""Of the multiplier, either way from where it starts."""


class BudgetedRelaxation(Relaxation):
    """Its objective is the loss, plus ``money`` times what is spent beyond the budget."""

    def __init__(self, engine: Engine, mix: Mix, purchasing: Purchasing) -> None:
        super().__init__(engine, mix, purchasing)
        flat, self.budget = self.flat, purchasing.budget
        self._in_money = self.unit_price
        self._is_metered = ~flat.indexed.purchases.is_whole[flat.supplier]
        forfeit = float(np.average(flat.sections.forfeit, weights=flat.sections.rate))
        self._usual = _SCARCE * forfeit / self.typical_price
        """The multiplier at which prices in money are as large as those of scarce capacity."""
        self.set_money(self._usual if self.budget < inf else 0.0)

    def follow(self, earlier: Relaxation) -> None:
        """Start where the LP for another budget ended."""
        self._typical_peak, self.prices = earlier._typical_peak, earlier.prices
        self.purchasing.bought = np.minimum(earlier.purchasing.bought, self.purchasing.most)
        if self.money and earlier.money:
            self.set_money(earlier.money)

    def set_money(self, money: float) -> None:
        self.money, self.rigidity = money, max(money, self._usual)
        metered = max(money, self._usual / _RANGE)
        self.unit_price = self._in_money * np.where(self._is_metered, metered, self.rigidity)

    @property
    def value(self) -> float:
        beyond = self.money and self.money * (self.spent - self.budget)
        return self.flat.loss(self.mix) + beyond

    def adapt(self, pace: float = 1) -> None:
        if self.money and (spent := self.spent) != self.budget:
            money = self.money * exp(pace * _PACE * (spent - self.budget) / max(spent, self.budget))
            self.set_money(min(max(money, self._usual / _RANGE), self._usual * _RANGE))

    def judge(self, mix: Mix) -> tuple[float, Mix]:
        """Whatever does not fit what the budget buys is shed, and whatever fits is put back."""
        flat, own, mix = self.flat, self.flat.sections, mix.copy()
        bought = self._affordable(mix)
        order = np.lexsort((own.rate, own.forfeit))
        self.engine.fit(mix, order, bought)
        self.engine.fit(mix, order[::-1].copy(), bought)
        if (needed := flat.purchases_for(mix)) is None:
            return inf, mix
        left = self.budget - float(flat.indexed.purchases.cost @ needed)
        if flat.network.cost.any():
            costs = flat.route_costs(mix)
            order = np.argsort(costs / (own.forfeit * own.rate), kind="stable")
            self.engine.shed(mix, order[np.cumsum(costs[order]) > left])
        return inf if exceeds(flat.cost(mix), self.budget) else flat.loss(mix), mix

    def _affordable(self, mix: Mix) -> Floats:
        """The LP's whole purchases, and the peaks of these routes in what money those leave."""
        purchases, most = self.flat.indexed.purchases, self.purchasing.upper
        whole = np.floor(self.purchasing.bought + 1e-6) * purchases.is_whole
        if self.budget == inf:
            return np.where(purchases.is_whole, whole, most)
        needs = self.flat.needs(mix.load, leeway=0) * ~purchases.is_whole
        left = max(self.budget - float(purchases.cost @ whole), 0) * (1 - 1e-11)
        scaled = needs * left / (float(purchases.cost @ needs) or inf)
        return np.where(purchases.is_whole, whole, np.where(purchases.cost > 0, scaled, most))

    def _cut(self, least: Floats, prices: Floats) -> BendersCut:
        cut = super()._cut(least, prices)
        allowed = self.money and self.money * self.budget * (1 + 1e-9)
        return BendersCut(cut.constant - allowed, cut.reduced, self.money)
