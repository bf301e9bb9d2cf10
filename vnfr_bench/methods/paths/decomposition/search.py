"""Benders decomposition for the bound and the purchases, and local search for the routes."""

from contextlib import suppress
from math import inf
from time import monotonic

import numpy as np
from numpy.random import Generator

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition import whole
from vnfr_bench.methods.paths.decomposition.arrays import Mix
from vnfr_bench.methods.paths.decomposition.budgeted import BudgetedRelaxation
from vnfr_bench.methods.paths.decomposition.demands import cover_cuts, demands, useful_supply
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.decomposition.flat import Flat
from vnfr_bench.methods.paths.decomposition.master import cheapest_purchases, nearest_purchases
from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut, Relaxation
from vnfr_bench.methods.paths.decomposition.tidying import ledger_of
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.methods.paths.pricing import search_within
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.schedule import Component
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats, Mask

_FEWEST_ROUTES, _MOST_ROUTES, _ALL_ROUTES = 4, 16, 250_000
"""That a section may mix, and all together. A large chain among small ones needs many."""

_FIRST_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS, _DIVE_ROUNDS = 12, 80, 32, 8
_PRECISION = 0.002
_DIVE_STEPS = 30
_WORTH_OPENING = 0.1
_WORTH_SEARCHING = 0.1
"""Of the gap that the purchases leave. Routes that could gain less are left as they are."""

_BEFORE_FREEZING = 0.8
"""With shedding, the share of local search in which the peaks still move."""


