"""The component ``benders``: Benders decomposition on the purchases.

A master MILP proposes whole purchases, and the LP answers each proposal with one cut.
"""

import numpy as np

from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.admm.tree import Node, Tree
from vnfr_bench.methods.paths.admm.trials import PRECISION, Trials
from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.purchase_master import PurchaseMaster
from vnfr_bench.methods.paths.state import State

_ROUNDS = 16
"""For a node of the tree, at a time."""
_CLIMBING = 0.2
"""An LP is solved further while its bound gains this share of its way to the promising value."""
_WORTH_ROUNDING = 0.15
"""An LP is rounded once all its openings are this near to whole."""


def propose_and_cut(state: State) -> Steps:
    """It also branches: one cut at a node's best fractions beats many at whole purchases."""
    trials = Trials.of(state)
    tree = Tree(trials)
    solved: set[Node] = {()}
    rounded = {_sites_in(trials, trials.promising)}
    while not _is_settled(state, trials):
        master, factor = _master(state, trials)
        solution, proposal = master.solve(work=2, gap=0.5)
        state.count("cuts")
        state.prove((solution.least - 1e-3) / factor)
        trials.prove_cost()
        yield
        if proposal is None:
            continue

        node = tree.leaf_of(proposal)
        if node in solved and tree.split(node, proposal):
            node = tree.leaf_of(proposal)
        lp = tree.lp_at(node)
        if node in solved:
            trials.answer(lp, trials.value)
            trials.evaluate(trials.holding(lp, trials.is_whole, proposal))
        else:
            before = max(lp.bound, state.best.bound)
            trials.answer(lp, trials.value, _ROUNDS)
            if lp.bound - before < _CLIMBING * (trials.value - before) or lp.is_solved(PRECISION):
                solved.add(node)
            if _is_worth_rounding(trials, lp) and _sites_in(trials, lp) not in rounded:
                rounded.add(_sites_in(trials, lp))
                trials.evaluate(trials.rounded(_at_nearest_sites(trials, lp), stages=2))
        yield


def _master(state: State, trials: Trials) -> tuple[PurchaseMaster, float]:
    """The master MILP, and the factor by which its objective is scaled."""
    is_whole = state.flat.purchases.is_whole
    master = PurchaseMaster(state, np.zeros(len(is_whole)), is_whole)
    if not state.flat.may_shed:
        master.add([cut for cut in state.cuts.feasibility if is_whole[cut.purchases].all()])
    usual = max(trials.root.bound, trials.root.value, 0) or 1.0
    return master, master.minimise_value(state.cuts.optimality, usual)


def _sites_in(trials: Trials, lp: Relaxation) -> bytes:
    return (lp.purchasing.bought[trials.is_opening] > 0.5).tobytes()


def _at_nearest_sites(trials: Trials, lp: Relaxation) -> Relaxation:
    return trials.holding(lp, trials.is_opening, np.round(lp.purchasing.bought))


def _is_worth_rounding(trials: Trials, lp: Relaxation) -> bool:
    openings = lp.purchasing.bought[trials.is_opening]
    is_near = (np.abs(openings - np.round(openings)) < _WORTH_ROUNDING).all()
    return bool(is_near) and lp.bound < trials.value * (1 - PRECISION)


def _is_settled(state: State, trials: Trials) -> bool:
    """The bound has met the LP's value at whole purchases, so no cut can raise it."""
    return state.best.bound >= trials.promising.value * (1 - 1e-5) >= trials.value * (1 - 1e-4)
