"""The best plan and the best bound so far."""

from collections import Counter
from math import ceil, inf

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.progress import report
from vnfr_bench.problem import Result
from vnfr_bench.problem.numbers import proves, same_cost

_WIDE_GAP = 0.03


class Done(Exception):
    """The plan is as close to the bound as was asked, or there is proved to be none."""


class Incumbent:
    """Its ``value`` is what is minimised, and what the ``bound`` is on: here, the cost."""

    def __init__(self, indexed: Indexed) -> None:
        self.indexed = indexed
        self.ledger: Ledger | None = None
        self.value, self.bound = inf, 0.0
        self.stats: Counter[str] = Counter()
        self.messages: tuple[str, ...] = ()
        self._is_told = True
        resources, purchases = indexed.resources, indexed.purchases
        costs = (
            purchases.cost[purchases.is_whole],
            resources.unit_price,
            indexed.digraph.cost.weights,
        )
        self.step = 0.0 if any((own % 1).any() for own in (*costs, indexed.rates)) else 1.0
        """The least by which two plans' costs can differ, if that is known."""
        # A plan that wastes nothing takes an arc once on each leg at most.
        traffic = float(indexed.rates @ (np.diff(indexed.first_function) + 1))
        routing = traffic * indexed.digraph.cost.weights.sum()
        self._ceiling = float(routing + purchases.cost @ purchases.most)

    @property
    def target(self) -> float:
        """A better plan costs this at most. A bound above it leaves none."""
        return self._ceiling if self.ledger is None else self.value - self.step

    def beats(self, bound: float) -> bool:
        """Whether no better plan can lie above this bound."""
        return self._rounded(bound) > self.target * (1 + 1e-12) or proves(bound, self.value)

    def is_far(self, bound: float) -> bool:
        """Whether the best plan, if there is one, lies well above this bound."""
        return self.value > (1 + _WIDE_GAP) * bound

    def offer(self, ledger: Ledger | None) -> None:
        """Keep what is a plan and no worse. It must not change afterwards."""
        self.keep(ledger)
        self._go_on()

    def keep(self, ledger: Ledger | None) -> None:
        if ledger and (cost := ledger.cost()) <= self.value and ledger.is_plan():
            self._is_told &= cost == self.value
            self.ledger, self.value = ledger, cost

    def prove(self, bound: float) -> None:
        """Take note that no better plan costs less than ``bound``."""
        bound = self.value if self.beats(bound) else self._rounded(bound)
        if bound > self.bound:
            self.bound, self._is_told = bound, False
        self._go_on()

    def tell(self, *, urgent: bool = False) -> None:
        self._is_told = self._is_told or report(self.result, urgent=urgent)

    def result(self, *, hit_limit: bool = False) -> Result:
        stats = dict(self.stats)
        if self.bound == inf:
            return Result("infeasible", stats=stats)
        if self.ledger is None:
            return Result("timeout", bound=self.bound, messages=self.messages, stats=stats)
        is_proved = proves(self.bound, self.value)
        return Result(
            "optimal" if is_proved else "feasible",
            self.ledger.plan(),
            bound=self.bound,
            hit_limit=hit_limit and not is_proved,
            messages=() if is_proved else self.messages,
            stats=stats,
        )

    def _rounded(self, bound: float) -> float:
        return (
            float(ceil(bound - 1e-4 - 1e-9 * abs(bound)))
            if self.step and abs(bound) < inf
            else bound
        )

    def _go_on(self) -> None:
        if self.bound > self.value and not same_cost(self.bound, self.value):
            raise ArithmeticError(f"a bound of {self.bound} is above a plan's cost, {self.value}")
        if proves(self.bound * (1 + self.indexed.settings.gap), self.value):
            raise Done
        self.tell()
