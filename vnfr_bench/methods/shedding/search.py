"""The course of ``paths`` with shedding.

It first tries to protect everything, since that is the easier problem and often the answer. Failing
that, it chooses the sections to protect, and then makes the plan for those cheaper.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf
from time import monotonic

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.loading import uses_kernels
from vnfr_bench.methods.paths.decomposition.search import Decomposition
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.methods.paths.incumbent import Done, Incumbent
from vnfr_bench.methods.paths.repair import Repair
from vnfr_bench.methods.paths.run import least_cost
from vnfr_bench.methods.paths.schedule import Component, take_turns
from vnfr_bench.methods.progress import listening
from vnfr_bench.methods.shedding.incumbent import LeastLoss
from vnfr_bench.methods.shedding.milp import SheddingMilp
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.problem import Instance, Result, Settings
from vnfr_bench.problem.numbers import exceeds, proves

_FOR_ALL, _FOR_LOSS = 0.35, 0.6
"""Of the time left: to find a plan that protects everything, and to choose what to protect."""

_MOST_VARIABLES = 100_000
"""Of a compact model that is worth handing to the solver."""


class Shedding:
    """A method for one instance. Called again with more budget, it goes on from where it was."""

    def __init__(self) -> None:
        self._indexed: Indexed | None = None
        self._decomposition: Decomposition | None = None
        self._plans: list[Ledger] = []
        self._least_for_all = 0.0
        """A bound on the cost of protecting everything."""

    def __call__(self, instance: Instance, settings: Settings) -> Result:
        indexed = self._indexed = self._indexed or Indexed(instance, settings)
        if self._plans:
            indexed.restart(settings)
        best = LeastLoss(indexed)
        for ledger in self._plans:
            best.keep(ledger)
        if not exceeds(self._least_for_all, indexed.budget):
            self._protect_all(best)
        choice = _Choice(best, self._decomposition)
        if best.value:
            self._decomposition = choice.run()
        best.ledger = tidied(best.ledger)
        self._plans.append(best.ledger)
        is_done = proves(best.bound * (1 + settings.gap), best.value) and (
            best.is_cheap_enough or choice.is_polished
        )
        return best.result(hit_limit=not is_done)

    def _protect_all(self, best: LeastLoss) -> None:
        indexed = best.indexed
        attempt = _ForAll(indexed)
        with suppress(OutOfTime, Done):
            if not best.value:
                attempt.offer(Ledger(attempt.indexed, best.ledger.routes))
            least_cost(attempt)
        self._least_for_all = max(self._least_for_all, attempt.bound)
        best.stats, best.messages = attempt.stats, attempt.messages
        if attempt.ledger:
            self._plans.append(ledger := attempt.ledger.within(indexed))
            best.keep(ledger)
        if not best.value:
            best.cost_bound = self._least_for_all
        elif exceeds(self._least_for_all, indexed.budget):
            best.bound = float(indexed.losses.min())


class _ForAll(Incumbent):
    """It gives up early, and says nothing, unless it finds a plan within the budget."""

    def __init__(self, shedding: Indexed) -> None:
        super().__init__(shedding.only(range(len(shedding.sections))))
        self._shedding = shedding
        self.indexed.deadline = _after(_FOR_ALL, shedding.deadline)

    def tell(self, *, urgent: bool = False) -> None:
        if self.ledger and not exceeds(self.value, self._shedding.budget):
            super().tell(urgent=urgent)

    def result(self, *, hit_limit: bool = False) -> Result:
        return replace(super().result(), loss_bound=self.indexed.skipped_loss)

    def _go_on(self) -> None:
        budget = self._shedding.budget
        if self.bound == inf or exceeds(self.bound, budget):
            raise Done
        if self.ledger and not exceeds(self.value, budget):
            self.indexed.deadline = self._shedding.deadline
            super()._go_on()


class _Choice:
    """The search where something has to be shed, or may have to be."""

    def __init__(self, best: LeastLoss, earlier: Decomposition | None) -> None:
        self.best, self.indexed, self._earlier = best, best.indexed, earlier
        self._has_kernels = uses_kernels(self.indexed.instance, self.indexed.settings)
        self._is_small = self.indexed.compact_size <= _MOST_VARIABLES
        self._decomposition: Decomposition | None = None
        self.is_polished = False
        """The search for a cheaper plan ended by itself, which is not to say with a proof."""

    def run(self) -> Decomposition | None:
        best, indexed = self.best, self.indexed
        deadline = indexed.deadline
        with suppress(OutOfTime, Done):
            self._least_loss()
        indexed.deadline = deadline
        if self._decomposition:
            best.cost_bound = self._decomposition.cost_bound
        with suppress(OutOfTime, SolverError):
            if not best.is_cheap_enough and deadline - monotonic() > 1e-4 * len(indexed.sections):
                self._polish(_after(0.25, deadline) if self._is_small else deadline)
            if self._is_small and not best.is_cheap_enough:
                self._milp.least_cost(best, deadline)
        return self._decomposition

    @cached_property
    def _milp(self) -> SheddingMilp:
        return SheddingMilp(self.indexed)

    def _least_loss(self) -> None:
        best, indexed, components = self.best, self.indexed, []
        deadline, halfway = indexed.deadline, _after(_FOR_LOSS, indexed.deadline)
        best.prove(best.bound)
        if not self._has_kernels:
            best.offer(_filled(best.ledger))
        else:
            self._decomposition = Decomposition(best, np.random.default_rng(0), self._earlier)
            components = self._decomposition.begin()
            # Where the budget binds, the cost is about the budget whatever is done to it.
            if not (self._decomposition.is_budget_binding or self._is_small):
                indexed.deadline = halfway
        if self._is_small or not components:
            seconds = 0.75 * (deadline - monotonic())
            components.append(
                Component(lambda until: self._milp.least_loss(best, until), 2, seconds)
            )
            indexed.deadline = _after(0.85, deadline)
        take_turns(best, components)

    def _polish(self, until: float) -> None:
        """The same sections for less, and then more sections for what that saves."""
        best, kept = self.best, sorted(self.best.ledger.routes)
        cheapest = Incumbent(self.indexed.only(kept))
        cheapest.indexed.deadline = until
        with suppress(OutOfTime, Done), listening(None):
            routes = dict(enumerate(map(best.ledger.routes.__getitem__, kept)))
            cheapest.offer(Ledger(cheapest.indexed, routes))
            with suppress(Done):
                least_cost(cheapest)
            self.is_polished = not self._is_small
        if len(kept) == len(self.indexed.sections):
            best.cost_bound = max(best.cost_bound, cheapest.bound)
        if cheapest.ledger:
            best.keep(cheapest.ledger.within(self.indexed, kept))
            if not proves(best.bound, best.value):
                best.keep(_filled(best.ledger))


def _filled(start: Ledger) -> Ledger:
    """From the greatest loss for its rate down, each section gets a backup if there is money."""
    ledger, indexed = start.copy(), start.indexed
    repair, order = Repair(ledger, 1), np.lexsort((-indexed.rates, -indexed.losses / indexed.rates))
    with suppress(OutOfTime):
        for section in order.tolist():
            if section not in ledger.routes and (route := repair.fitting(section)):
                ledger.add(section, route)
                if indexed.budget < inf and exceeds(ledger.cost(), indexed.budget):
                    ledger.remove(section)
    return ledger


def _after(share: float, deadline: float) -> float:
    """The time at which that share of what is left will have passed."""
    return monotonic() + share * max(deadline - monotonic(), 0)
