"""Large neighbourhood search: free some sections at a time, and solve that part as a MILP."""

from dataclasses import replace
from itertools import islice
from time import monotonic

import numpy as np

from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.alternatives import alternatives
from vnfr_bench.methods.paths.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.destroy import OPERATORS, Usage
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.methods.paths.path_choice import PathChoice
from vnfr_bench.methods.paths.pricing import Columns
from vnfr_bench.milp import optimise
from vnfr_bench.routing import Ints

_SECONDS = 0.6
"""That a part's MILP should take. Parts grow and shrink to suit."""

_FIRST_SIZE, _LEAST_SIZE = 200, 10
_ROUTES = 7
"""For each free section, on average, beside those of the plan and of the LP."""

_TOLERANCE = 0.05
"""Of a part's share of the gap. It is only a heuristic, so its proof is not worth waiting for."""

_AT_ROOT_PRICES = 0.25
"""The share of the parts that may use new pools. The others go by prices for the plan's own."""

_PATIENCE = 4
"""The search rests once it has freed each section so many times in vain."""


class LargeNeighbourhoodSearch:
    def __init__(
        self, relaxation: ColumnGeneration, root: Round, best: Incumbent, rng: np.random.Generator
    ) -> None:
        self.relaxation, self.indexed, self.best, self.rng = relaxation, best.indexed, best, rng
        self._root, self._at_purchases = root, root
        self._settings = replace(self.indexed.settings, solver="highs")  # it finds more than CBC
        count = len(self.indexed.sections)
        self._sizes = np.full(len(OPERATORS), max(_FIRST_SIZE, count / 10), float)
        """In sections. Beyond their count, a size still buys more routes."""
        self._savings = np.zeros(len(OPERATORS))
        """Of each operator's recent parts. Each is drawn in proportion, but none is forgotten."""

    def improve(self, until: float) -> None:
        if self.best.ledger:
            self.polish(self.best.ledger, until)

    def polish(self, ledger: Ledger, until: float) -> None:
        count, in_vain, rng = len(self.indexed.sections), 0, self.rng
        self.cost_of_purchases(ledger)
        while in_vain < _PATIENCE * count and monotonic() < until:
            odds = self._savings + (self._savings.mean() / 3 or 1)
            operator = (
                rng.choice(len(OPERATORS), p=odds / odds.sum()) if self.best.stats["parts"] else 0
            )
            self.best.stats["parts"] += 1
            solved = self._root if rng.random() < _AT_ROOT_PRICES else self._at_purchases
            ranks = OPERATORS[operator](
                Usage.of(ledger, self.relaxation.master.rows, solved.pricing), rng
            )
            free = np.sort(np.argsort(ranks)[: round(self._sizes[operator])])
            found, seconds = self._solve(
                ledger, free, solved, round(_ROUTES * self._sizes[operator])
            )
            size = self._sizes[operator] * np.clip((_SECONDS / seconds) ** 0.3, 0.7, 1.4)
            self._sizes[operator] = min(10 * count, max(_LEAST_SIZE, size))
            saving = 0.0
            if found and found.cost() <= ledger.cost():
                ledger, saving = found, ledger.cost() - found.cost()
            self._savings[operator] = (self._savings[operator] + saving) / 2
            in_vain = 0 if saving else in_vain + len(free)
            self.best.offer(ledger)

    def cost_of_purchases(self, ledger: Ledger) -> float:
        """About the LP's value with the plan's purchases. Its prices are kept for the parts."""
        master, is_held = self.relaxation.master, self.indexed.purchases.needs_rounding
        lower, upper = (
            np.where(is_held, ledger.bought, own) for own in (master.lower, master.upper)
        )
        if (
            self._at_purchases is self._root
            or (upper != self._at_purchases.pricing.prices.upper).any()
        ):
            master.add(ledger.routes.items())
            with master.within(lower, upper):
                *_, self._at_purchases = self._root, *islice(self.relaxation.rounds(), 3)
        return min(self._at_purchases.point.cost, ledger.cost())

    def _solve(
        self, ledger: Ledger, free: Ints, solved: Round, routes: int
    ) -> tuple[Ledger | None, float]:
        """A plan that differs only in the ``free`` sections, and the time that its MILP took."""
        taken, cost = ledger.copy(), ledger.cost()
        choices = {section: {taken.remove(section): None} for section in free.tolist()}
        for section, route in self._offers(ledger, taken, free, solved, routes):
            choices[section][route] = None
        compact, start = CompactModel(taken, relax=True), monotonic()
        for section, options in choices.items():
            compact.choices[section] = PathChoice(compact.buying, section, options)
        compact.close()
        compact.model.constant = taken.cost()
        compact.model.deadline = min(self.indexed.deadline, monotonic() + 3 * _SECONDS)
        gap = max(0.0, cost - self._at_purchases.point.cost) * len(free) / len(ledger.routes)
        solution = optimise(compact.model, self._settings, _TOLERANCE * gap, cutoff=cost)
        seconds = monotonic() - start + 1e-3
        if solution.status not in ("solved", "stopped"):
            return None, seconds
        for section, route in compact.routes(solution).items():
            taken.add(section, route)
        return taken if taken.is_plan() else None, seconds

    def _offers(
        self, ledger: Ledger, taken: Ledger, free: Ints, solved: Round, routes: int
    ) -> Columns:
        """The LP's routes for the free sections, and the next best at its prices."""
        relaxation, mix = self.relaxation, self.relaxation.routes_in(solved.point)
        mixed = ((section, route) for section in free.tolist() for route in mix[section])
        detours = 3 * relaxation.pricer.corridors.short_arc * self.indexed.rates[free]
        limits = solved.pricing.least[free] + np.minimum(relaxation.typical_cost / 5, detours)
        others = alternatives(
            relaxation.pricer, solved.pricing.prices, free, limits, taken, _scarce(ledger),
            routes,
        )  # fmt: skip
        return [offer for offer in mixed if taken.fits(*offer)] + others


def _scarce(ledger: Ledger) -> set[int]:
    """The resources that are bought, or that two more sections could fill."""
    indexed, resources = ledger.indexed, ledger.resources
    room = resources.capacities(0, ledger.bought) - ledger.peaks(range(len(ledger.load)))
    is_bought = ledger.bought[resources.supplier] > 0
    return set(np.flatnonzero((room < 2 * indexed.rates.max()) | is_bought).tolist())
