"""What a report sets beside the plan: today's network, other budgets, and availability."""

from collections.abc import Sequence
from dataclasses import dataclass

from vnfr_bench.problem import Availability, InputError, Instance, Replay, Result, replay
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import proves

Curve = Sequence[tuple[float, Result]]
"""Each budget with its result, the lowest first."""


@dataclass(frozen=True)
class Audit:
    """The best that today's traffic can be protected for nothing."""

    result: Result
    findings: Replay


@dataclass(frozen=True)
class Outlook:
    """A part that is not known is left out of the report."""

    today: Audit | None = None
    curve: Curve = ()
    availability: Availability | None = None


def audit_of(instance: Instance, result: Result | None) -> Audit | None:
    if result is None:
        return None
    require_type("today", result, Result, "solve with budget=0")
    if result.cost or result.growth != 1:
        raise InputError("today must be a result of solve with budget=0, and without growth")
    return Audit(result, replay(instance, result.plan)) if result.has_plan else None


def is_least(result: Result) -> bool:
    """Whether it is proved that no plan within the budget has a smaller loss."""
    bound, loss = result.loss_bound, result.loss
    return loss == 0 or (bound is not None and loss is not None and proves(bound, loss))
