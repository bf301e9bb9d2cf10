"""The component ``metric_cuts``: a cutting-plane method on the purchases alone.

A master MILP proposes purchases. Each group either fits its routes into them or answers with a cut.
"""

from collections.abc import Generator, Sequence
from math import inf

import numpy as np

from vnfr_bench.methods.paths.cuts import Cover, with_shedding
from vnfr_bench.methods.paths.first_routes import first_mix
from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.purchase_master import PurchaseMaster
from vnfr_bench.methods.paths.separable.fitting import Fitting
from vnfr_bench.methods.paths.separable.separation import Separation
from vnfr_bench.methods.paths.state import State
from vnfr_bench.routing import Floats

_QUICK_PASSES = 6
_PASSES = 30
_LONG_PASSES = 400
_MOST_CUT_GROUPS = 40
"""For one proposal."""
_SIZES = 3
_MORE_SIZES = 12
"""Of a group's highest rates, to count its traffic in: at first, and where those give no cut."""
_FIRST_WORK = 0.5
_LONGER_AFTER_CUTS = 1.2
"""For the master. One that is cut off gets more next time."""
_INWARD = 0.3
"""In the LP, cuts are sought this far from its solution towards purchases that are ample."""
_STALLED = 1.004
"""The LP ends once a round of cuts raises it by less than this factor."""
_SLACK = 0.01
_GAP = 0.05
"""Of the search's own. With reserves, the master need not be solved more closely."""


def propose_and_cut(state: State) -> Steps:
    """The master's optimum is a bound, and a proposal that all groups fit is an optimal plan.

    Where neither routes nor a cut are found, a proposal of whole modules is set aside on suspicion.
    That may lead to a plan, but proves nothing, so in the end it gets a longer try.
    """
    mix = first_mix(state, 1, np.ones_like(state.router.packed.network.cost))
    if mix is None:
        return
    separation = Separation(Fitting(state, mix))
    if state.flat.resources.unit_price.any() or state.flat.may_shed:
        yield from _solve_lp(separation)
        yield from _solve_without_covers(separation)
    yield from _solve_with_covers(separation)


def _solve_with_covers(separation: Separation) -> Steps:
    state = separation.state
    fitting = separation.fitting
    best = separation.state.best
    is_metered = state.flat.resources.unit_price.any()
    suspicions: list[Cover] = []
    work = _FIRST_WORK
    passes = _PASSES if is_metered else _LONG_PASSES
    while True:
        master = _master(state, [*state.cuts.covers, *suspicions])
        gap = is_metered * _GAP * min(best.value - best.bound, best.bound)
        solution, bought = master.solve(work, gap, best.target if best.plan else inf)
        state.count("proposals")
        if not suspicions:
            state.prove(solution.least)
        yield
        is_final = solution.status in ("solved", "infeasible")
        if bought is not None and not best.beats(solution.least):
            _propose(fitting, bought)
            if (yield from _cut_off(separation, bought, 1 if is_metered else _SIZES)):
                work *= 1 if is_final else _LONGER_AFTER_CUTS
                continue
            if not len(failing := fitting.fit(bought, passes)):
                fitting.offer(bought)
            elif covers := separation.covers(failing.item(0), bought, _MORE_SIZES):
                state.cuts.covers += covers
            elif not (is_metered or state.flat.may_shed):
                state.count("suspicions")
                short = fitting.short_purchases(failing.item(0))
                suspicions.append(Cover(short, bought[short] + 1, np.ones(len(short)), 1))
            elif is_final:
                return
        elif is_final and suspicions:
            suspicions.clear()
            passes *= 2
        work *= 1 if is_final else 2


def _propose(fitting: Fitting, bought: Floats) -> None:
    """For others to start from. With shedding it makes a plan at once."""
    state = fitting.state
    state.proposal = bought[: len(state.flat.purchases)]
    if state.flat.may_shed:
        fitting.fit(bought, _PASSES)
        fitting.offer(bought)


def _master(state: State, covers: Sequence[Cover] = (), is_lp: bool = False) -> PurchaseMaster:
    flat = state.flat
    purchases = state.flat.purchases
    costs = purchases.cost
    if flat.may_shed:
        costs = with_shedding(flat, np.zeros(len(costs)), flat.losses)
    is_whole = with_shedding(flat, purchases.is_whole, True)
    master = PurchaseMaster(state, costs, is_whole & (not is_lp))
    master.add(state.cuts.feasibility, covers)
    return master


def _solve_lp(separation: Separation) -> Steps:
    """Gather cuts cheaply, with in-out stabilisation, until the LP's bound stalls."""
    state = separation.state
    inner = with_shedding(state.flat, separation.packed.needs(separation.fitting.mix.load), 0)
    last = -1.0
    while True:
        solution, bought = _master(state, is_lp=True).solve(_FIRST_WORK)
        state.prove(solution.least)
        if bought is None or solution.least <= _STALLED * last:
            return
        last = solution.least
        point = (1 - _INWARD) * bought + _INWARD * inner
        inner = (inner + np.maximum(bought, point)) / 2
        yield from _cut_off(separation, point, sizes=0)


def _solve_without_covers(separation: Separation) -> Steps:
    """That gives the bound of whole purchases and split routes, and is far quicker."""
    state = separation.state
    while True:
        solution, bought = _master(state).solve(4 * _FIRST_WORK)
        state.prove(solution.least)
        if bought is None:
            return
        _propose(separation.fitting, bought)
        # Reserves that are a little larger leave out the many cuts that hardly matter.
        is_whole = with_shedding(state.flat, state.flat.purchases.is_whole, True)
        roomy = np.where(is_whole, bought, bought * (1 + _SLACK))
        if not (yield from _cut_off(separation, roomy, sizes=0)):
            return


def _cut_off(separation: Separation, bought: Floats, sizes: int) -> Generator[None, None, bool]:
    """Add the cuts of the groups that do not fit. Say whether there were any."""
    pool = separation.state.cuts
    found = 0
    for group in separation.fitting.fit(bought, _QUICK_PASSES).tolist():
        cuts = separation.metric_cuts(group, bought)
        covers = separation.covers(group, bought, sizes)
        pool.feasibility += cuts
        pool.covers += covers
        found += bool(cuts or covers)
        if found == _MOST_CUT_GROUPS:
            break
        yield
    return found > 0
