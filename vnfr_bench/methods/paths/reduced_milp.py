"""The proof: a MILP over all that a better plan could use, after reduced-cost fixing.

A plan costs at least the bound, plus what each of its routes is priced above its section's least.
So a plan within a *margin* of the bound takes no step whose premium exceeds that margin. Capacity
rows come as they are broken; until a resource has one, routes that differ only in it are alike.
"""

from enum import Enum, auto
from math import inf
from time import monotonic

import numpy as np

from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.methods.flows import Flows, Steps
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.cuts import opening_cut
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.methods.paths.path_choice import PathChoice
from vnfr_bench.methods.paths.prices import Prices
from vnfr_bench.methods.paths.reduced_cost_fixing import Options, ReducedCostFixing
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.milp import SolverError, optimise
from vnfr_bench.routing import Floats

_NEARLY_FULL = 0.75
"""Resources this full get their rows with the broken ones, which saves solving again."""

_VARIABLES_PER_S, _MOST_VARIABLES = 2_000, 1_000_000
"""The size of a model that is worth trying in the time given. The largest takes about 2 GB."""

_HANDY = 0.3
"""Of that size. A first model that is larger gives way to one with a smaller margin."""

_LIKELY_GAP = 0.05


class _End(Enum):
    SOLVED = auto()
    ROWS_ADDED = auto()
    STOPPED = auto()


