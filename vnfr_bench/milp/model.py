"""A PuLP minimisation, built without operator overloading, which copies at every step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, Literal, TypeAlias

import pulp

Variable: TypeAlias = Any
"""A ``pulp.LpVariable``."""
Terms: TypeAlias = dict[Variable, float]
"""A linear expression: a coefficient for each variable."""

_FINE_TOLERANCE = 1e-10
"""Below the checker's. At its own, CBC calls a model infeasible when a load is a hair too high."""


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
class Call:
    """What a back end is asked to do. Costs are as the solver sees them."""

    model: "Model"
    seconds: float
    gap: float
    cutoff: float = math.inf


class Model:
    """Variables and rows are named by index, since PuLP maps distinct ids to the same name."""

    def __init__(self, deadline: float = math.inf) -> None:
        self.problem = pulp.LpProblem("vnfr", pulp.LpMinimize)
        self.costs: Terms = {}
        self.rows: list[pulp.LpConstraint] = []
        self.constant = 0.0
        self.contradicted = False
        """A row without variables cannot hold."""
        self.tolerance: float | None = None
        """None leaves the solver's own, which cannot mistake small whole numbers."""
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
        """Like ``at_most``, for a row in the user's units: any size, and perhaps fractional."""
        if any(abs(number) > 1e5 or number % 1 for number in {limit, *terms.values()}):
            self.tolerance = _FINE_TOLERANCE
            largest = max((term for term in terms.values() if term > 0), default=1)
            scale = power_of_two(1 / largest)
            terms, limit = {v: term * scale for v, term in terms.items()}, limit * scale
        self.at_most(terms, limit)

    def _add(self, terms: Terms, sense: int, limit: float) -> None:
        if monotonic() > self.deadline:
            raise OutOfTime
        if not terms:
            self.contradicted |= limit != 0 and sense * limit >= 0
            return
        row = pulp.LpConstraint(terms, sense, f"r{len(self.rows):07d}", limit)
        self.problem.addConstraint(row)
        self.rows.append(row)


def power_of_two(scale: float) -> float:
    """The next one above ``scale``. Scaling by it rounds nothing."""
    return math.ldexp(1, math.frexp(scale)[1])
