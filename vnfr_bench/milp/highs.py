"""HiGHS, in this process, on one thread. The PuLP model is handed over as whole arrays."""

from itertools import count
from math import inf, isfinite

import highspy
import numpy as np

from vnfr_bench.milp.arrays import Arrays, arrays_of, by_variable
from vnfr_bench.milp.model import Call, Solution, SolverError
from vnfr_bench.problem import Settings

_Status = highspy.HighsModelStatus
_TOLERANCES = ("mip_feasibility_tolerance", "primal_feasibility_tolerance")
_PLAIN = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}


def version(settings: Settings) -> str:
    return str(highspy.Highs().version())


def run(call: Call, settings: Settings) -> Solution:
    highs = highspy.Highs()
    options: dict[str, object] = {"output_flag": bool(call.log), "threads": 1}
    options |= {"mip_rel_gap": 0.0, "mip_abs_gap": call.gap}
    if call.log:
        options |= {"log_to_console": False, "log_file": str(call.log)}
    if call.cutoff < inf:  # the caller has a solution, so the search for a first is wasted
        options |= {"objective_bound": call.cutoff, "mip_heuristic_run_feasibility_jump": False}
    if call.model.is_plain:
        options |= _PLAIN
    if tolerance := call.model.tolerance:
        options |= dict.fromkeys(_TOLERANCES, tolerance)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(highs_lp(arrays_of(call.model)))
    highs.setOptionValue("time_limit", call.seconds_left)
    if call.nodes is not None:
        _limit_checks(highs, call.nodes)
    # HiGHS keeps one pool of threads per process, and solves nothing if its size differs.
    highs.resetGlobalScheduler(True)
    highs.run()
    highs.resetGlobalScheduler(True)

    status = highs.getModelStatus()
    info = highs.getInfo()
    pivots = max(info.simplex_iteration_count, 0)
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):  # no cost is negative
        return Solution("infeasible", pivots=pivots)
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"HiGHS answered {highs.modelStatusToString(status)!r}")
    solved = status == _Status.kOptimal
    bound = info.mip_dual_bound if isfinite(info.mip_dual_bound) else None
    has_incumbent = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if not solved and not has_incumbent:
        return Solution("timeout", bound=bound, pivots=pivots)
    values = by_variable(call.model, highs.getSolution().col_value)
    return Solution("solved" if solved else "stopped", values, bound, pivots)


def _limit_checks(highs: highspy.Highs, most: int) -> None:
    """HiGHS checks its limits at each node and each round of cuts, so this bounds its root too."""
    checks = count()

    def check(event: highspy.HighsCallbackEvent) -> None:
        if next(checks) >= most:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)


def highs_lp(arrays: Arrays) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_col_ = len(arrays.costs)
    lp.num_row_ = len(arrays.limits)
    lp.col_cost_ = np.array(arrays.costs, float)
    lp.col_lower_ = np.zeros(lp.num_col_)
    lp.col_upper_ = np.array(arrays.upper, float)
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[is_integer] for is_integer in arrays.integer]
    limits = np.array(arrays.limits, float)
    senses = np.array(arrays.senses, str)
    lp.row_lower_ = np.where(senses == "L", -inf, limits)
    lp.row_upper_ = np.where(senses == "G", inf, limits)
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = arrays.starts
    matrix.index_ = arrays.columns
    matrix.value_ = arrays.values
    return lp
