"""One way in to both solvers."""

from dataclasses import replace
from importlib import import_module
from math import fsum
from time import monotonic
from typing import Protocol, cast

import pulp

from vnfr_bench.milp.model import Job, Model, Solution, scale_for
from vnfr_bench.problem import Settings


class _BackEnd(Protocol):
    def run(self, job: Job, settings: Settings) -> Solution: ...
    def version(self, settings: Settings) -> str: ...


def load_solver(settings: Settings) -> _BackEnd:
    """Import the back end. Call it before a clock starts."""
    return cast(_BackEnd, import_module(f"vnfr_bench.milp.{settings.solver}"))


def solver_version(settings: Settings) -> str:
    """The solver's version. It raises ``InputError`` if the solver cannot run here."""
    return load_solver(settings).version(settings)


def optimise(model: Model, settings: Settings, gap: float = 0, relaxed: bool = False) -> Solution:
    """Solve ``model``, or its linear relaxation, to within an absolute ``gap`` by its deadline."""
    if model.contradicted:
        return Solution("infeasible")
    if not model.costs:
        return Solution("solved", {}, model.constant)
    scale = scale_for(model.costs.values())
    costs = model.costs if scale == 1 else {v: cost * scale for v, cost in model.costs.items()}
    model.problem.setObjective(pulp.LpAffineExpression(costs))
    if (seconds := model.deadline - monotonic()) <= 0:
        return Solution("timeout")

    solution = load_solver(settings).run(Job(model, seconds, gap * scale, relaxed), settings)
    if solution.status == "solved" and gap == 0 and not relaxed:
        # The solver's own figure is rounded, and carries its integrality tolerance.
        cost = fsum(
            model.costs[variable] * (round(value) if variable.cat == pulp.LpInteger else value)
            for variable, value in solution.values.items()
        )
        return replace(solution, bound=model.constant + cost)
    if solution.bound is None:
        return solution
    return replace(solution, bound=model.constant + solution.bound / scale)
