"""The step of ADMM that updates the purchases, under the rows that tie them to each other."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix, vstack

from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.routing import Floats

_INERTIA = 0.3
"""To change a purchase by one unit in a step costs about half this share of its price."""


class Purchasing:
    """``rows @ bought <= limits`` holds the sites' resources and the rounding cuts."""

    def __init__(self, router: Router, cuts: Sequence[Cut]) -> None:
        self.router = router
        flat = router.packed.flat
        self.costs = flat.purchases.cost
        limits, rows = flat.resources.site_rows
        shape = 1, len(self.costs)
        blocks = [csr_matrix((-c.weights, (0 * c.purchases, c.purchases)), shape) for c in cuts]
        rows = vstack([rows, *blocks]).tocsr()
        is_used = np.diff(rows.indptr) > 0
        self.rows = rows[is_used]
        self.limits = np.append(limits, [-cut.least for cut in cuts])[is_used]
        self._columns = self.rows.T.tocsr()

        self.most = flat.most_affordable
        self.lower = np.zeros(len(self.costs))
        self.upper = self.most
        self.bought = np.zeros(len(self.costs))
        self.duals = np.zeros(len(self.limits))

        degree = np.diff(self._columns.indptr)
        paid = self.costs[(degree > 0) & (self.costs > 0)]
        typical = float(np.median(paid)) if len(paid) else 1.0
        self._inertia = _INERTIA * np.maximum(self.costs, typical / 10) * (degree > 0)
        self._pace = 1 / (self.rows.power(2) @ (degree / np.where(degree, self._inertia, 1)))

    def wanted(self, pressure: Floats, stiffness: Floats, money: float, rigidity: float) -> Floats:
        """The purchases' next values. ``pressure`` is of each row, with none bought."""
        cost = money * self.costs + self._columns @ self.duals
        terms = np.array([cost, rigidity * self._inertia, self.lower, self.upper])
        return self.router.buy(stiffness, pressure, terms, self.bought)

    def step(self, wanted: Floats, rigidity: float) -> None:
        """A primal-dual step."""
        broken = self.rows @ (2 * wanted - self.bought) - self.limits
        self.bought = wanted
        self.duals = np.maximum(self.duals + rigidity * self._pace * broken, 0)

    @property
    def capacities(self) -> Floats:
        """Of each row, with what is bought."""
        packed = self.router.packed
        return packed.free + packed.supply * self.bought[packed.supplier]

    def discounts(self, worth: Floats, money: float) -> Floats:
        """For each purchase, the factor on its rows' prices at which it is only just worth buying.

        Early prices overshoot, and a bound would then count all of it that could ever be bought.
        """
        cost = np.maximum(money * self.costs + self._columns @ self.duals, 0)
        is_overpriced = (worth > cost) & (self.bought < self.upper) & (self.lower < self.upper)
        return np.divide(cost, worth, np.ones(len(cost)), where=is_overpriced)

    def least(self, costs: Floats) -> float:
        """A lower bound on ``costs @ bought``."""
        reduced = costs + self._columns @ self.duals
        ends = np.minimum(reduced * self.lower, reduced * self.upper)
        return float(ends.sum() - self.duals @ self.limits)
