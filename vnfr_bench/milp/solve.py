"""One way in to both solvers."""

from dataclasses import replace
from importlib import import_module
from math import fsum, inf
from time import monotonic
from typing import Protocol, cast

import pulp

from vnfr_bench.milp.model import Call, Model, Solution, power_of_two
from vnfr_bench.problem import Settings


class _BackEnd(Protocol):
    def run(self, call: Call, settings: Settings) -> Solution: ...
    def version(self, settings: Settings) -> str: ...


def load_solver(settings: Settings) -> _BackEnd:
    """Import the back end. Call it before a clock starts."""
    return cast(_BackEnd, import_module(f"vnfr_bench.milp.{settings.solver}"))


def solver_version(settings: Settings) -> str:
    """The solver's version. It raises ``InputError`` if the solver cannot run here."""
    return load_solver(settings).version(settings)


def optimise(model: Model, settings: Settings, gap: float = 0, cutoff: float = inf) -> Solution:
    """Solve ``model`` to within an absolute ``gap`` by its deadline.

    The solver may pass over what costs more than ``cutoff``: ``infeasible`` then means that nothing
    costs less.
    """
    if model.contradicted:
        return Solution("infeasible")
    if not model.costs:
        return Solution("solved", {}, model.constant)
    scale = _cost_scale(model)
    costs = model.costs if scale == 1 else {v: cost * scale for v, cost in model.costs.items()}
    model.problem.setObjective(pulp.LpAffineExpression(costs))
    if (seconds := model.deadline - monotonic()) <= 0:
        return Solution("timeout")

    cutoff = (cutoff * (1 + 1e-6) - model.constant) * scale + 1e-3  # clear of any tolerance
    solution = load_solver(settings).run(Call(model, seconds, gap * scale, cutoff), settings)
    if solution.status == "solved" and gap == 0:
        # The solver's own figure is rounded, and carries its integrality tolerance.
        cost = fsum(
            model.costs[variable] * (round(value) if variable.cat == pulp.LpInteger else value)
            for variable, value in solution.values.items()
        )
        return replace(solution, bound=model.constant + cost)
    if solution.bound is None:
        return solution
    return replace(solution, bound=model.constant + solution.bound / scale)


def _cost_scale(model: Model) -> float:
    """Solvers overlook tiny cost differences, so the scale follows the smallest cost."""
    if not (costs := set(model.costs.values()) - {0}):
        return 1.0
    smallest, largest = min(costs), max(costs)
    scale = 1.0
    if smallest > 1e4:
        scale = 1 / smallest
    elif smallest < 0.01:
        scale = max(1.0, min(1 / smallest, 1e9 / largest))
    scale = min(scale, 1e18 / largest)  # not far above this, a cost counts as infinite
    return 1.0 if scale == 1 else power_of_two(scale)
