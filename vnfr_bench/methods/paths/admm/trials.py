"""The root LP, and *trials*: copies of it in which some purchases are fixed. Each gives a cut."""

from math import inf

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.paths.admm.budgeted import BudgetedRelaxation
from vnfr_bench.methods.paths.admm.purchasing import Purchasing
from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.metric_inequalities import metric_inequality
from vnfr_bench.methods.paths.purchase_master import PurchaseMaster
from vnfr_bench.methods.paths.state import State
from vnfr_bench.routing import Floats, Mask

PRECISION = 0.002
_TRIAL_ROUNDS = 32
_DIVE_ROUNDS = 8
_REGRET = 3
_REGRET_IN_BUDGET = 2
"""In rounding, to have too little costs this multiple of the price."""
NEARLY_WHOLE = 0.02


class Trials:
    def __init__(self, state: State, mix: Mix) -> None:
        self.state = state
        flat = state.flat
        kind = BudgetedRelaxation if flat.may_shed else Relaxation
        purchasing = Purchasing(state.router, state.cuts.rounding)
        self.root = kind(state.router, mix, purchasing, state.parameters.stiffness)
        self.is_whole: Mask = flat.purchases.is_whole & (flat.purchases.most > 0)
        self.is_opening: Mask = self.is_whole & flat.purchases.is_opening
        self.promising = self.root
        """The LP at the best whole purchases so far."""
        self.value = inf
        """Of that LP."""

    @staticmethod
    def of(state: State) -> "Trials":
        """For a component that waits until the root has been solved."""
        assert state.admm is not None
        return state.admm

    def prove_cost(self) -> None:
        """With a budget, the root's prices also bound the cost of a plan as safe as the best."""
        if isinstance(self.root, BudgetedRelaxation):
            self.state.prove_cost(self.root.cost_bound(self.state.best.value))

    def solve_root(self, rounds: int) -> None:
        self.root.solve(rounds, PRECISION)
        self.state.cuts.optimality.append(self.root.cut)
        self.state.prove(self.root.bound)

    def holding(self, start: Relaxation, which: Mask, amounts: Floats) -> Relaxation:
        trial = start.copy()
        trial.hold(which, amounts)
        return trial

    def answer(self, trial: Relaxation, rival: float, rounds: int = _TRIAL_ROUNDS) -> float:
        """Solve it, unless it is beaten first, and add its cuts. Give its value."""
        cutoff = min(rival, self.state.best.value) * (1 + PRECISION)
        trial.solve(rounds, PRECISION / 2, cutoff)
        self.state.cuts.optimality.append(trial.cut)
        if trial.bound < cutoff and trial.shortage > 5 * PRECISION * trial.value:
            self.test_feasibility(trial)
        return max(trial.bound, trial.value + trial.shortage / 2)

    def evaluate(self, trial: Relaxation) -> None:
        """Solve a trial at whole purchases, and keep it as ``promising`` if it is the best."""
        value = self.answer(trial, self.value)
        if value < self.value or self.is_promising(trial.purchasing.bought):
            self.value = value
            self.promising = trial

    def is_promising(self, bought: Floats) -> bool:
        return bool((bought == self.promising.purchasing.bought)[self.is_whole].all())

    def test_feasibility(self, trial: Relaxation) -> None:
        """Its prices, were everything free, may show that some purchases can carry no plan."""
        state = self.state
        if state.flat.may_shed:
            return
        prices = trial.prices * ~trial.is_metered
        costs = np.zeros_like(trial.step_costs)
        least = state.router.price(trial.mix.copy(), state.router.everyone, prices, costs)
        if cut := metric_inequality(trial.packed, prices, least):
            state.cuts.feasibility.append(cut)
            if not cut.holds(state.flat.purchases.most):
                state.prove(inf)

    def rounded(self, trial: Relaxation, stages: int, rounds: int = _DIVE_ROUNDS) -> Relaxation:
        """Make the openings whole, and then the rest. Each stage fixes those nearest to whole."""
        is_held = self.is_whole & (trial.purchasing.lower == trial.purchasing.upper)
        for kind in (self.is_opening, self.is_whole & ~self.is_opening):
            for left in range(stages, 0, -1) if (kind & ~is_held).any() else ():
                if (wanted := self.nearest(trial, is_held | kind)) is None:
                    return trial
                distance = np.abs(wanted - trial.purchasing.bought)
                is_fraction = distance > NEARLY_WHOLE
                fractions = distance[kind & ~is_held & is_fraction]
                is_near = distance <= (np.quantile(fractions, 1 / left) if len(fractions) else 1)
                is_held |= kind & is_near & (is_fraction | (left == 1))
                trial.hold(is_held, wanted)
                trial.solve(rounds, PRECISION)
                self.state.cuts.optimality.append(trial.cut)
        return trial

    def nearest(self, trial: Relaxation, whole: Mask) -> Floats | None:
        """The purchases nearest to the trial's, of which these are ``whole``, that can be had."""
        purchasing = trial.purchasing
        costs = (purchasing.costs / (purchasing.costs.max() or 1) + 1e-3) * whole
        master = PurchaseMaster(self.state, costs, whole)
        master.keep_within(purchasing.lower, purchasing.upper)
        regret = _REGRET if self.state.flat.budget == inf else _REGRET_IN_BUDGET
        for purchase in master.bought:
            if (wanted := purchasing.bought.item(purchase)) > 1e-6 and whole[purchase]:
                master.shortfall_below(purchase, wanted, regret * costs.item(purchase))
        return master.solve(work=1, gap=0.01)[1]
