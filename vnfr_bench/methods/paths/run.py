"""The course of ``paths``: the LP, a first plan, and then turns of growing length."""

from contextlib import suppress
from itertools import count
from math import inf
from time import monotonic

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.branch_and_price import BranchAndPrice
from vnfr_bench.methods.paths.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.diving import Dive, partly_as
from vnfr_bench.methods.paths.incumbent import Done, Incumbent
from vnfr_bench.methods.paths.lns import LargeNeighbourhoodSearch
from vnfr_bench.methods.paths.repair import Repair, rounded
from vnfr_bench.methods.paths.schedule import Component, take_turns
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.problem import Instance, Result, Settings

_FIRST_PLAN_S = 0.3
_DIVE_NODES = 3
"""Dives start from the nodes with the lowest bounds, so many of them in rotation."""


def paths(instance: Instance, settings: Settings) -> Result:
    best = Incumbent(Indexed(instance, settings))
    try:
        with suppress(Done):
            _search(best)
    except OutOfTime:
        return best.result(hit_limit=True)
    return best.result()


def _search(best: Incumbent) -> None:
    """It ends only by ``Done`` or ``OutOfTime``."""
    indexed, rng = best.indexed, np.random.default_rng(0)
    if not indexed.sections:
        best.offer(Ledger(indexed))
    relaxation = ColumnGeneration(indexed)
    root = _root(relaxation, best)
    tree, parts = (
        BranchAndPrice(relaxation, root, best),
        LargeNeighbourhoodSearch(relaxation, root, best, rng),
    )
    dives = count()

    def dive(until: float) -> None:
        """The first is quick. Later ones look for better purchases, and polish what they find."""
        rank, seconds = next(dives), until - monotonic()
        limits, cutoff = tree.limits(rank // 2 % _DIVE_NODES), best.cost
        if rank and best.ledger:
            cutoff = parts.cost_of_purchases(best.ledger)
            if rank % 2 == 0:
                limits = partly_as(best.ledger, relaxation.master, rng)
        with relaxation.master.within(*limits):
            found = Dive(relaxation, rng).run(cutoff, until + 2 * seconds if rank else 0)
        best.offer(found)
        if found and rank:
            parts.polish(found, monotonic() + seconds)

    first = Component(tree.prove_whole, share=1.5, seconds=3), Component(dive, share=1.5, seconds=1)
    later = (
        Component(parts.improve, share=2, seconds=1),
        Component(tree.grow, share=1.5, seconds=1.5),
    )
    take_turns(best, (*(reversed(first) if best.is_far(best.bound) else first), *later))


def _root(relaxation: ColumnGeneration, best: Incumbent) -> Round:
    """Solve the LP and round it. If that takes long, round it whenever the time has doubled."""
    start, latest = monotonic(), None
    due = start + _FIRST_PLAN_S
    try:
        for latest in relaxation.until_served():
            best.stats["rounds"] += 1
            best.prove(latest.bound)
            if monotonic() > due:
                best.offer(Repair(relaxation, rounded(relaxation, latest.point)).complete())
                due = monotonic() + (monotonic() - start)
    except SolverError:  # the prices of any round are valid, so the last will do
        if latest is None:
            raise
    if latest is None:  # a section has no route, or the slots cannot hold what the traffic needs
        best.prove(inf)
        raise Done
    best.offer(Repair(relaxation, rounded(relaxation, latest.point)).complete())
    return latest
