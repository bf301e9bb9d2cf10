"""The components ``simplex``, ``diving``, ``proof``, ``lns`` and ``branching``.

The first solves the LP and rounds it to a plan. The others build on its prices.
"""

from functools import cached_property
from itertools import count
from math import inf

from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.simplex.branch_and_price import BranchAndPrice
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.simplex.diving import Dive, partly_as
from vnfr_bench.methods.paths.simplex.lns import LargeNeighbourhoodSearch
from vnfr_bench.methods.paths.simplex.reduced_milp import is_far
from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import SolverError

_FIRST_PLAN_WORK = 0.3
_FIRST_PROOF_WORK = 3
_LONGER = 2
_DIVE_NODES = 3
"""Dives start from the nodes with the lowest bounds, so many of them in rotation."""
_DIVE_WORK = 2


class Simplex:
    """The LP, solved at its root."""

    def __init__(self, state: State, relaxation: ColumnGeneration, root: Round) -> None:
        self.state = state
        self.relaxation = relaxation
        self.root = root

    @cached_property
    def tree(self) -> BranchAndPrice:
        return BranchAndPrice(self.state, self.relaxation, self.root)

    @cached_property
    def lns(self) -> LargeNeighbourhoodSearch:
        return LargeNeighbourhoodSearch(self.state, self.relaxation, self.root)


def solve_root(state: State) -> Steps:
    """Solve the LP and round it. If that takes long, round it whenever the work has doubled."""
    meter = state.meter
    best = state.best
    start = meter.work
    relaxation = ColumnGeneration(state.flat, meter, state.cuts.rounding)
    relaxation.master.add(best.plan.routes.items() if best.plan else ())
    due = inf if best.plan else start + _FIRST_PLAN_WORK
    latest = None
    try:
        for latest in relaxation.until_served():
            state.count("rounds")
            state.prove(latest.bound)
            if meter.work > due:
                state.offer(relaxation.rounded(latest.point).complete())
                due = meter.work + (meter.work - start)
            yield
            _take_routes(state, relaxation)
    except SolverError:  # the prices of any round are valid, so the last will do
        if latest is None:
            raise
    if latest is None:  # a section has no route, or the slots cannot hold what traffic needs
        state.prove(inf)
        return
    state.offer(relaxation.rounded(latest.point).complete())
    state.simplex = Simplex(state, relaxation, latest)


def _take_routes(state: State, relaxation: ColumnGeneration) -> None:
    pricer = relaxation.pricer
    while state.routes:
        routes = state.routes.pop().items()
        relaxation.master.add(seed for seed in routes if pricer.is_valid(*seed, pricer.alone))


def dive(state: State) -> Steps:
    """Dive again and again. The first is quick, and later ones look for better purchases."""
    simplex = _simplex_of(state)
    best = state.best
    master = simplex.relaxation.master
    if not is_far(best.value, best.bound):
        yield  # a proof may well be quicker
    for rank in count():
        limits = simplex.tree.limits(rank // 2 % _DIVE_NODES)
        cutoff = best.value
        if rank and best.plan:
            cutoff = simplex.lns.cost_of_purchases(best.plan)
            if rank % 2 == 0:
                limits = partly_as(best.plan, master, state.rng)
        with master.within(*limits):
            found = Dive(simplex.relaxation, state.rng).run(cutoff, _DIVE_WORK * rank)
        state.offer(found)
        yield
        if found and rank and state.parameters.lns:
            for _ in range(1 + rank):
                found = simplex.lns.improved(found)
                yield


def prove(state: State) -> Steps:
    """Reduced-cost fixing and a MILP, with ever more work."""
    tree = _simplex_of(state).tree
    is_small = state.flat.compact_size <= state.parameters.small_model
    work = _FIRST_PROOF_WORK / (3 if is_small else 1)  # the compact model is soon to follow
    while True:
        start = state.meter.work
        tree.prove_whole(work)
        yield
        # A model too large to try costs next to nothing, and will not shrink at once.
        for _ in range(round(max(0.0, work / 8 - (state.meter.work - start)) / 0.01)):
            yield
        work *= _LONGER


def improve(state: State) -> Steps:
    lns = _simplex_of(state).lns
    while state.best.plan:
        lns.improved(state.best.plan)
        yield


def branch(state: State) -> Steps:
    tree = _simplex_of(state).tree
    while tree.can_grow:
        _take_routes(state, tree.relaxation)
        tree.grow()
        yield


def _simplex_of(state: State) -> Simplex:
    assert state.simplex is not None
    return state.simplex
