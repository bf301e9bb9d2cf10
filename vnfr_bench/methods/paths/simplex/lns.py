"""Large neighbourhood search: free some sections at a time, and solve that part as a MILP."""

from itertools import islice

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.methods.ledger import WORK_PER_ENTRY, Ledger
from vnfr_bench.methods.paths.simplex.alternatives import alternatives
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.simplex.destroy import OPERATORS, Usage
from vnfr_bench.methods.paths.simplex.path_choice import PathChoice
from vnfr_bench.methods.paths.simplex.pricing import Columns
from vnfr_bench.methods.paths.state import State
from vnfr_bench.routing import Ints

_WORK = 0.6
"""That a part's MILP should take. Parts grow and shrink to suit."""

_FIRST_SIZE = 200
_LEAST_SIZE = 10
"""The first is for sections of one function in one group."""
_ROUTES = 7
"""For each free section, on average, beside those of the plan and of the LP."""

_TOLERANCE = 0.05
"""Of a part's share of the gap. It is only a heuristic, so its proof is not worth waiting for."""

_AT_ROOT_PRICES = 0.25
"""The share of the parts that may use new pools. The others go by prices for the plan's own."""


class LargeNeighbourhoodSearch:
    def __init__(self, state: State, relaxation: ColumnGeneration, root: Round) -> None:
        self.state = state
        self.flat = state.flat
        self.relaxation = relaxation
        self._root = self._at_purchases = root
        count = len(self.flat.sections)
        weight = self.flat.membership.nnz * self.flat.first_function.item(-1) / count**2
        first_size = max(_FIRST_SIZE / weight, count / 10 / weight, _LEAST_SIZE)
        self._sizes = np.full(len(OPERATORS), first_size, float)
        """In sections. Beyond their count, a size still buys more routes."""
        self._savings = np.zeros(len(OPERATORS))
        """Of each operator's recent parts. Each is drawn in proportion, but none is forgotten."""

    def improved(self, plan: Candidate) -> Candidate:
        """Solve one part. Give the plan or a better one, which is offered too."""
        state = self.state
        rng = self.state.rng
        self.cost_of_purchases(plan)
        odds = self._savings + (self._savings.mean() / 3 or 1)
        operator = rng.choice(len(OPERATORS), p=odds / odds.sum())
        solved = self._root if rng.random() < _AT_ROOT_PRICES else self._at_purchases
        ledger = Ledger(self.flat, plan.routes)
        state.count("parts")
        state.meter.spend(6 * WORK_PER_ENTRY * len(plan.routes))

        usage = Usage.of(ledger, self.relaxation.master.rows, solved.pricing)
        size = self._sizes[operator]
        free = np.sort(np.argsort(OPERATORS[operator](usage, rng))[: round(size)])
        found, work = self._solve(ledger, free, solved, round(_ROUTES * size))
        size *= np.clip((_WORK / work) ** 0.3, 0.7, 1.4)
        self._sizes[operator] = min(10 * len(plan.routes), max(_LEAST_SIZE, size))
        better = found if found and found.cost <= plan.cost else plan
        self._savings[operator] = (self._savings[operator] + plan.cost - better.cost) / 2
        state.offer(better)
        return better

    def cost_of_purchases(self, plan: Candidate) -> float:
        """About the LP's value with the plan's purchases. Its prices are kept for the parts."""
        master = self.relaxation.master
        is_held = self.flat.purchases.needs_rounding
        lower, upper = (
            np.where(is_held, plan.bought, limit) for limit in (master.lower, master.upper)
        )
        if (
            self._at_purchases is self._root
            or (upper != self._at_purchases.pricing.prices.upper).any()
        ):
            master.add(plan.routes.items())
            with master.within(lower, upper):
                rounds = list(islice(self.relaxation.rounds(), 3))
            self._at_purchases = rounds[-1] if rounds else self._root
        return min(self._at_purchases.point.cost, plan.cost)

    def _solve(
        self, taken: Ledger, free: Ints, solved: Round, routes: int
    ) -> tuple[Candidate | None, float]:
        """A plan that differs only in the ``free`` sections, and the work that its MILP took."""
        cost = taken.cost()
        gap = max(0.0, cost - self._at_purchases.point.cost) * len(free) / len(taken.routes)
        scarce = _scarce(taken)
        choices = {section: {taken.remove(section): None} for section in free.tolist()}
        for section, route in self._offers(scarce, taken, free, solved, routes):
            choices[section][route] = None
        compact = CompactModel(taken, self.state.new_model(), relax=True)
        for section, options in choices.items():
            compact.choices[section] = PathChoice(compact.buying, section, options)
        compact.close()
        compact.model.constant = taken.cost()
        solution = self.state.optimise(compact.model, _WORK, _TOLERANCE * gap, cutoff=cost)
        return compact.plan_in(solution), solution.work

    def _offers(
        self, scarce: set[int], taken: Ledger, free: Ints, solved: Round, routes: int
    ) -> Columns:
        """The LP's routes for the free sections, and the next best at its prices."""
        relaxation = self.relaxation
        mix = self.relaxation.routes_in(solved.point)
        mixed = ((section, route) for section in free.tolist() for route in mix[section])
        detours = 3 * relaxation.pricer.corridors.short_arc * self.flat.rates[free]
        limits = solved.pricing.least[free] + np.minimum(relaxation.typical_cost / 5, detours)
        others = alternatives(
            relaxation.pricer, solved.pricing.prices, free, limits, taken, scarce, routes
        )
        return [offer for offer in mixed if taken.fits(*offer)] + others


def _scarce(ledger: Ledger) -> set[int]:
    """The resources that are bought, or that two more sections could fill."""
    flat = ledger.flat
    resources = ledger.resources
    room = resources.capacities(0, ledger.bought) - ledger.peaks(range(len(ledger.load)))
    is_bought = ledger.bought[resources.supplier] > 0
    return set(np.flatnonzero((room < 2 * flat.rates.max()) | is_bought).tolist())
