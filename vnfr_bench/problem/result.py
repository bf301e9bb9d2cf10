"""What one run of a method gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.settings import Protection, Rules, Scheme

Status = Literal["optimal", "feasible", "partial", "infeasible", "timeout", "error"]


@dataclass(frozen=True)
class Result:
    """A method gives the status, the plan and what it knows; ``solve`` checks and fills it in."""

    status: Status
    plan: Plan = field(default_factory=Plan, repr=False)
    cost: float | None = None
    """As the checker recomputed it; None where there is no plan."""
    bound: float | None = None
    """A proved lower bound on the optimal cost."""
    hit_limit: bool = False
    """The time limit cut the run short, so its time says only "at least this long"."""
    messages: tuple[str, ...] = ()
    """Why the instance is infeasible, or what went wrong."""
    stats: Mapping[str, float] = field(default_factory=dict)
    """The method's own counters, such as ``variables`` and ``constraints`` for ``ilp``."""
    method: str = ""
    rules: Rules = "strict"
    protection: Protection = "dedicated"
    cpu_s: float = 0.0
    wall_s: float = 0.0

    @property
    def scheme(self) -> Scheme:
        return self.plan.scheme
