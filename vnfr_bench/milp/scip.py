"""SCIP, in this process, through pyscipopt."""

from math import inf

import pyscipopt

from vnfr_bench.milp.arrays import arrays_of, by_variable
from vnfr_bench.milp.model import Call, Solution, SolverError
from vnfr_bench.problem import Settings

_FINEST_TOLERANCE = 1e-9
"""Below it SCIP asks its LP solver for more than double precision."""


def version(settings: Settings) -> str:
    scip = pyscipopt.Model()
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"


def run(call: Call, settings: Settings) -> Solution:
    scip = pyscipopt.Model()
    arrays = arrays_of(call.model)
    scip.hideOutput()
    if call.log:
        scip.setLogfile(str(call.log))
    columns = [
        scip.addVar(obj=cost, ub=upper if upper < inf else None, vtype="I" if is_integer else "C")
        for cost, upper, is_integer in zip(arrays.costs, arrays.upper, arrays.integer, strict=True)
    ]
    for (indices, values), sense, limit in zip(
        arrays.rows(), arrays.senses, arrays.limits, strict=True
    ):
        total = pyscipopt.quicksum(v * columns[c] for c, v in zip(indices, values, strict=True))
        sides = (None if sense == "L" else limit), (None if sense == "G" else limit)
        scip.addCons(pyscipopt.ExprCons(total, *sides))
    scip.setParams({"limits/time": call.seconds_left, "limits/absgap": call.gap})
    scip.setParam("misc/catchctrlc", False)
    if call.model.tolerance:
        scip.setParam("numerics/feastol", _FINEST_TOLERANCE)
    if call.cutoff < scip.infinity():
        scip.setObjlimit(call.cutoff)
    if call.nodes is not None:
        scip.setParam("limits/totalnodes", call.nodes)
    scip.optimize()

    status = scip.getStatus()
    bound = scip.getDualbound()
    pivots = scip.getNLPIterations()
    is_stopped = status in ("timelimit", "totalnodelimit")
    if status in ("infeasible", "inforunbd"):  # no cost is negative
        return Solution("infeasible", pivots=pivots)
    if not is_stopped and status not in ("optimal", "gaplimit"):
        raise SolverError(f"SCIP answered {status!r}")
    bound = bound if abs(bound) < scip.infinity() else None
    if not scip.getNSols():
        return Solution("timeout", bound=bound, pivots=pivots)
    best = scip.getBestSol()
    found = by_variable(call.model, (best[column] for column in columns))
    return Solution("stopped" if is_stopped else "solved", found, bound, pivots)
