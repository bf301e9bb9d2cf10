"""``ilp``: the paper's VNFR and PS-VNFR, which give the whole compact model to a MILP solver."""

from contextlib import suppress
from dataclasses import replace
from time import monotonic

from vnfr_bench.methods.compact import CompactModel, arc_formulation
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.incumbent import Incumbent
from vnfr_bench.methods.least_loss import LeastLossModel
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.progress import report
from vnfr_bench.methods.runbook.finishing import finished
from vnfr_bench.milp import Model, OutOfTime, optimise
from vnfr_bench.problem import Instance, Result, Settings, Status

_FOR_COST = 0.25
"""Of the time limit. With shedding, it is kept for the cost even if the loss is not proved."""


def ilp(instance: Instance, settings: Settings) -> Result:
    model = Model(monotonic() + settings.time_limit)
    flat = FlatProblem(instance, settings)
    compact = arc_formulation(Ledger(flat), range(len(flat.sections)), model)
    result = _least_loss(compact) if flat.may_shed else _least_cost(compact)
    is_cut_short = result.status in ("feasible", "timeout")
    return replace(
        result,
        hit_limit=is_cut_short,
        stopped_by="time_limit" if is_cut_short else None,
        stats={"variables": len(model.costs), "constraints": len(model.rows)},
    )


def _least_cost(compact: CompactModel) -> Result:
    flat = compact.flat
    solution = optimise(compact.model, flat.settings)
    if solution.status == "infeasible" or solution.status == "timeout":
        return Result(solution.status, bound=solution.bound)
    found = Ledger(flat, compact.routes(solution)).as_candidate()
    status: Status = "optimal" if solution.status == "solved" else "feasible"
    return Result(status, finished(flat, found), bound=solution.bound)


def _least_loss(compact: CompactModel) -> Result:
    flat = compact.flat
    model = compact.model
    best = Incumbent(flat)
    shedding = LeastLossModel(compact)
    deadline = model.deadline

    def solve(cutoff: float) -> float:
        report(best.result, urgent=True)
        solution = optimise(model, flat.settings, cutoff=cutoff)
        best.offer(compact.plan_in(solution))
        return solution.least

    if best.value:
        model.deadline = deadline - _FOR_COST * flat.settings.time_limit
        best.prove(solve(best.target))
    model.deadline = deadline
    with suppress(OutOfTime):
        if best.cost:
            shedding.turn_to_cost(best.value)
            best.prove_cost(solve(best.cost))
    return best.result()
