"""Small MILPs over the purchases alone, under the sites' rows and the pool of cuts."""

from collections.abc import Sequence
from math import inf

import numpy as np

from vnfr_bench.methods.paths.cut_rows import add_cuts
from vnfr_bench.methods.paths.cuts import BendersCut, Cover, Cut, with_shedding
from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import Solution, Terms, Variable
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.problem.numbers import ceiling
from vnfr_bench.routing import Floats, Mask

_NEGLIGIBLE = 1e-8
_TOLERANCE = 1e-6
"""The solver's. A reserve that falls short of a rate by so little is meant to take it."""
_SCALE = 1e4
"""A plan's value, about, as the solver sees it."""


class PurchaseMaster:
    """Give it an objective and any further rows, and then solve it."""

    def __init__(self, state: State, costs: Floats, is_whole: Mask) -> None:
        """``is_whole`` says which are to be so here. It and the ``costs`` may include shedding."""
        self.state = state
        self.flat = state.flat
        self.model = state.new_model()
        self.model.is_plain = True
        purchases = self.flat.purchases
        self._costs = costs
        self._is_whole = is_whole
        self.most = with_shedding(self.flat, self.flat.most_affordable, 1)[: len(costs)]
        self.bought: dict[int, Variable] = {}
        """The whole purchases, and those others that a cut speaks of."""
        is_on_offer = purchases.is_whole & (self.flat.most_affordable > 0)
        for purchase in np.flatnonzero(is_on_offer).tolist():
            self._amount_of(purchase)
        self._limit_sites()
        self.add(state.cuts.rounding)

    def add(self, cuts: Sequence[Cut], covers: Sequence[Cover] = ()) -> None:
        add_cuts(self.model, self._amount_of, cuts, covers)

    def keep_within(self, lower: Floats, upper: Floats) -> None:
        for purchase, variable in self.bought.items():
            if lower[purchase] > 0:
                self.model.at_least({variable: 1}, lower.item(purchase))
            if upper[purchase] < self.most[purchase]:
                self.model.at_most({variable: 1}, upper.item(purchase))

    def shortfall_below(self, purchase: int, amount: float, cost: float = 0) -> Variable:
        """A variable that is at least what the purchase lacks of that amount."""
        shortfall = self.model.variable(cost, None, integer=False)
        self.model.at_least({self.bought[purchase]: 1, shortfall: 1}, amount)
        return shortfall

    def minimise_value(self, cuts: Sequence[BendersCut], usual: float) -> float:
        """Add a variable for the value, about ``usual``. Give the factor that it is scaled by."""
        factor = power_of_two(_SCALE / usual)
        value = self.model.variable(1, None, integer=False)
        for cut in cuts:
            # A term is left out at its least, which keeps the cut valid and the numbers tame.
            reduced = factor * cut.reduced
            is_kept = self.flat.purchases.is_whole & (np.abs(reduced) > _NEGLIGIBLE)
            constant = factor * cut.constant + np.minimum(reduced, 0) @ (self.most * ~is_kept)
            self.model.at_least(self._terms(-reduced * is_kept) | {value: 1}, float(constant))
        return factor

    def solve(
        self, work: float, gap: float = 0, cutoff: float = inf
    ) -> tuple[Solution, Floats | None]:
        """With the amounts of all purchases, if it found any."""
        if self.flat.budget < inf:
            self.model.capacity(self._terms(self.flat.purchases.cost), ceiling(self.flat.budget))
        solution = self.state.optimise(self.model, work, gap, cutoff)
        if solution.status in ("infeasible", "timeout"):
            return solution, None
        amounts = np.zeros(len(self._costs))
        for purchase, variable in self.bought.items():
            amounts[purchase] = solution.values.get(variable, 0)
        return solution, np.where(self._is_whole, np.round(amounts), amounts * (1 + _TOLERANCE))

    def _terms(self, weights: Floats) -> Terms:
        chosen = np.flatnonzero(weights).tolist()
        return {self.bought[p]: weights.item(p) for p in chosen if p in self.bought}

    def _limit_sites(self) -> None:
        """(4) and (9): purchases fit their site, and open it."""
        limits, rows = self.flat.resources.site_rows
        for limit, weights in zip(limits.tolist(), rows, strict=True):
            self.model.at_most(self._terms(weights.toarray().ravel()), limit)

    def _amount_of(self, purchase: int) -> Variable:
        if purchase not in self.bought:
            self.bought[purchase] = self.model.variable(
                self._costs.item(purchase), self.most.item(purchase), self._is_whole.item(purchase)
            )
        return self.bought[purchase]
