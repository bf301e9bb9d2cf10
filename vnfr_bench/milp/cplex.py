"""CPLEX, the paper's solver, in this process, on one thread."""

from contextlib import nullcontext
from typing import Any

import cplex

from vnfr_bench.milp.arrays import arrays_of, by_variable
from vnfr_bench.milp.model import Call, Solution, SolverError, beyond_licence
from vnfr_bench.problem import Settings

_FINEST_TOLERANCE = 1e-9
_COMMUNITY_LIMIT = 1016  # CPLEX's number for the error


def version(settings: Settings) -> str:
    with cplex.Cplex() as solver:
        return str(solver.get_version())


def run(call: Call, settings: Settings) -> Solution:
    with call.log.open("a") if call.log else nullcontext() as log, cplex.Cplex() as solver:
        for stream in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{stream}_stream")(log)
        try:
            return _solve(solver, call)
        except cplex.exceptions.CplexError as error:
            if _COMMUNITY_LIMIT in error.args:
                raise beyond_licence("CPLEX", call.model) from None
            raise SolverError(" ".join(str(error).split())) from None


def _solve(solver: Any, call: Call) -> Solution:
    arrays = arrays_of(call.model)
    options = solver.parameters
    solver.variables.add(
        obj=list(map(float, arrays.costs)),
        ub=[float(min(upper, cplex.infinity)) for upper in arrays.upper],
        types=["I" if is_integer else "C" for is_integer in arrays.integer],
    )
    solver.linear_constraints.add(
        [(columns, list(map(float, values))) for columns, values in arrays.rows()],
        arrays.senses,
        list(map(float, arrays.limits)),
    )
    options.threads.set(1)
    options.mip.tolerances.mipgap.set(0)
    options.mip.tolerances.absmipgap.set(call.gap)
    if call.cutoff < cplex.infinity:
        options.mip.tolerances.uppercutoff.set(call.cutoff)
    if call.model.tolerance:
        options.simplex.tolerances.feasibility.set(_FINEST_TOLERANCE)
        options.mip.tolerances.integrality.set(call.model.tolerance)
    options.timelimit.set(call.seconds_left)
    if call.nodes is not None:
        options.mip.limits.nodes.set(call.nodes)
    solver.solve()

    answer = solver.solution
    status = answer.get_status()
    known = answer.status
    pivots = answer.progress.get_num_iterations()
    if status in (known.MIP_infeasible, known.MIP_infeasible_or_unbounded):  # no cost is negative
        return Solution("infeasible", pivots=pivots)
    if status in (known.MIP_abort_feasible, known.MIP_abort_infeasible):
        raise KeyboardInterrupt
    is_solved = status in (known.MIP_optimal, known.optimal_tolerance)
    is_empty = status in (known.MIP_time_limit_infeasible, known.node_limit_infeasible)
    is_late = is_empty or status in (known.MIP_time_limit_feasible, known.node_limit_feasible)
    if not (is_solved or is_late):
        raise SolverError(f"CPLEX answered {answer.get_status_string()!r}")
    bound = answer.MIP.get_best_objective()
    bound = bound if abs(bound) < cplex.infinity else None
    if is_empty:
        return Solution("timeout", bound=bound, pivots=pivots)
    found = by_variable(call.model, answer.get_values())
    return Solution("solved" if is_solved else "stopped", found, bound, pivots)
