"""Gurobi, in this process, on one thread."""

from functools import cache
from math import inf
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy.sparse import csr_matrix

from vnfr_bench.milp.arrays import arrays_of, by_variable
from vnfr_bench.milp.model import Call, Solution, SolverError, beyond_licence
from vnfr_bench.problem import InputError, Settings

_FINEST_TOLERANCE = 1e-9
_SENSES = {"L": GRB.LESS_EQUAL, "E": GRB.EQUAL, "G": GRB.GREATER_EQUAL}


def version(settings: Settings) -> str:
    _environment()
    return ".".join(map(str, gurobipy.gurobi.version()))


def run(call: Call, settings: Settings) -> Solution:
    try:
        with gurobipy.Model(env=_environment()) as gurobi:
            return _solve(gurobi, call)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise beyond_licence("Gurobi", call.model) from None
        raise SolverError(f"Gurobi failed: {error}") from None


@cache
def _environment() -> Any:
    try:
        return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1})
    except gurobipy.GurobiError as error:
        cause = " ".join(str(error).split())
        raise InputError(f"Gurobi does not start ({cause}); or use solver=highs") from None


def _solve(gurobi: Any, call: Call) -> Solution:
    arrays = arrays_of(call.model)
    kinds = np.where(arrays.integer, GRB.INTEGER, GRB.CONTINUOUS)
    columns = gurobi.addMVar(len(kinds), ub=arrays.upper, obj=arrays.costs, vtype=kinds)
    if arrays.limits:
        shape = len(arrays.limits), len(kinds)
        matrix = csr_matrix((arrays.values, arrays.columns, arrays.starts), shape, float)
        senses = np.array([_SENSES[sense] for sense in arrays.senses])
        gurobi.addMConstr(matrix, columns, senses, np.array(arrays.limits, float))
    options: dict[str, object] = {"MIPGap": 0, "MIPGapAbs": call.gap, "Cutoff": call.cutoff}
    if call.model.tolerance:
        options |= {"FeasibilityTol": _FINEST_TOLERANCE, "IntFeasTol": _FINEST_TOLERANCE}
    if call.nodes is not None:
        options["NodeLimit"] = call.nodes
    if call.log:
        options |= {"LogToConsole": 0, "LogFile": str(call.log), "OutputFlag": 1}
    for name, value in (options | {"TimeLimit": call.seconds_left}).items():
        gurobi.setParam(name, value)
    gurobi.optimize()
    pivots = gurobi.IterCount

    if gurobi.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):  # no cost is negative
        return Solution("infeasible", pivots=pivots)
    if gurobi.Status == GRB.INTERRUPTED:
        raise KeyboardInterrupt
    if gurobi.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.NODE_LIMIT):
        raise SolverError(f"Gurobi answered with status {gurobi.Status}")
    bound = getattr(gurobi, "ObjBound", inf)
    bound = bound if abs(bound) < GRB.INFINITY else None
    if not gurobi.SolCount:
        return Solution("timeout", bound=bound, pivots=pivots)
    found = by_variable(call.model, columns.X.tolist())
    return Solution("solved" if gurobi.Status == GRB.OPTIMAL else "stopped", found, bound, pivots)
