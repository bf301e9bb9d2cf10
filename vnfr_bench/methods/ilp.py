"""``ilp``: VNFR and PS-VNFR, the compact model solved whole."""

from contextlib import suppress

from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.methods.paths.incumbent import Done
from vnfr_bench.methods.shedding.incumbent import LeastLoss
from vnfr_bench.methods.shedding.milp import SheddingMilp
from vnfr_bench.milp import OutOfTime, optimise
from vnfr_bench.problem import Instance, Result, Settings

_FOR_COST = 0.25
"""Of the time limit. With shedding, it is kept for the cost even if the loss is not proved."""


def ilp(instance: Instance, settings: Settings) -> Result:
    indexed = Indexed(instance, settings)
    if indexed.may_shed:
        return _with_shedding(indexed)
    compact = arc_formulation(Ledger(indexed), range(len(indexed.sections)))
    solution = optimise(compact.model, settings)
    stats = {"variables": len(compact.model.costs), "constraints": len(compact.model.rows)}
    if solution.status == "infeasible" or solution.status == "timeout":
        return Result(solution.status, bound=solution.bound, stats=stats)
    proved = solution.status == "solved"
    return Result(
        "optimal" if proved else "feasible",
        tidied(Ledger(indexed, compact.routes(solution))).plan(),
        bound=solution.bound,
        hit_limit=not proved,
        stats=stats,
    )


def _with_shedding(indexed: Indexed) -> Result:
    best, milp = LeastLoss(indexed), SheddingMilp(indexed)
    best.stats.update(variables=len(milp.model.costs), constraints=len(milp.model.rows))
    with suppress(Done):
        best.prove(0)
        milp.least_loss(best, indexed.deadline - _FOR_COST * indexed.settings.time_limit)
    with suppress(OutOfTime):
        if best.cost:
            milp.least_cost(best, indexed.deadline)
    best.ledger = tidied(best.ledger)
    return best.result(hit_limit=True)
