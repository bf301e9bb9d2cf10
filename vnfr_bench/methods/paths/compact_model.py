"""The component ``compact``, which gives the model of ``ilp`` to a solver.

The model also gets the cuts found so far, and the best plan's value as a cutoff.
"""

from collections.abc import Iterator
from math import inf

from vnfr_bench.methods.compact import CompactModel, arc_formulation
from vnfr_bench.methods.least_loss import LeastLossModel
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.cut_rows import add_cuts, add_rounding_cuts
from vnfr_bench.methods.paths.loop import Steps
from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import Variable

_FIRST_WORK = 30
_LONGER = 4
"""A solve that is cut off has to start afresh, so each is long, and the next much longer."""
_FIRST_WORK_BESIDE_PROOFS = 4
"""With the exact LP, other components solve smaller models of the same problem."""


def solve_compact_model(state: State) -> Steps:
    flat = state.flat
    best = state.best
    compact = arc_formulation(Ledger(flat), range(len(flat.sections)), state.new_model())

    def amount_of(choice: int) -> Variable:
        section = choice - len(flat.purchases)
        return compact.buying.more(choice) if section < 0 else compact.shed[section]

    # The covers give the solver something better to branch on than single arcs of single routes.
    add_rounding_cuts(compact.buying, state.cuts.rounding)
    add_cuts(compact.model, amount_of, state.cuts.feasibility, state.cuts.covers)
    shedding = LeastLossModel(compact) if flat.may_shed else None
    for work in _allowances(state):
        if best.has_value_within(flat.settings.gap):
            break
        state.prove(_solve(state, compact, work, best.target))
        yield
    if shedding:
        shedding.turn_to_cost(best.value)
        for work in _allowances(state):
            state.prove_cost(_solve(state, compact, work, best.cost))
            yield


def _allowances(state: State) -> Iterator[float]:
    work = float(_FIRST_WORK if state.simplex is None else _FIRST_WORK_BESIDE_PROOFS)
    while True:
        yield work
        work *= _LONGER


def _solve(state: State, compact: CompactModel, work: float, cutoff: float) -> float:
    """Offer any plan, and give a bound. HiGHS stands in for CBC, which is far slower here."""
    solver = state.flat.settings.solver
    state.before_long_call()
    solution = state.optimise(
        compact.model,
        work,
        cutoff=cutoff if state.best.plan else inf,
        solver="highs" if solver == "cbc" else solver,
    )
    state.offer(compact.plan_in(solution))
    return solution.least
