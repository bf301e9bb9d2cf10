"""What one run of a method gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import ceil
from typing import Literal

from vnfr_bench.problem.plan import Plan, Rejection, over_limit
from vnfr_bench.problem.settings import Billing, Protection, Rules, Scheme, Shortage, implied_by

Status = Literal["optimal", "feasible", "partial", "infeasible", "timeout", "error"]
Stop = Literal["time_limit", "work_limit", "patience", "gap"]
"""The settings that can end a search before it has a proof."""


@dataclass(frozen=True)
class Lack:
    """``where`` is the two ends of an arc that lacks bandwidth, or a site."""

    where: tuple[str, ...]
    has: float
    more: float
    resource: str = ""
    """What a site lacks, if it is not slots."""


@dataclass(frozen=True)
class Diagnosis:
    """Why there is no plan."""

    unprotectable: tuple[Rejection, ...] = ()
    """The sections that cannot be protected even alone."""
    lacks: tuple[Lack, ...] = ()
    """With all of this added, the others have a plan. It is not proved to be the least."""
    stage: Literal["traffic", "budget", "alone", "together"] = "together"
    """What is impossible: to carry the traffic, to pay for that, to protect one, or all."""


@dataclass(frozen=True)
class Result:
    """A method gives the status, the plan and what it knows; ``solve`` checks and fills it in.

    Attributes:
        status: ``optimal``, ``feasible``, ``partial``, ``infeasible``, ``timeout`` or ``error``.
        plan: Empty where there is none.
        cost: As the checker recomputed it; None where there is no plan.
        bound: A proved lower bound on the optimal cost; with shedding, on that of a plan as safe.
        hit_limit: A limit on time or work cut the run short, so its time says only "at least
            this long".
        messages: Why the instance is infeasible, or what went wrong.
        stats: The method's own counters, such as ``variables`` and ``constraints`` for ``ilp``.
        method: Its name.
        rules: Of the run's ``Settings``.
        protection: Likewise.
        cpu_s: CPU seconds of the method and its solver.
        wall_s: Seconds on the clock.
        diagnosis: What ``messages`` say of an infeasible instance, as data.
        billing: Of the run's ``Settings``.
        loss: Weight times rate, summed over the failures that the rejected sections answer.
        loss_bound: Under ``shortage=shed``, a proved lower bound on the loss of any plan within the
            budget.
        shortage: Of the run's ``Settings``.
        budget: Likewise.
        growth: Likewise.
        stopped_by: The setting that ended the search before it had a proof, if the method says:
            ``time_limit``, ``work_limit``, ``patience`` or ``gap``.
        max_utilisation: Of the run's ``Settings``.
        max_backups: Likewise, under ``scheme=failure``.
        baseline: Likewise, as a plan.
        added_cost: With a baseline, the part of the ``cost`` that it has not paid for.
        years: Of the run's ``Settings``.
        move_cost: Likewise.
        vacate: Likewise.
        unmoved_cost: Where chains may move, the cost of the best plan that was found with nothing
            moved, if that protects as much.
    """

    status: Status
    plan: Plan = field(default_factory=Plan, repr=False)
    cost: float | None = None
    bound: float | None = None
    hit_limit: bool = False
    messages: tuple[str, ...] = ()
    stats: Mapping[str, float] = field(default_factory=dict)
    method: str = ""
    rules: Rules = "strict"
    protection: Protection = "dedicated"
    cpu_s: float = 0.0
    wall_s: float = 0.0
    diagnosis: Diagnosis | None = field(default=None, repr=False)
    billing: Billing = "route"
    loss: float | None = None
    loss_bound: float | None = None
    shortage: Shortage = "fail"
    budget: float | None = None
    growth: float = 1.0
    stopped_by: Stop | None = None
    max_utilisation: float = 1.0
    max_backups: int | None = None
    baseline: Plan | None = field(default=None, repr=False)
    added_cost: float | None = None
    years: float = 0.0
    move_cost: float | None = None
    vacate: tuple[str, ...] = ()
    unmoved_cost: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.plan, Plan):  # a method may return anything, and ``solve`` will say so
            for name, value in implied_by(self.scheme).items():
                object.__setattr__(self, name, value)

    @property
    def scheme(self) -> Scheme:
        """The scheme that its plan is for."""
        return self.plan.scheme

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan, be it one that rejects some sections."""
        return self.status in ("optimal", "feasible", "partial")

    @property
    def over_limit(self) -> Mapping[str, int]:
        """The chains that have more than ``max_backups``, with how many they have."""
        return over_limit(self.plan, self.max_backups)

    @property
    def limit(self) -> Stop | None:
        """The setting to raise for a longer search, if one cut this one short."""
        if self.stopped_by in ("time_limit", "work_limit", "patience"):
            return self.stopped_by
        return "time_limit" if self.hit_limit or self.status == "timeout" else None

    @property
    def gap(self) -> float | None:
        """How far the cost is above the bound, as a share; rounded up, so as not to flatter."""
        return _gap(self.cost, self.bound)

    @property
    def loss_gap(self) -> float | None:
        """The same for the loss and its bound."""
        return _gap(self.loss, self.loss_bound)


def _gap(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    if value <= bound:
        return 0.0
    return ceil(1e4 * (value / bound - 1)) / 1e4 if bound > 0 else None
