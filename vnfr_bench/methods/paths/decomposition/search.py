"""Benders decomposition for the bound and the purchases, and local search for the routes."""

from collections.abc import Iterator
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
from vnfr_bench.methods.paths.decomposition.neighbours import best_neighbour, key_of
from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut, Relaxation
from vnfr_bench.methods.paths.decomposition.tidying import ledger_of
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.methods.paths.pricing import search_within
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.schedule import Component
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats, Mask, Route

_FEWEST_ROUTES, _MOST_ROUTES, _ALL_ROUTES = 4, 16, 250_000
"""That a section may mix, and all together. A large chain among small ones needs many."""

_FIRST_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS, _DIVE_ROUNDS = 12, 80, 32, 8
_FIRST_S = 8
_PRECISION = 0.002
_DIVE_STEPS = 30
_WORTH_OPENING = 0.1
_RESTART_S = 7e-4
"""For each section."""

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
        self._schedule = whole.BRISK if self.indexed.may_shed else whole.USUAL
        self._optimality: list[BendersCut] = []
        self._feasibility: list[BendersCut] = []
        self._openings: set[bytes] = set()
        """The choices of sites whose LP has been solved."""
        self._are_sites_settled = not self.indexed.settings.bills_peaks
        """Where each LP is slow, exchanges wait until the master stops proposing new sites."""
        self._tried: set[bytes] = set()
        self._searched: set[bytes] = set()
        """Neighbouring purchases whose LP has been solved, and that have had whole routes."""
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
        is_rigid = not (self.indexed.settings.bills_peaks or self.indexed.may_shed)
        search = self.restart if is_rigid else self.search
        return [
            Component(search, share=2, seconds=seconds),
            Component(self.exchange, share=2, seconds=seconds),
            Component(self.cut, share=3, seconds=2 * seconds),
        ]

    def columns(self) -> Iterator[tuple[int, Route]]:
        """The routes that the LP mixes, at its root and at the most promising purchases."""
        for mix in (self.root.mix, self._promising.mix):
            used = mix._replace(sizes=np.where(mix.shares > 0, mix.sizes, -1))
            for number in range(mix.sizes.shape[1]):
                yield from self.flat.routes(used, number).items()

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
        self._solve_root(_FIRST_ROUNDS, monotonic() + _FIRST_S)
        rough = self._dive(self.root.copy(), stages=1)
        self._finish(rough, seconds=0.02 + 2e-5 * len(self.flat.order), schedule=self._schedule)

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
            opened = self._at_new_sites(proposal)
            self._are_sites_settled = opened is None
            if opened:
                if self._answer(opened, self._value) < self._value * (1 - _PRECISION):
                    self._evaluate(self._dive(opened, stages=2))
                continue
            if (proposal != trial.purchasing.bought)[self._is_whole].any():
                trial = self._promising.copy()
                trial.hold(np.flatnonzero(self._is_whole), proposal)
            self._evaluate(trial)

    def exchange(self, until: float) -> None:
        """Try the purchases next to the most promising ones, while any could be better."""
        cuts = self._optimality, self._feasibility
        while monotonic() < until and self._value < inf and self._are_sites_settled:
            cutoff = self._value * (1 - _PRECISION / 10)
            bought = best_neighbour(self._promising.purchasing, *cuts, cutoff, self._tried)
            if bought is None:
                return
            self._tried.add(key_of(bought))
            self.best.stats["exchanges"] += 1
            trial = self._promising.copy()
            trial.hold(np.flatnonzero(self._is_whole), bought)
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
        bought = self._finish(trial, max(until - monotonic(), seconds / 2), self._schedule)
        if bought is not None and (bought > trial.purchasing.upper)[self._is_whole].any():
            # Split routes fit those purchases, but whole ones did not: go on with more.
            self._value, trial = inf, self._promising.copy()
            trial.hold(np.flatnonzero(self._is_whole), bought)
            self._evaluate(trial)

    def restart(self, until: float) -> None:
        """Many short searches for whole routes, at the best plan's purchases and near them.

        With no peak to give way, the luck of a few large sections counts for more than patience.
        """
        cuts, best = (self._optimality, self._feasibility), self.best
        while monotonic() < until:
            trial, turn = self._promising.copy(), best.stats["searches"] % 3
            if best.ledger and turn:
                trial.hold(np.flatnonzero(self._is_whole), bought := best.ledger.bought)
                trial.purchasing.bought = bought
                near = best_neighbour(trial.purchasing, *cuts, best.value, self._searched)
                if turn == 2 and near is not None:
                    self._searched.add(key_of(near))
                    trial.hold(np.flatnonzero(self._is_whole), near)
                if self._answer(trial, inf) >= best.value:
                    best.stats["searches"] += 1
                    continue
            schedule = (whole.USUAL, whole.BRISK)[self.rng.integers(2)]
            whole.dive(trial, _DIVE_STEPS, schedule, self.rng)
            self._finish(trial, _RESTART_S * len(self.flat.order), schedule)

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

    def _finish(self, trial: Relaxation, seconds: float, schedule: whole.Schedule) -> Floats | None:
        """Search for whole routes and offer them. Give what they buy, if they are a plan."""
        best, flat, gap = self.best, self.flat, self.indexed.settings.gap
        if monotonic() > (last := self.indexed.deadline - self._handover) and best.ledger:
            raise OutOfTime
        until = min(monotonic() + seconds, last)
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
