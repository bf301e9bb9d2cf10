"""The purchases' half of an iteration, with the rows that tie them to each other."""

import numpy as np
from scipy.sparse import csr_matrix, vstack

from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.rows import site_rows
from vnfr_bench.methods.resources import Purchases
from vnfr_bench.problem.numbers import ceiling
from vnfr_bench.routing import Floats

_INERTIA = 0.3
"""To change a purchase by one unit in a step costs about half this share of its price."""


class Purchasing:
    """``rows @ bought <= limits`` holds the sites' resources and the rounding cuts."""

    def __init__(self, engine: Engine, cuts: list[Cut], supply: Floats) -> None:
        self.supply = supply
        """Of each column's purchase, in each group."""
        self.engine, indexed = engine, engine.flat.indexed
        self.purchases = purchases = indexed.purchases
        limits, (row, column, value) = site_rows(indexed.resources)
        keep = (purchases.most[column] > 0) & (value != 0)
        blocks = [
            csr_matrix((value[keep], (row[keep], column[keep])), (len(limits), len(purchases)))
        ]
        for own, _ in cuts:
            blocks.append(csr_matrix((-np.ones(len(own)), (0 * own, own)), (1, len(purchases))))
        rows, limits = vstack(blocks).tocsr(), np.append(limits, [-count for _, count in cuts])
        is_used = np.diff(rows.indptr) > 0
        self.rows, self.limits = rows[is_used], limits[is_used]
        self._columns = self.rows.T.tocsr()
        self.budget, self.most = indexed.budget, _affordable(purchases, indexed.budget)
        self.lower, self.upper = np.zeros(len(purchases)), self.most
        self.bought, self.duals = np.zeros(len(purchases)), np.zeros(len(self.limits))

        degree = np.diff(self._columns.indptr)
        costs = purchases.cost[(degree > 0) & (purchases.cost > 0)]
        typical = float(np.median(costs)) if len(costs) else 1.0
        self._inertia = _INERTIA * np.maximum(purchases.cost, typical / 10) * (degree > 0)
        self._pace = 1 / (self.rows.power(2) @ (degree / np.where(degree, self._inertia, 1)))

    def wanted(self, pressure: Floats, stiffness: Floats, money: float, rigidity: float) -> Floats:
        """The purchases' next values. ``pressure`` is by group and column, with none bought."""
        cost = money * self.purchases.cost + self._columns @ self.duals
        terms = np.array([cost, rigidity * self._inertia, self.lower, self.upper])
        return self.engine.buy(self.supply, stiffness, pressure, terms, self.bought)

    def step(self, wanted: Floats, rigidity: float) -> None:
        """A primal-dual step."""
        broken = self.rows @ (2 * wanted - self.bought) - self.limits
        self.bought, self.duals = wanted, np.maximum(self.duals + rigidity * self._pace * broken, 0)

    @property
    def added(self) -> Floats:
        """To each column in each group, by what is bought."""
        return self.supply * self.bought[self.engine.flat.supplier]

    def least(self, costs: Floats) -> float:
        """A lower bound on ``costs @ bought``."""
        reduced = costs + self._columns @ self.duals
        ends = np.minimum(reduced * self.lower, reduced * self.upper)
        return float(ends.sum() - self.duals @ self.limits)


def _affordable(purchases: Purchases, budget: float) -> Floats:
    """The most of each purchase, were all the budget spent on it and on its opening."""
    left = ceiling(budget) - purchases.cost[purchases.opening]
    most = np.divide(left, purchases.cost, np.where(left < 0, 0, np.inf), where=purchases.cost > 0)
    return np.clip(np.where(purchases.is_whole, np.floor(most), most), 0, purchases.most)
