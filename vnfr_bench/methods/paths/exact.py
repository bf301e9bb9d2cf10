"""The components that rest on the exact LP, which is solved when the first of them needs it."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import count
from math import inf
from time import monotonic

from numpy.random import Generator

from vnfr_bench.methods.paths.branch_and_price import BranchAndPrice
from vnfr_bench.methods.paths.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.cut_and_solve import CutAndSolve
from vnfr_bench.methods.paths.cuts import opening_cut
from vnfr_bench.methods.paths.diving import Dive, partly_as
from vnfr_bench.methods.paths.incumbent import Done, Incumbent
from vnfr_bench.methods.paths.lns import LargeNeighbourhoodSearch
from vnfr_bench.methods.paths.repair import rounded
from vnfr_bench.methods.paths.schedule import Component
from vnfr_bench.milp import SolverError
from vnfr_bench.routing import Route

_FIRST_PLAN_S = 0.3
_DIVE_NODES = 3
"""Dives start from the nodes with the lowest bounds, so many of them in rotation."""

_SMALL_MODEL, _LONG_PROOF_S = 30_000, 10
"""Up to so many variables in the compact model, the solver gets it whole, in a long turn."""


class Exact:
    def __init__(self, best: Incumbent, rng: Generator) -> None:
        self.best, self.rng, self._dives = best, rng, count()
        self.seeds: Callable[[], Iterable[tuple[int, Route]]] = tuple
        """It gives routes for the LP to start with, which need not be valid."""

    def components(self) -> list[Component]:
        best, tree = self.best, self.tree
        proof, dive = self.proof(), Component(self.dive, share=1.5, seconds=1)
        later = Component(self.lns.improve, 2, seconds=1), Component(tree.grow, 1.5, seconds=1.5)
        if self._has_sites_to_choose:
            sites = CutAndSolve(self.relaxation, self.root, best, self.rng)
            if sites.is_small:
                proof.seconds = max(
                    proof.seconds, 0.6 * (limit := best.indexed.settings.time_limit)
                )
                return [Component(sites.work, share=6, seconds=limit / 2), proof, dive, *later]
        if not best.is_far(best.bound):
            return [proof, dive, *later]
        if self._is_small:
            later[0].seconds /= 2
            return [dive, later[0], proof, later[1]]
        return [dive, proof, *later]

    def proof(self) -> Component:
        if not self._is_small:
            return Component(lambda until: self.tree.prove_whole(until), share=1.5, seconds=3)
        seconds = max(3, min(0.7 * self.best.indexed.settings.time_limit, _LONG_PROOF_S))
        return Component(lambda until: self.tree.prove_whole(until, 2 * _SMALL_MODEL), 1.5, seconds)

    @property
    def _has_sites_to_choose(self) -> bool:
        """What must be installed does not fit the open sites."""
        return opening_cut(self.best.indexed, self.relaxation.master.cuts) is not None

    @property
    def _is_small(self) -> bool:
        return self.best.indexed.compact_size <= _SMALL_MODEL

    @cached_property
    def relaxation(self) -> ColumnGeneration:
        return ColumnGeneration(self.best.indexed)

    @cached_property
    def tree(self) -> BranchAndPrice:
        return BranchAndPrice(self.relaxation, self.root, self.best)

    @cached_property
    def lns(self) -> LargeNeighbourhoodSearch:
        return LargeNeighbourhoodSearch(self.relaxation, self.root, self.best, self.rng)

    @cached_property
    def root(self) -> Round:
        """Solve the LP and round it. If that takes long, round it whenever the time has doubled."""
        best, relaxation, start, latest = self.best, self.relaxation, monotonic(), None
        due = inf if best.ledger else start + _FIRST_PLAN_S
        relaxation.master.add(best.ledger.routes.items() if best.ledger else ())
        pricer = relaxation.pricer
        relaxation.master.add(seed for seed in self.seeds() if pricer.is_valid(*seed, pricer.alone))
        try:
            for latest in relaxation.until_served():
                best.stats["rounds"] += 1
                best.prove(latest.bound)
                if monotonic() > due:
                    best.offer(rounded(relaxation, latest.point).complete())
                    due = monotonic() + (monotonic() - start)
        except SolverError:  # the prices of any round are valid, so the last will do
            if latest is None:
                raise
        if latest is None:  # a section has no route, or the slots cannot hold what traffic needs
            best.prove(inf)
            raise Done
        best.offer(rounded(relaxation, latest.point).complete())
        return latest

    def dive(self, until: float) -> None:
        """The first is quick. Later ones look for better purchases, and polish what they find."""
        best, master, rank, seconds = (
            self.best,
            self.relaxation.master,
            next(self._dives),
            until - monotonic(),
        )
        limits, cutoff = self.tree.limits(rank // 2 % _DIVE_NODES), best.value
        if rank and best.ledger:
            cutoff = self.lns.cost_of_purchases(best.ledger)
            if rank % 2 == 0:
                limits = partly_as(best.ledger, master, self.rng)
        with master.within(*limits):
            found = Dive(self.relaxation, self.rng).run(cutoff, until + 2 * seconds if rank else 0)
        best.offer(found)
        if found and rank:
            self.lns.polish(found, monotonic() + seconds)
