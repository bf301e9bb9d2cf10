"""A PuLP minimisation, built without operator overloading, which copies at every step."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, Literal, TypeAlias

import pulp

Variable: TypeAlias = Any
"""A ``pulp.LpVariable``."""
Terms: TypeAlias = dict[Variable, float]
"""A linear expression: a coefficient for each variable."""


class SolverError(RuntimeError):
    """The solver crashed, or gave an answer that cannot be trusted."""


class OutOfTime(Exception):
    """The deadline passed while a model was being built."""


@dataclass(frozen=True)
class Solution:
    """``solved`` means proved to within the gap asked for; ``stopped`` has an incumbent."""

    status: Literal["solved", "stopped", "infeasible", "timeout"]
    values: Mapping[Variable, float] = field(default_factory=dict)
    """Variables at zero are left out."""
    bound: float | None = None


@dataclass(frozen=True)
class Job:
    """What a back end is asked to do. Costs are as the solver sees them."""

    model: "Model"
    seconds: float
    gap: float
    relaxed: bool


class Model:
    """Variables and rows are named by index, since PuLP maps distinct ids to the same name."""

    def __init__(self, deadline: float = math.inf) -> None:
        self.problem = pulp.LpProblem("vnfr", pulp.LpMinimize)
        self.costs: Terms = {}
        self.rows: list[pulp.LpConstraint] = []
        self.constant = 0.0
        self.contradicted = False
        """A row without variables cannot hold."""
        self.deadline = deadline

    def variable(self, cost: float = 0, upper: float | None = 1, integer: bool = True) -> Variable:
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        variable = self.problem.add_variable(f"x{len(self.costs):07d}", 0, upper, kind)
        self.costs[variable] = cost
        return variable

    def at_most(self, terms: Terms, limit: float) -> None:
        self._add(terms, pulp.LpConstraintLE, limit)

    def at_least(self, terms: Terms, limit: float) -> None:
        self._add(terms, pulp.LpConstraintGE, limit)

    def exactly(self, terms: Terms, value: float) -> None:
        self._add(terms, pulp.LpConstraintEQ, value)

    def capacity(self, terms: Terms, limit: float) -> None:
        """Like ``at_most``, for a row in the user's units, which may be very large or small."""
        scale = scale_for(term for term in terms.values() if term > 0)
        if scale != 1:
            terms = {variable: term * scale for variable, term in terms.items()}
        self.at_most(terms, limit * scale)

    def _add(self, terms: Terms, sense: int, limit: float) -> None:
        if monotonic() > self.deadline:
            raise OutOfTime
        if not terms:
            self.contradicted |= limit != 0 and sense * limit >= 0
            return
        row = pulp.LpConstraint(terms, sense, f"r{len(self.rows):07d}", limit)
        self.problem.addConstraint(row)
        self.rows.append(row)


def scale_for(amounts: Iterable[float]) -> float:
    """A power of two that brings ``amounts`` to where solvers' absolute tolerances make sense."""
    largest = max(amounts, default=0)
    if largest == 0 or 1 <= largest <= 1e6:
        return 1.0
    return 2.0 ** (10 - math.frexp(largest)[1])
