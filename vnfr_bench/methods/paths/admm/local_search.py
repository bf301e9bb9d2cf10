"""The component ``local_search``, which turns the LP's split routes into one route a section.

It runs the LP's iteration on whole routes, under a penalty for overloads that stiffens from pass to
pass.
"""

from math import inf

import numpy as np

from vnfr_bench.methods.kernels.arrays import Penalty
from vnfr_bench.methods.kernels.mixes import PackedRoutes, largest_shares
from vnfr_bench.methods.paths.admm.neighbours import best_neighbour, key_of
from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.admm.trials import PRECISION, Trials
from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.state import State

FEWEST_PASSES = 4
_ALL_REROUTES = 1_000_000
"""The shortest search has fewer passes where it would reroute more sections than this."""
_WORTH_SEARCHING = 0.1
"""Of the gap that the purchases leave. Routes that could gain less are left as they are."""
_ROUNDS_AT_PROPOSAL = 12
_SOFTEST = 3
_HARDEST = 250
"""The penalty at the start and the end, as a multiple of the LP's."""
_PACE = 0.8
"""Of the prices. Whole routes jump about, and prices that followed at once would not settle."""
_NEAR_END = 0.8
"""The share of the passes after which the purchases are settled."""
_MILDEST = 0.1
_HARDER = 1.4
_SOFTER = 0.95
"""The fine on overloading a fixed capacity starts low. It grows after a pass that does so."""


def search_whole_routes(state: State) -> Steps:
    """Again and again, at purchases that the LP may serve better than the best plan does."""
    trials = Trials.of(state)
    best = state.best
    affordable = max(FEWEST_PASSES, _ALL_REROUTES // len(state.flat.sections))
    shortest = min(state.parameters.passes, affordable)
    tried: set[bytes] = set()
    attempt = 0
    centre = trials.promising
    while True:
        while best.value - trials.value < _WORTH_SEARCHING * (trials.value - best.bound):
            yield
        if not trials.is_promising(centre.purchasing.bought):
            attempt = 0
            centre = trials.promising
        trial = trials.promising.copy()
        bought = None
        if attempt % 3 == 1 and state.proposal is not None:
            trial.hold(trials.is_whole, state.proposal)
            trial.purchasing.lower = np.minimum(state.proposal, trial.purchasing.upper)
            trial.solve(_ROUNDS_AT_PROPOSAL, PRECISION)
        elif attempt % 3 == 1 and best.plan:
            bought = best_neighbour(
                best.plan.bought, trial.purchasing, state.cuts, best.value, tried
            )
        elif attempt % 3 == 2 and best.plan and not trials.is_promising(best.plan.bought):
            bought = best.plan.bought
        if bought is not None:
            tried.add(key_of(bought * trials.is_whole))
            trial.hold(trials.is_whole, bought)
        if bought is None or trials.answer(trial, inf) < best.value:
            yield from search_once(state, trials, trial, shortest * _luby(1 + attempt // 3))
        attempt += 1
        yield


def search_once(state: State, trials: Trials, trial: Relaxation, passes: int) -> Steps:
    """While there is no plan, it also tries to repair the routes, or to prove there is none."""
    flat = state.flat
    yield from _harden(state, trial, passes)
    state.count("searches")
    if state.best.plan is None:
        trials.test_feasibility(trial)
        routes = PackedRoutes(trial.packed, trial.mix)
        kept = first_fits(flat, {section: [route] for section, route in routes.items()})
        typical_cost = 10 * max(trial.value, 1e-9) / len(flat.sections)
        state.offer(Repair(kept, typical_cost, state.meter).complete())
    if state.best.plan is None and flat.has_hopeless_section:
        state.prove(inf)


def _harden(state: State, trial: Relaxation, passes: int) -> Steps:
    """Offer the plans that turn up, and yield after each pass. The trial keeps the last routes.

    Each section in turn takes its best route under the penalty, and then prices and peaks follow.
    """
    packed = trial.packed
    router = trial.router
    purchasing = trial.purchasing
    mix = trial.mix = router.carry(largest_shares(trial.mix))
    state.offer(trial.judge(mix, state.best.value))
    no_tolls = np.zeros(len(mix.load))
    fines = no_tolls
    for done, hardness in enumerate(np.geomspace(_HARDEST, _SOFTEST, passes)[::-1].tolist()):
        if done == int(_NEAR_END * passes):
            trial.near_end()
        if done in (0, int(_NEAR_END * passes)):
            limits = packed.limits(purchasing.upper)
            is_fixed = (purchasing.lower == purchasing.upper)[packed.supplier]
            mildest = _MILDEST * trial.unit_price * is_fixed
        trial.hardness = hardness
        trial.adapt()
        stiffness = trial.stiffness
        fines = np.clip(
            fines * np.where(mix.load > limits, _HARDER, _SOFTER), mildest, 1e8 * mildest
        )
        penalty = Penalty(trial.update(stiffness, _PACE), stiffness, no_tolls, limits, fines)
        router.reroute(mix, state.rng.permutation(router.everyone), penalty, trial.step_costs)
        state.offer(trial.judge(mix, state.best.value))
        yield


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ...: lengths for restarts where the best length is not known."""
    while (index + 1) & index:
        index -= (1 << index.bit_length() - 1) - 1
    return (index + 1) // 2