class ReducedMilp:
    def __init__(self, relaxation: ColumnGeneration, root: Round, best: Incumbent) -> None:
        self.relaxation, self.indexed, self.best = relaxation, best.indexed, best
        self._enforced = relaxation.master.crowded(root.point, _NEARLY_FULL)
        """For each group, the resources that have a row."""
        resources = self.indexed.resources
        # Nearly all that is metered comes to be full, and so do pools where the spare cannot do.
        is_likely = (resources.unit_price > 0) | self.indexed.is_pool & bool(relaxation.master.cuts)
        likely = np.flatnonzero(is_likely & (resources.site_limits > 0)).tolist()
        if len(likely) * len(self._enforced) < _MOST_VARIABLES:
            for enforced in self._enforced:
                enforced.update(likely)

    def bound(self, solved: Round, until: float, size: int = 0) -> float:
        """On the better plans within the limits of ``solved``. Plans that turn up are offered.

        A model for part of the gap proves part of the way, and may find a plan that leaves no more
        to prove. It comes first where the plan is a rough one and the gap narrow, and otherwise
        only if the whole is too large. One of ``size`` variables is not, however short the time.
        """
        best, bound, seconds = self.best, solved.bound, until - monotonic()
        largest = max(size, min(_VARIABLES_PER_S * seconds, _MOST_VARIABLES))
        gap = min(best.target - bound, _LIKELY_GAP * solved.point.cost)
        trials = [(gap / 3, _HANDY * largest), (gap / 12, _HANDY * largest)]
        trials.insert(0 if best.is_far(bound) or best.stats["proofs"] else 2, (inf, largest))
        while trials and not best.beats(bound) and monotonic() < until:
            margin, most = trials.pop(0)
            target = min(best.target, solved.bound + margin)
            lists = ReducedCostFixing(self.relaxation, solved, target, self._enforced)
            if (options := lists.within(most)) is None:
                continue
            best.tell(urgent=seconds > 1)
            within, end = self._solve(options, solved.pricing.prices, until)
            bound = max(bound, within if target >= best.target else min(within, target))
            if end is _End.STOPPED:
                break
            if end is _End.SOLVED:
                margin = max(4 * margin, (best.target - solved.bound) / 4) if best.ledger else inf
            trials = [(margin, largest)]
        return bound

    def with_split_routes(self, root: Round, size: int) -> CompactModel | None:
        """The model in which only the purchases are whole, unless it is larger than ``size``."""
        lists = ReducedCostFixing(self.relaxation, root, self.best.target, self._enforced)
        if (options := lists.within(size)) is None:
            return None
        compact = self._model(Ledger(self.indexed), options, root.pricing.prices, is_lean=True)
        compact.model.relax(compact.model.costs.keys() - compact.buying.variables.values())
        compact.model.is_plain = True
        return compact

    def _solve(self, options: Options, prices: Prices, until: float) -> tuple[float, _End]:
        """A bound on the plans that keep to these options, and are better than the best."""
        indexed, best = self.indexed, self.best
        only = {s: o[0] for s, o in enumerate(options) if isinstance(o, list) and len(o) == 1}
        taken = Ledger(indexed, only)
        if taken.overfull() or any(taken.overloads()) or taken.bought.any():
            # A route that is alone on its list may stand for others that differ in what it fills.
            if self._enforce(taken, self._needed_alone(taken), 1):
                return 0.0, _End.ROWS_ADDED
            if taken.overfull() or any(taken.overloads()):
                return inf, _End.SOLVED
        for load, enforced in zip(taken.load, self._enforced, strict=True):
            for resource in load.keys() - enforced:
                del load[resource]
        compact = self._model(taken, options, prices)

        compact.model.deadline = min(until, indexed.deadline)
        best.stats["proofs"] += 1
        solution = optimise(
            compact.model, indexed.settings, cutoff=best.target if best.ledger else inf
        )
        bound = inf if solution.status == "infeasible" else solution.bound or 0.0
        if solution.status in ("timeout", "infeasible") or best.beats(bound):
            return bound, _End.STOPPED if solution.status == "timeout" else _End.SOLVED

        best.offer(ledger := Ledger(indexed, only | compact.routes(solution)))
        if best.beats(bound):
            return bound, _End.SOLVED
        kept = first_fits(indexed, {section: [route] for section, route in ledger.routes.items()})
        best.offer(Repair(kept, self.relaxation.typical_cost).complete())
        bought = taken.bought.copy()
        for purchase, variable in compact.buying.variables.items():
            bought[purchase] += solution.values.get(variable, 0)
        if not self._enforce(ledger, bought, _NEARLY_FULL) and solution.status == "solved":
            raise SolverError("the solver's optimum breaks a row that it was given")
        return bound, _End.ROWS_ADDED if solution.status == "solved" else _End.STOPPED

    def _needed_alone(self, ledger: Ledger) -> Floats:
        """The new instances in each pool that one of its sections needs by itself."""
        indexed, bought = self.indexed, np.zeros_like(ledger.bought)
        uses = [
            (s, pool) for s, route in ledger.routes.items() for pool in indexed.pools_of(s, route)
        ]
        sections, pools = np.array(uses).T
        np.maximum.at(
            bought, indexed.resources.supplier[pools], indexed.needs_alone(sections, pools)
        )
        return bought

    def _model(
        self, taken: Ledger, options: Options, prices: Prices, is_lean: bool = False
    ) -> CompactModel:
        master, compact = self.relaxation.master, CompactModel(taken, relax=True)
        model, buying = compact.model, compact.buying
        model.constant, buying.is_lean = taken.cost(), is_lean
        for section, option in enumerate(options):
            if isinstance(option, Steps):
                compact.choices[section] = Flows(buying, section, option)
            elif section not in taken.routes:
                compact.choices[section] = PathChoice(buying, section, option)
        for purchases, count in master.cuts:
            if self.indexed.purchases.needs_rounding[purchases].any():
                terms = dict.fromkeys(map(buying.more, purchases.tolist()), 1.0)
                model.at_least(terms, count - taken.bought[purchases].sum())
        if cut := opening_cut(self.indexed, master.cuts):
            openings, slots, needed = cut
            terms = dict(zip(map(buying.more, openings.tolist()), slots.tolist(), strict=True))
            model.at_least(terms, needed - float(taken.bought[openings] @ slots))
        branched = (prices.lower != master.lower) | (prices.upper != master.upper)
        for purchase in np.flatnonzero(branched).tolist():
            terms, held = {buying.more(purchase): 1.0}, taken.bought.item(purchase)
            model.at_least(terms, prices.lower.item(purchase) - held)
            model.at_most(terms, prices.upper.item(purchase) - held)
        compact.close(self._enforced)
        return compact

    def _enforce(self, ledger: Ledger, bought: Floats, level: float) -> bool:
        """Enforce what the ledger fills beyond ``level``. Say whether any of it is new."""
        limits = (level * self.indexed.resources.capacities(slice(None), bought)).item
        before = sum(map(len, self._enforced))
        states = self.indexed.group_state.tolist()
        for enforced, load, state in zip(self._enforced, ledger.load, states, strict=True):
            enforced.update(own for own, traffic in load.items() if traffic > limits(state, own))
        return sum(map(len, self._enforced)) > before
