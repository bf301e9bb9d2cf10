"""Cut-and-solve on the openings, for small problems in which instances fill up.

A MILP with whole purchases and split routes names the best sites. The plans at just those sites are
then solved by themselves, and a no-good cut sends the first MILP on to the next best.
"""

from dataclasses import dataclass, field, replace
from math import inf
from time import monotonic

import numpy as np
from numpy.random import Generator

from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.methods.paths.assignment import assigned
from vnfr_bench.methods.paths.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.methods.paths.path_choice import PathChoice
from vnfr_bench.methods.paths.reduced_milp import ReducedMilp
from vnfr_bench.milp import optimise
from vnfr_bench.routing import Floats

_MOST_VARIABLES = 12_000
_FIRST_S, _LONGER = 1.0, 3
"""For the plans at one choice of sites, and the factor by which each further try is longer."""

_PATIENCE = 600
"""Steps of tabu search without a gain, for each of those seconds."""

_FAR = 0.01
_ROUGH = 5e-4
"""The gap at which the first choice of sites will do."""


@dataclass(order=True)
class _Sites:
    bound: float
    bought: Floats = field(compare=False)
    seconds: float = field(default=_FIRST_S, compare=False)


class CutAndSolve:
    def __init__(
        self, relaxation: ColumnGeneration, root: Round, best: Incumbent, rng: Generator
    ) -> None:
        self.relaxation, self.best, self.indexed, self.rng = relaxation, best, best.indexed, rng
        self._proof, self._cost = ReducedMilp(relaxation, root, best), root.point.cost
        self._split: CompactModel | None = self._proof.with_split_routes(root, _MOST_VARIABLES)
        self._settings = replace(self.indexed.settings, solver="highs")
        self._rest = root.bound
        """A bound on the plans at the sites that have not been named."""
        self._unsolved: list[_Sites] = []
        self._spent = [0.0, 0.0]
        """Seconds, on naming sites and on going back to those that were named."""

    def work(self, until: float) -> None:
        """It gives up its turn while split routes are a poor guide to whole ones."""
        best, until = self.best, min(until, self.indexed.deadline)
        while self._split and monotonic() < until:
            start = monotonic()
            # The lowest bound holds up the proof, but a better plan may lie at other sites.
            lowest = min(self._unsolved, default=None)
            goes_back = lowest and (best.beats(self._rest) or self._spent[1] < self._spent[0])
            sites = lowest if goes_back else self._next_sites(self._split, until)
            if sites:
                self._solve(self._split, sites)
            self._spent[bool(goes_back)] += monotonic() - start
            self._unsolved = [own for own in self._unsolved if not best.beats(own.bound)]
            best.prove(min([self._rest, *(own.bound for own in self._unsolved)]))
            if self._is_far:
                return

    @property
    def is_small(self) -> bool:
        return self._split is not None

    @property
    def _is_far(self) -> bool:
        return self.best.ledger is not None and self.best.value > (1 + _FAR) * self._rest

    def _next_sites(self, split: CompactModel, until: float) -> _Sites | None:
        best, model, purchases = self.best, split.model, self.indexed.purchases
        model.deadline = min(max(until, monotonic() + 3 * _FIRST_S), self.indexed.deadline)
        gap = 0 if best.stats["sites"] else _ROUGH * self._cost
        solution = optimise(model, self._settings, gap, best.target if best.ledger else inf)
        best.stats["sites"] += 1
        bound = inf if solution.status == "infeasible" else solution.bound or 0.0
        self._rest = max(self._rest, bound)
        if solution.status in ("infeasible", "timeout") or best.beats(bound):
            return None
        bought, changes = np.zeros(len(purchases)), {}
        for purchase, variable in split.buying.variables.items():
            bought[purchase] = solution.values.get(variable, 0)
            if purchases.is_opening[purchase]:
                changes[variable] = -1.0 if bought[purchase] > 0.5 else 1.0
        model.deadline = self.indexed.deadline
        model.at_least(changes, 1 + sum(min(sign, 0) for sign in changes.values()))
        self._unsolved.append(sites := _Sites(self._rest, bought))
        return sites

    def _assign(self, split: CompactModel, sites: _Sites) -> None:
        options = {
            section: list(choice.options.values())
            for section, choice in split.choices.items()
            if isinstance(choice, PathChoice)
        }
        patience = round(_PATIENCE * sites.seconds)
        self.best.offer(assigned(self.indexed, options, sites.bought, patience, self.rng))

    def _solve(self, split: CompactModel, sites: _Sites) -> None:
        master, is_held = self.relaxation.master, self.indexed.purchases.is_opening
        limits = (
            np.where(is_held, sites.bought > 0.5, own) for own in (master.lower, master.upper)
        )
        with master.within(*limits):
            rounds = list(self.relaxation.rounds())
        sites.bound = max(sites.bound, rounds[-1].bound if rounds else inf)
        if not self.best.beats(sites.bound):
            self._assign(split, sites)
            if not self._is_far:
                until = monotonic() + sites.seconds
                sites.bound = max(sites.bound, self._proof.bound(rounds[-1], until))
            sites.seconds *= _LONGER
