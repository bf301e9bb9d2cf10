"""The best plan and the best bound so far."""

from math import ceil, fsum, inf

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.runbook.finishing import finished
from vnfr_bench.problem import Result
from vnfr_bench.problem.numbers import exceeds, proves, same_cost


class Incumbent:
    """Its ``value`` is what is minimised, and what the ``bound`` is on.

    That is the cost. With shedding it is the loss, beyond that of the sections that were skipped,
    and the cost comes second. Then there is a plan from the start: to protect nothing.
    """

    def __init__(self, flat: FlatProblem) -> None:
        self.flat = flat
        self.plan: Candidate | None = None
        self.bound = 0.0
        self.cost_bound = 0.0
        """With shedding: on the plans within the budget that lose no more than this one."""
        self.step = 1.0 if _has_whole_values(flat) else 0.0
        """The least by which two plans' values can differ, if that is known."""
        # A plan that wastes nothing takes an arc once on each leg at most.
        traffic = float(flat.rates @ (np.diff(flat.first_function) + 1))
        routing = traffic * flat.digraph.cost.weights.sum()
        self._ceiling = float(routing + flat.purchases.cost @ flat.purchases.most)
        if flat.may_shed or not flat.sections:
            loss = fsum(flat.losses)
            self.plan = Candidate({}, np.zeros(len(flat.purchases)), 0.0, loss)

    @property
    def value(self) -> float:
        if self.plan is None:
            return inf
        return self.plan.loss if self.flat.may_shed else self.plan.cost

    @property
    def cost(self) -> float:
        return inf if self.plan is None else self.plan.cost

    @property
    def target(self) -> float:
        """A better plan has this value at most. A bound above it leaves none."""
        return self._ceiling if self.plan is None else self.value - self.step

    def beats(self, bound: float) -> bool:
        """Whether no better plan can lie above this bound."""
        return self._rounded(bound) > self.target * (1 + 1e-12) or proves(bound, self.value)

    def has_value_within(self, gap: float) -> bool:
        """Whether the value is within the gap of the bound, or there is proved to be no plan."""
        return proves(self.bound * (1 + gap), self.value)

    def is_within(self, gap: float) -> bool:
        """Whether the value is within the gap, and with shedding the cost too."""
        is_cheap = not self.flat.may_shed or proves(self.cost_bound * (1 + gap), self.cost)
        return is_cheap and self.has_value_within(gap)

    def offer(self, found: Candidate | None) -> bool:
        """Keep a plan that is within the budget and no worse. Say whether it is better."""
        if found is None or exceeds(found.cost, self.flat.budget):
            return False
        order = -1 if self.plan is None else _compare(found, self.plan)
        if order <= 0:
            self.plan = found
        if self.bound > self.value and not same_cost(self.bound, self.value):
            raise ArithmeticError(f"a bound of {self.bound} is above a plan's value, {self.value}")
        return order < 0

    def prove(self, bound: float) -> bool:
        """Take note that no better plan has a value below ``bound``. Say whether that is news."""
        before = self.bound
        self.bound = max(before, self.value if self.beats(bound) else self._rounded(bound))
        return self.bound > before

    def prove_cost(self, bound: float) -> bool:
        before = self.cost_bound
        self.cost_bound = max(before, min(bound, self.cost))
        return self.cost_bound > before

    def result(self, in_haste: bool = False) -> Result:
        """The best plan and bound. ``in_haste``, as for a report of progress, it is calmed less."""
        flat = self.flat
        if self.bound == inf:
            return Result("infeasible")
        if self.plan is None:
            return Result("timeout", bound=self.bound)
        plan = finished(flat, self.plan, in_haste=in_haste)
        if not flat.may_shed:
            return Result("optimal" if self.is_within(0) else "feasible", plan, bound=self.bound)
        return Result(
            "optimal" if self.is_within(0) else "feasible",
            plan,
            bound=min(self.cost_bound, self.cost) if self.cost_bound or not self.cost else None,
            loss_bound=flat.skipped_loss + self.bound,
        )

    def _rounded(self, bound: float) -> float:
        """Rounded up if all values are whole, after an allowance for the solver's tolerance."""
        if self.step and abs(bound) < inf:
            return float(ceil(bound - 1e-4 - 1e-9 * abs(bound)))
        return bound


def _compare(found: Candidate, best: Candidate) -> int:
    """By loss, and then by cost. Sums that differ only by their order of addition are equal."""
    for first, second in ((found.loss, best.loss), (found.cost, best.cost)):
        if abs(first - second) > 1e-14 * max(first, second):
            return -1 if first < second else 1
    return 0


def _has_whole_values(flat: FlatProblem) -> bool:
    if flat.may_shed:
        return not (flat.losses % 1).any()
    resources = flat.resources
    purchases = flat.purchases
    amounts = [purchases.cost[purchases.is_whole], resources.unit_price, flat.digraph.cost.weights]
    if resources.unit_price.any() or flat.digraph.cost.weights.any():
        amounts += [flat.rates, resources.free[:, resources.unit_price > 0]]
    return not any((numbers % 1).any() for numbers in amounts)