class Decomposition:
    def __init__(
        self, best: Incumbent, rng: Generator, earlier: "Decomposition | None" = None
    ) -> None:
        """An ``earlier`` one, for another budget, hands on its routes and prices."""
        self.best, self.indexed, self.rng = best, best.indexed, rng
        self.engine: Engine = earlier.engine if earlier else Engine(Flat(self.indexed))
        self.flat = self.engine.flat
        self.root: Relaxation = self._continued(earlier.root) if earlier else self._first_root()
        purchases = self.indexed.purchases
        self._is_whole: Mask = purchases.is_whole & (purchases.most > 0)
        self._schedule = whole.SHEDDING if self.indexed.may_shed else whole.USUAL
        self._optimality: list[BendersCut] = []
        self._feasibility: list[BendersCut] = []
        self._openings: set[bytes] = set()
        """The choices of sites whose LP has been solved."""
        self._value, self._promising = inf, self.root
        """The LP at the best whole purchases so far, and its value."""
        self._handover = 0.0
        """The seconds that it takes to offer a plan."""

    def begin(self) -> list[Component]:
        """Find a first plan and bound. Give the components that improve them."""
        seconds = 1 + 1e-4 * len(self.flat.order)
        with suppress(SolverError):  # the turns that follow report one that persists
            self.start()
            self.deepen(monotonic() + 2 * seconds)
        return [Component(work, share=2, seconds=seconds) for work in (self.search, self.cut)]

    @property
    def is_budget_binding(self) -> bool:
        budget = self.indexed.budget
        return budget == 0 or (budget < inf and self.root.money * budget > 0.01 * self.best.value)

    @property
    def cost_bound(self) -> float:
        """With shedding: by the LP's prices, to spend less than this loses more than the best."""
        if not (money := self.root.cut.money) or self.root.bound == -inf:
            return 0.0
        return max(0.0, self.indexed.budget - (self.best.value - self.root.bound) / money)

    def start(self) -> None:
        """A rough LP, and a first plan from it."""
        self._solve_root(_FIRST_ROUNDS)
        rough = self._dive(self.root.copy(), stages=1)
        self._finish(rough, seconds=0.02 + 2e-5 * len(self.flat.order))

    def deepen(self, until: float) -> None:
        """The LP in earnest, and a careful dive on the purchases.

        The LP opens sites in small fractions, so both few sites and many are tried.
        """
        self._solve_root(_ROOT_ROUNDS, until)
        self._test_feasibility()
        is_opening, root = self._is_whole & self.indexed.purchases.is_opening, self.root.purchasing
        few, least, chosen = (
            nearest_purchases(root, is_opening, self.indexed.deadline),
            inf,
            self.root,
        )
        for openings in ((root.bought > _WORTH_OPENING).astype(float), few):
            if openings is not None and (trial := self._at_new_sites(openings)):
                value = self._answer(trial, least)
                least, chosen = min((least, chosen), (value, trial), key=lambda own: own[0])
        self._evaluate(self._dive(chosen.copy(), stages=3))

    def cut(self, until: float) -> None:
        """Let the master propose purchases, and answer each proposal with a cut."""
        best, trial = self.best, self._promising
        while monotonic() < until and not self._is_settled:
            limit = min(self.indexed.deadline, max(until, monotonic() + 1))
            scale = max(self.root.bound, self.root.value) or 1.0
            cuts = self._optimality, self._feasibility
            bound, proposal = cheapest_purchases(self.root.purchasing, *cuts, scale, limit)
            best.stats["cuts"] += 1
            best.prove(bound)
            if proposal is None:
                return
            # One cut at some sites' best fractions does more than many at whole points.
            if opened := self._at_new_sites(proposal):
                if self._answer(opened, self._value) < self._value * (1 - _PRECISION):
                    self._evaluate(self._dive(opened, stages=2))
                continue
            if (proposal != trial.purchasing.bought)[self._is_whole].any():
                trial = self._promising.copy()
                trial.hold(np.flatnonzero(self._is_whole), proposal)
            self._evaluate(trial)

    def _at_new_sites(self, bought: Floats) -> Relaxation | None:
        """The LP with these openings, unless it has been solved."""
        openings = np.flatnonzero(self._is_whole & self.indexed.purchases.is_opening)
        cost = float(self.indexed.purchases.cost[openings] @ bought[openings])
        is_dear = exceeds(cost, self.indexed.budget)
        if is_dear or (key := (bought[openings] > 0.5).tobytes()) in self._openings:
            return None
        self._openings.add(key)
        trial = self.root.copy()
        trial.hold(openings, bought)
        return trial

    def search(self, until: float) -> None:
        """Whole routes for the most promising purchases."""
        if self.best.value - self._value < _WORTH_SEARCHING * (self._value - self.best.bound):
            return
        trial = self._promising.copy()
        seconds = min(until, self.indexed.deadline - self._handover) - monotonic()
        if seconds > 1e-4 * len(self.flat.order):
            whole.dive(trial, _DIVE_STEPS, self._schedule, self.rng)
        bought = self._finish(trial, max(until - monotonic(), seconds / 2))
        if bought is not None and (bought > trial.purchasing.upper)[self._is_whole].any():
            # Split routes fit those purchases, but whole ones did not: go on with more.
            self._value, trial = inf, self._promising.copy()
            trial.hold(np.flatnonzero(self._is_whole), bought)
            self._evaluate(trial)

    @property
    def _is_settled(self) -> bool:
        """The bound has met the LP's value at whole purchases, so no cut can raise it."""
        return self.best.bound >= self._promising.value * (1 - 1e-5) >= self._value * (1 - 1e-4)

    def _first_root(self) -> Relaxation:
        self.engine.rule_out_hosts()
        mix, asked = self._first_mix(), demands(self.flat)
        cuts = [] if self.indexed.may_shed else cover_cuts(self.flat, asked)
        if not all(len(own) for own, _ in cuts):
            self.best.prove(inf)
        purchasing = Purchasing(self.engine, cuts, useful_supply(self.flat, asked))
        kind = BudgetedRelaxation if self.indexed.may_shed else Relaxation
        return kind(self.engine, mix, purchasing)

    def _continued(self, earlier: Relaxation) -> Relaxation:
        purchasing = Purchasing(self.engine, [], earlier.purchasing.supply)
        root = BudgetedRelaxation(self.engine, earlier.mix.copy(), purchasing)
        root.follow(earlier)
        return root

    def _first_mix(self) -> Mix:
        """Each section's cheapest route, were it alone."""
        flat, indexed = self.flat, self.indexed
        count = min(_MOST_ROUTES, max(_FEWEST_ROUTES, _ALL_ROUTES // len(flat.order)))
        mix, prices = flat.empty_mix(count), indexed.resources.unit_price[flat.resources]
        self.engine.price_routes(mix, np.tile(prices, (len(flat.free), 1)))
        routes, alone = {}, Ledger(indexed)
        for place in np.flatnonzero(mix.sizes.max(axis=1) < 0).tolist():
            section = flat.order.item(place)
            fees = np.zeros(indexed.pools_for(section).shape)
            bound, route = search_within(alone, section, np.zeros(indexed.arcs), fees)
            if route is None:
                self.best.prove(bound if bound == inf else 0)
                raise SolverError(f"{indexed.sections[section].name} has too many routes to search")
            routes[place] = route
        self.engine.carry(mix := flat.with_routes(mix, routes))
        return mix

    def _solve_root(self, rounds: int, until: float = inf) -> None:
        self.root.solve(rounds, 5 * _PRECISION, until=until)
        self._optimality.append(self.root.cut)
        self.best.prove(self.root.bound)

    def _test_feasibility(self) -> None:
        """While there is no plan, the root's prices may show that no purchases can carry one."""
        if self.best.ledger is None:
            cut, most = self.root.metric_inequality(), self.root.purchasing.most
            if cut.constant * (1 - 1e-6) + np.minimum(cut.reduced, 0) @ most > 0:
                self.best.prove(inf)
            self._feasibility.append(cut)

    def _dive(self, trial: Relaxation, stages: int) -> Relaxation:
        """Make the openings whole, and then the rest. Each stage fixes those nearest to whole."""
        is_opening = self.indexed.purchases.is_opening
        is_held = self._is_whole & (trial.purchasing.lower == trial.purchasing.upper)
        for kind in (self._is_whole & is_opening, self._is_whole & ~is_opening):
            for left in range(stages, 0, -1) if (kind & ~is_held).any() else ():
                wanted = nearest_purchases(trial.purchasing, is_held | kind, self.indexed.deadline)
                if wanted is None:
                    return trial
                distance = np.abs(wanted - trial.purchasing.bought)
                fractions = distance[kind & ~is_held & (distance > 0.02)]
                is_near = distance <= (np.quantile(fractions, 1 / left) if len(fractions) else 1)
                is_held |= kind & is_near & ((distance > 0.02) | (left == 1))
                trial.hold(np.flatnonzero(is_held), wanted)
                trial.solve(_DIVE_ROUNDS if stages > 1 else _DIVE_ROUNDS // 2, _PRECISION)
                self._optimality.append(trial.cut)
        return trial

    def _answer(self, trial: Relaxation, rival: float) -> float:
        """Solve it, unless it is beaten first, and add its cut. Give its value."""
        cutoff = min(rival, self.best.value) * (1 + _PRECISION)
        trial.solve(_NODE_ROUNDS, _PRECISION / 2, cutoff)
        self._optimality.append(trial.cut)
        is_short = trial.bound < cutoff and trial.shortage > 5 * _PRECISION * trial.value
        if is_short and not self.indexed.may_shed:
            self._feasibility.append(trial.metric_inequality())
        return max(trial.bound, trial.value + trial.shortage / 2)

    def _evaluate(self, trial: Relaxation) -> None:
        value, purchasing = self._answer(trial, self._value), trial.purchasing
        is_same = (purchasing.bought == self._promising.purchasing.bought)[self._is_whole].all()
        if value < self._value or is_same:
            self._value, self._promising = value, trial

    def _finish(self, trial: Relaxation, seconds: float) -> Floats | None:
        """Search for whole routes and offer them. Give what they buy, if they are a plan."""
        best, flat, gap = self.best, self.flat, self.indexed.settings.gap
        if monotonic() > (last := self.indexed.deadline - self._handover) and best.ledger:
            raise OutOfTime
        until = min(monotonic() + seconds, last)
        schedule = self._schedule
        if isinstance(trial, BudgetedRelaxation):
            freezing = until - (1 - _BEFORE_FREEZING) * (until - monotonic())
            whole.local_search(trial, freezing, 0, schedule, self.rng)
            trial.freeze()
            schedule = whole.FROZEN
        cost, mix = whole.local_search(trial, until, best.bound * (1 + gap), schedule, self.rng)
        best.stats["searches"] += 1
        if cost < best.value:
            start, ledger = monotonic(), ledger_of(self.engine, mix)
            self._handover = monotonic() - start
            best.offer(ledger)
        elif best.ledger is None:
            self._test_feasibility()
            kept = first_fits(self.indexed, {s: [own] for s, own in flat.routes(mix).items()})
            best.offer(Repair(kept, max(trial.value, 1e-9) / len(flat.order) * 10).complete())
            return best.ledger and best.ledger.bought
        return flat.purchases_for(mix)
