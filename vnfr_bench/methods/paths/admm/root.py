"""The component ``admm``: solve the LP with nothing fixed, and round it to first plans.

It also chooses the first whole purchases, on which ``local_search`` and ``benders`` build.
"""

from math import inf

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.arrays import MOST_ROUTES
from vnfr_bench.methods.kernels.mixes import PackedRoutes
from vnfr_bench.methods.paths.admm.local_search import FEWEST_PASSES, search_once
from vnfr_bench.methods.paths.admm.trials import PRECISION, Trials
from vnfr_bench.methods.paths.first_routes import first_mix
from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.state import State
from vnfr_bench.problem.numbers import exceeds

_FEWEST_ROUTES = 2
_ALL_ROUTES = 250_000
"""That a section may mix, and all together. A large chain among small ones needs many."""
_BATCH_ROUNDS = 12
_ROOT_BATCHES = 7
_ROUNDED_AFTER = 0, 2
"""These batches, since a large problem may get no further."""
_WORTH_OPENING = 0.1


def most_routes(flat: FlatProblem) -> int:
    return min(MOST_ROUTES, max(_FEWEST_ROUTES, _ALL_ROUTES // len(flat.sections)))


def solve_root(state: State) -> Steps:
    """A rough LP and a first plan from it. Then the LP in earnest, and careful whole purchases."""
    routes = most_routes(state.flat)
    if (mix := first_mix(state, routes, state.router.packed.network.cost)) is None:
        return
    trials = Trials(state, mix)
    for batch in range(_ROOT_BATCHES):
        trials.solve_root(_BATCH_ROUNDS)
        if batch in _ROUNDED_AFTER:
            yield from _round_roughly(state, trials)
        yield
        if trials.root.is_solved(5 * PRECISION):
            break
    if state.best.plan is None:
        trials.test_feasibility(trials.root)
    trials.prove_cost()

    yield from _choose_purchases(state, trials)
    for mix in (trials.root.mix, trials.promising.mix):
        state.routes += (PackedRoutes(state.router.packed, mix, n) for n in range(routes))
    state.admm = trials


def _choose_purchases(state: State, trials: Trials) -> Steps:
    """The LP opens sites in small fractions, so both many sites and few are tried."""
    is_opening = trials.is_opening
    choices = [((trials.root.purchasing.bought > _WORTH_OPENING) & is_opening).astype(float)]
    few = trials.nearest(trials.root, is_opening)
    if few is not None and (few * is_opening != choices[0]).any():
        choices.append(few * is_opening)
    least = inf
    chosen = trials.root
    for openings in choices:
        if not exceeds(float(state.flat.purchases.cost @ openings), state.flat.budget):
            trial = trials.holding(trials.root, is_opening, openings)
            if (value := trials.answer(trial, least)) < least:
                least = value
                chosen = trial
            yield
    trials.evaluate(trials.rounded(chosen.copy(), stages=3))


def _round_roughly(state: State, trials: Trials) -> Steps:
    rough = trials.rounded(trials.root.copy(), stages=1, rounds=4)
    yield from search_once(state, trials, rough, FEWEST_PASSES)
