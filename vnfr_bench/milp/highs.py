"""HiGHS, in this process, on one thread. The PuLP model is handed over as whole arrays."""

from itertools import chain
from math import inf, isfinite
from time import monotonic

import highspy
import numpy as np
import pulp

from vnfr_bench.milp.model import Call, Solution, SolverError
from vnfr_bench.problem import Settings

_Status = highspy.HighsModelStatus
_TOLERANCES = ("mip_feasibility_tolerance", "primal_feasibility_tolerance")


def version(settings: Settings) -> str:
    return str(highspy.Highs().version())


def run(call: Call, settings: Settings) -> Solution:
    start = monotonic()
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": call.gap}
    if call.cutoff < inf:  # the caller has a solution, so the search for a first is wasted
        options |= {"objective_bound": call.cutoff, "mip_heuristic_run_feasibility_jump": False}
    if tolerance := call.model.tolerance:
        options |= dict.fromkeys(_TOLERANCES, tolerance)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_arrays(call))
    highs.setOptionValue("time_limit", max(0.0, call.seconds - (monotonic() - start)))
    # HiGHS keeps one pool of threads per process, and solves nothing if its size differs.
    highs.resetGlobalScheduler(True)
    highs.run()
    highs.resetGlobalScheduler(True)

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):  # no cost is negative
        return Solution("infeasible")
    if status not in (_Status.kOptimal, _Status.kTimeLimit):
        raise SolverError(f"HiGHS answered {highs.modelStatusToString(status)!r}")
    solved = status == _Status.kOptimal
    bound = info.mip_dual_bound if isfinite(info.mip_dual_bound) else None
    has_incumbent = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if not solved and not has_incumbent:
        return Solution("timeout", bound=bound)
    columns = zip(call.model.costs, highs.getSolution().col_value, strict=True)
    values = {variable: value for variable, value in columns if value}
    return Solution("solved" if solved else "stopped", values, bound)


def _arrays(call: Call) -> highspy.HighsLp:
    variables, rows = list(call.model.costs), call.model.rows
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(rows)
    lp.col_cost_ = np.fromiter(call.model.problem.objective.values(), float)
    lp.col_lower_ = np.zeros(len(variables))
    lp.col_upper_ = np.array([inf if v.upBound is None else v.upBound for v in variables], float)
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[variable.cat == pulp.LpInteger] for variable in variables]

    limits = np.array([-row.constant for row in rows], float)
    senses = np.array([row.sense for row in rows])
    lp.row_lower_ = np.where(senses == pulp.LpConstraintLE, -inf, limits)
    lp.row_upper_ = np.where(senses == pulp.LpConstraintGE, inf, limits)
    column = {id(variable): index for index, variable in enumerate(variables)}
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.cumsum([0, *(len(row.expr) for row in rows)]).tolist()
    matrix.index_ = [column[id(variable)] for row in rows for variable in row.expr]
    matrix.value_ = list(chain.from_iterable(row.expr.values() for row in rows))
    return lp
