"""A PuLP minimisation, built without operator overloading, which copies at every step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any, Literal, TypeAlias

import pulp

Variable: TypeAlias = Any
"""A ``pulp.LpVariable``."""
Terms: TypeAlias = dict[Variable, float]
"""A linear expression: a coefficient for each variable."""
Name: TypeAlias = tuple[object, ...]
"""What a variable or a row stands for: its kind, and then the ids of what it concerns."""

_FINE_TOLERANCE = 1e-10
"""Below the checker's. At its own, CBC calls a model infeasible when a load is a hair too high."""


class SolverError(RuntimeError):
    """The solver crashed, or gave an answer that cannot be trusted."""


class OutOfTime(Exception):
    """The deadline passed, or the work ran out, in the middle of a step."""


@dataclass(frozen=True)
class Solution:
    """``solved`` means proved to within the gap asked for; ``stopped`` has an incumbent."""

    status: Literal["solved", "stopped", "infeasible", "timeout"]
    values: Mapping[Variable, float] = field(default_factory=dict)
    """Variables at zero are left out."""
    bound: float | None = None
    pivots: float = 0
    work: float = 0
    """What it took, where 1 is about a second. It is counted, and never timed."""

    @property
    def least(self) -> float:
        """The bound as a number. No cost is negative."""
        return math.inf if self.status == "infeasible" else self.bound or 0.0


@dataclass(frozen=True)
class Call:
    """What a back end is asked to do. Costs are as the solver sees them."""

    model: "Model"
    seconds: float
    gap: float
    cutoff: float = math.inf
    log: Path | None = None
    """The solver appends its log to this file."""
    nodes: int | None = None
    """The most that the solver may search."""

    @property
    def seconds_left(self) -> float:
        """What handing over the model has left of ``seconds``."""
        return min(max(0.0, self.model.deadline - monotonic()), 1e9)


class Model:
    """Solvers get variables and rows by index, since PuLP maps distinct ids to the same name.

    A model ``for_reading`` keeps the names that it is given, and ordinary units unscaled.
    """

    def __init__(self, deadline: float = math.inf, *, for_reading: bool = False) -> None:
        self.problem = pulp.LpProblem("vnfr", pulp.LpMinimize)
        self.costs: Terms = {}
        self.rows: list[pulp.LpConstraint] = []
        self.constant = 0.0
        self.nonzeros = 0
        self.contradicted = False
        """A row without variables cannot hold."""
        self.tolerance: float | None = None
        """None leaves the solver's own, which cannot mistake small whole numbers."""
        self.is_plain = False
        """Plain branch-and-cut suits it better than the solver's heuristics and restarts."""
        self.deadline = deadline
        self.for_reading = for_reading
        self.variable_names: list[Name] = []
        self.row_names: list[Name] = []

    def variable(
        self, cost: float = 0, upper: float | None = 1, integer: bool = True, name: Name = ()
    ) -> Variable:
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        variable = self.problem.add_variable(f"x{len(self.costs):07d}", 0, upper, kind)
        self.costs[variable] = cost
        if self.for_reading:
            self.variable_names.append(name)
        return variable

    def at_most(self, terms: Terms, limit: float, name: Name = ()) -> None:
        self._add(terms, pulp.LpConstraintLE, limit, name)

    def at_least(self, terms: Terms, limit: float, name: Name = ()) -> None:
        self._add(terms, pulp.LpConstraintGE, limit, name)

    def exactly(self, terms: Terms, value: float, name: Name = ()) -> None:
        self._add(terms, pulp.LpConstraintEQ, value, name)

    def capacity(self, terms: Terms, limit: float, name: Name = ()) -> None:
        """Like ``at_most``, for a row in the user's units: any size, and perhaps fractional."""
        if any(abs(number) > 1e5 or number % 1 for number in {limit, *terms.values()}):
            self.tolerance = _FINE_TOLERANCE
            largest = max((term for term in terms.values() if term > 0), default=1)
            if not (self.for_reading and 0.1 <= largest <= 1e6):
                scale = power_of_two(1 / largest)
                terms = {v: term * scale for v, term in terms.items()}
                limit = limit * scale
        self.at_most(terms, limit, name)

    def _add(self, terms: Terms, sense: int, limit: float, name: Name) -> None:
        if monotonic() > self.deadline:
            raise OutOfTime
        if not terms:
            if limit == 0 or sense * limit < 0:
                return
            self.contradicted = True
            if not self.for_reading:
                return
            terms = {self.variable(upper=0, name=("nothing", len(self.costs))): 1}
        row = pulp.LpConstraint(terms, sense, f"r{len(self.rows):07d}", limit)
        self.problem.addConstraint(row)
        self.rows.append(row)
        self.nonzeros += len(terms)
        if self.for_reading:
            self.row_names.append(name)


def beyond_licence(solver: str, model: Model) -> SolverError:
    return SolverError(
        f"{len(model.costs):,} variables and {len(model.rows):,} rows are more than this licence "
        f"of {solver} allows; install a full one, or use solver=highs"
    )


def power_of_two(scale: float) -> float:
    """The next one above ``scale``. Scaling by it rounds nothing."""
    return math.ldexp(1, math.frexp(scale)[1])
