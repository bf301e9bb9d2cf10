"""``ilp``: VNFR and PS-VNFR, the compact model solved whole."""

from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.milp import optimise
from vnfr_bench.problem import Instance, Result, Settings


def ilp(instance: Instance, settings: Settings) -> Result:
    indexed = Indexed(instance, settings)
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
