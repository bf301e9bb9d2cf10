"""``ilp``: VNFR and PS-VNFR, the compact model solved whole."""

from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.problem import Problem
from vnfr_bench.milp import optimise
from vnfr_bench.problem import Instance, Result, Settings


def ilp(instance: Instance, settings: Settings) -> Result:
    problem = Problem(instance, settings)
    compact = arc_formulation(Ledger(problem), range(len(problem.sections)))
    solution = optimise(compact.model, settings)
    stats = {"variables": len(compact.model.costs), "constraints": len(compact.model.rows)}
    if solution.status == "infeasible" or solution.status == "timeout":
        return Result(solution.status, bound=solution.bound, stats=stats)
    proved = solution.status == "solved"
    return Result(
        "optimal" if proved else "feasible",
        Ledger(problem, compact.routes(solution)).plan(),
        bound=solution.bound,
        hit_limit=not proved,
        stats=stats,
    )
