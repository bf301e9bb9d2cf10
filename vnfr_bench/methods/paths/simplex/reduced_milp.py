"""The proof: a MILP over all that a better plan could use, after reduced-cost fixing.

A plan costs at least the bound, plus what each of its routes is priced above its section's least.
So a plan within a *margin* of the bound takes no step whose premium exceeds that margin. Capacity
rows come as they are broken; until a resource has one, routes that differ only in it are alike.
"""

from enum import Enum, auto
from math import inf

import numpy as np

from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.methods.flows import Flows, Steps
from vnfr_bench.methods.ledger import WORK_PER_ENTRY, Ledger
from vnfr_bench.methods.paths.cut_rows import add_rounding_cuts
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.simplex.path_choice import PathChoice
from vnfr_bench.methods.paths.simplex.prices import Prices
from vnfr_bench.methods.paths.simplex.reduced_cost_fixing import Options, ReducedCostFixing
from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import SolverError
from vnfr_bench.routing import Floats

_NEARLY_FULL = 0.75
"""Resources this full get their rows with the broken ones, which saves solving again."""

_VARIABLES_PER_WORK = 2_000
_MOST_VARIABLES = 1_000_000
"""The size of a model that is worth trying with the work given. The largest takes about 2 GB."""

_HANDY = 0.3
"""Of that size. A first model that is larger gives way to one with a smaller margin."""

_LIKELY_GAP = 0.05
_WIDE_GAP = 0.03


def is_far(value: float, bound: float) -> bool:
    return value > (1 + _WIDE_GAP) * bound


class _End(Enum):
    SOLVED = auto()
    ROWS_ADDED = auto()
    STOPPED = auto()


class ReducedMilp:
    def __init__(self, state: State, relaxation: ColumnGeneration, root: Round) -> None:
        self.state = state
        self.relaxation = relaxation
        self.flat = state.flat
        self.best = state.best
        self._has_tried = False
        self._enforced = relaxation.master.crowded(root.point, _NEARLY_FULL)
        """For each group, the resources that have a row."""
        resources = self.flat.resources
        # Nearly all that is metered comes to be full, and so do pools where the spare cannot do.
        is_likely = (resources.unit_price > 0) | self.flat.is_pool & bool(relaxation.master.cuts)
        likely = np.flatnonzero(is_likely & (resources.site_limits > 0)).tolist()
        if len(likely) * len(self._enforced) < _MOST_VARIABLES:
            for enforced in self._enforced:
                enforced.update(likely)

    def bound(self, solved: Round, work: float) -> float:
        """On the better plans within the limits of ``solved``. Plans that turn up are offered.

        A model for part of the gap proves part of the way, and may find a plan that leaves no more
        to prove. It comes first where the plan is a rough one and the gap narrow, and otherwise
        only if the whole is too large.
        """
        best = self.best
        meter = self.state.meter
        bound = solved.bound
        until = meter.work + work
        largest = min(_VARIABLES_PER_WORK * work, _MOST_VARIABLES)
        gap = min(best.target - bound, _LIKELY_GAP * solved.point.cost)
        trials = [(gap / 3, _HANDY * largest), (gap / 12, _HANDY * largest)]
        trials.insert(0 if is_far(best.value, bound) or self._has_tried else 2, (inf, largest))
        while trials and not best.beats(bound) and meter.work < until:
            margin, most = trials.pop(0)
            target = min(best.target, solved.bound + margin)
            lists = ReducedCostFixing(self.relaxation, solved, target, self._enforced)
            if (options := lists.within(most)) is None:
                continue
            self.state.before_long_call()
            within, end = self._solve(options, solved.pricing.prices, until - meter.work)
            bound = max(bound, within if target >= best.target else min(within, target))
            if end is _End.STOPPED:
                break
            if end is _End.SOLVED:
                margin = max(4 * margin, (best.target - solved.bound) / 4) if best.plan else inf
            trials = [(margin, largest)]
        return bound

    def _solve(self, options: Options, prices: Prices, work: float) -> tuple[float, _End]:
        """A bound on the plans that keep to these options, and are better than the best."""
        state = self.state
        flat = self.flat
        best = self.best
        state.meter.charge(3 * WORK_PER_ENTRY * len(options))
        only = {
            section: option[0]
            for section, option in enumerate(options)
            if isinstance(option, list) and len(option) == 1
        }
        taken = Ledger(flat, only)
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

        self._has_tried = True
        state.count("proofs")
        cutoff = best.target if best.plan else inf
        solution = state.optimise(compact.model, max(work, 0), 0, cutoff, flat.settings.solver)
        bound = solution.least
        if solution.status in ("timeout", "infeasible") or best.beats(bound):
            return bound, _End.STOPPED if solution.status == "timeout" else _End.SOLVED

        ledger = Ledger(flat, only | compact.routes(solution))
        state.offer(ledger.plan())
        if best.beats(bound):
            return bound, _End.SOLVED
        kept = first_fits(flat, {section: [route] for section, route in ledger.routes.items()})
        state.offer(Repair(kept, self.relaxation.typical_cost, state.meter).complete())
        bought = taken.bought.copy()
        for purchase, variable in compact.buying.variables.items():
            bought[purchase] += solution.values.get(variable, 0)
        if not self._enforce(ledger, bought, _NEARLY_FULL) and solution.status == "solved":
            raise SolverError("the solver's optimum breaks a row that it was given")
        return bound, _End.ROWS_ADDED if solution.status == "solved" else _End.STOPPED

    def _needed_alone(self, ledger: Ledger) -> Floats:
        """The new instances in each pool that one of its sections needs by itself."""
        flat = self.flat
        bought = np.zeros_like(ledger.bought)
        uses = [(s, pool) for s, route in ledger.routes.items() for pool in flat.pools_of(s, route)]
        sections, pools = np.array(uses).T
        np.maximum.at(bought, flat.resources.supplier[pools], flat.needs_alone(sections, pools))
        return bought

    def _model(self, taken: Ledger, options: Options, prices: Prices) -> CompactModel:
        master = self.relaxation.master
        compact = CompactModel(taken, self.state.new_model(), relax=True)
        model = compact.model
        buying = compact.buying
        model.constant = taken.cost()
        for section, option in enumerate(options):
            if isinstance(option, Steps):
                compact.choices[section] = Flows(buying, section, option)
            elif section not in taken.routes:
                compact.choices[section] = PathChoice(buying, section, option)
        add_rounding_cuts(buying, master.cuts)
        branched = (prices.lower != master.lower) | (prices.upper != master.upper)
        for purchase in np.flatnonzero(branched).tolist():
            terms = {buying.more(purchase): 1.0}
            held = taken.bought.item(purchase)
            model.at_least(terms, prices.lower.item(purchase) - held)
            model.at_most(terms, prices.upper.item(purchase) - held)
        compact.close(self._enforced)
        return compact

    def _enforce(self, ledger: Ledger, bought: Floats, level: float) -> bool:
        """Enforce what the ledger fills beyond ``level``. Say whether any of it is new."""
        limits = (level * self.flat.resources.capacities(slice(None), bought)).item
        before = sum(map(len, self._enforced))
        states = self.flat.group_state.tolist()
        for enforced, load, state in zip(self._enforced, ledger.load, states, strict=True):
            enforced.update(
                resource for resource, traffic in load.items() if traffic > limits(state, resource)
            )
        return sum(map(len, self._enforced)) > before
