"""One way in to every solver."""

from dataclasses import replace
from importlib import import_module
from math import fsum, inf
from pathlib import Path
from time import monotonic
from typing import Protocol, cast

import pulp

from vnfr_bench.milp.model import Call, Model, Solution, SolverError, Terms, power_of_two
from vnfr_bench.milp.work import nodes_for, of_milp
from vnfr_bench.problem import InputError, Settings

_DEAREST = 1e10
"""Of a cost as the solver sees it. CBC calls feasible models infeasible from about 1e14."""
_LEAST_TOTAL = 1e4
"""A solver may overlook differences of 1e-5, so only such a total has all the digits we claim."""
_WHOLE = 1e-3
"""How far from a whole number a value may lie: well beyond any solver's tolerance."""


class _BackEnd(Protocol):
    def run(self, call: Call, settings: Settings) -> Solution: ...
    def version(self, settings: Settings) -> str: ...


def load_solver(settings: Settings) -> _BackEnd:
    """Import the back end. Call it before a clock starts."""
    try:
        return cast(_BackEnd, import_module(f"vnfr_bench.milp.{settings.solver}"))
    except ImportError as error:
        package = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}.get(settings.solver)
        if package is None:
            raise
        cause = "is not installed" if error.name == package else f"does not load ({error})"
        raise InputError(
            f"solver={settings.solver} needs {package}, which {cause}: pip install {package}"
        ) from None


def solver_version(settings: Settings) -> str:
    """The solver's version. It raises ``InputError`` if the solver cannot run here."""
    return load_solver(settings).version(settings)


def optimise(
    model: Model, settings: Settings, gap: float = 0, cutoff: float = inf, work: float = inf
) -> Solution:
    """Solve ``model`` to within an absolute ``gap``, by its deadline and with about that ``work``.

    The solver may pass over what costs more than ``cutoff``: ``infeasible`` then means that nothing
    costs less.
    """
    solution = _optimise(model, settings, gap, cutoff, nodes_for(model, work))
    return replace(solution, work=of_milp(model, solution.pivots))


def _optimise(
    model: Model, settings: Settings, gap: float, cutoff: float, nodes: int | None
) -> Solution:
    if model.contradicted:
        return Solution("infeasible")
    if not model.costs:
        return Solution("solved", {}, model.constant)
    cutoff = cutoff * (1 + 1e-6) - model.constant
    known = None
    costs = _capped(model.costs, cutoff)
    while True:
        scale = _cost_scale(costs)
        solution = _run(model, settings, costs, scale, gap, cutoff, nodes)
        cost = _cost_of(model, solution)
        is_blurred = any(0 < price * scale < 0.01 for price in set(costs.values()))
        if not is_blurred or solution.status == "infeasible" or cost * scale >= _LEAST_TOTAL:
            break
        # Prohibitive costs set the scale, and the solution pays none. Without them it is finer.
        if solution.status != "solved":
            solution = replace(solution, bound=None)
            break
        if not cost or (finer := _capped(costs, cost)) == costs:
            break
        costs = finer
        known = solution
    if known and solution.status == "timeout":
        return Solution("stopped", known.values, pivots=solution.pivots)
    if solution.status == "solved" and gap == 0:
        # The solver's own figure is rounded, and carries its integrality tolerance.
        return replace(solution, bound=model.constant + cost)
    if solution.bound is None:
        return solution
    return replace(solution, bound=model.constant + solution.bound / scale)


def _run(
    model: Model,
    settings: Settings,
    costs: Terms,
    scale: float,
    gap: float,
    cutoff: float,
    nodes: int | None,
) -> Solution:
    scaled = costs if scale == 1 else {variable: cost * scale for variable, cost in costs.items()}
    model.problem.setObjective(pulp.LpAffineExpression(scaled))
    if (seconds := model.deadline - monotonic()) <= 0:
        return Solution("timeout")
    log = Path(settings.solver_log).absolute() if settings.solver_log else None
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a") as file:
            sizes = f"{len(costs):,} variables, {len(model.rows):,} rows"
            file.write(f"=== {settings.solver}: {sizes}, costs times {scale:g} ===\n")
    cutoff = cutoff * scale + 1e-3  # clear of any tolerance
    call = Call(model, seconds, gap * scale, cutoff, log, nodes)
    solution = load_solver(settings).run(call, settings)
    _require_whole(solution, settings)
    return solution


def _require_whole(solution: Solution, settings: Settings) -> None:
    for variable, value in solution.values.items():
        if variable.cat == pulp.LpInteger and not abs(value - round(value, 0)) <= _WHOLE:
            raise SolverError(
                f"{settings.solver} answered with the fractional value {value:g} for a whole "
                "variable, which is no plan; try another solver, or a longer time_limit"
            )


def _cost_of(model: Model, solution: Solution) -> float:
    return fsum(
        model.costs[variable] * (round(value) if variable.cat == pulp.LpInteger else value)
        for variable, value in solution.values.items()
    )


def _capped(costs: Terms, total: float) -> Terms:
    """With the same optimum, if that is ``total`` at most: what is prohibitive stays so."""
    cap = 1000 * total
    if not 0 < cap < max(costs.values()):
        return costs
    return {v: min(cost, cap) if v.cat == pulp.LpInteger else cost for v, cost in costs.items()}


def _cost_scale(costs: Terms) -> float:
    """Solvers overlook tiny cost differences, so the scale follows the smallest cost."""
    if not (paid := set(costs.values()) - {0}):
        return 1.0
    smallest = min(paid)
    largest = max(paid)
    scale = min(1.0 if 0.01 <= smallest <= 1e4 else 1 / smallest, _DEAREST / largest)
    return 1.0 if scale == 1 else power_of_two(scale)
