"""What a report sets beside the plan: today's network, other budgets, and availability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from vnfr_bench.problem import (
    Availability,
    InputError,
    Instance,
    Plan,
    Replay,
    Result,
    availability,
    link_of,
    peak_load,
    replay,
)
from vnfr_bench.problem.baseline import CarriedOver, carry_over
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected, shifts
from vnfr_bench.problem.costs import billed_bandwidth
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import exceeds, proves

Curve = Sequence[tuple[float, Result]]
"""Each budget with its result, the lowest first."""


@dataclass(frozen=True)
class Audit:
    """Today: the baseline if there is one, and else the best plan that costs nothing."""

    plan: Plan
    findings: Replay
    result: Result | None = None
    """Of the search for that plan; None for a baseline."""
    short_links: Sequence[str] = ()
    """Where a baseline's backups now need more than it has reserved, or than the limit leaves."""

    @property
    def max_utilisation(self) -> float:
        return self.result.max_utilisation if self.result else 1


@dataclass(frozen=True)
class Outlook:
    """A part that is not known is left out of the report."""

    today: Audit | None = None
    curve: Curve = ()
    availability: Availability | None = None
    """Its ``today`` is that of the audit, where there is one."""


def audit_of(instance: Instance, result: Result, free: Result | None) -> Audit | None:
    """``result`` is the plan that is reported, and ``free`` the best that costs nothing."""
    if result.baseline is not None:
        baseline = result.baseline
        carried = carry_over(instance, baseline, baseline.scheme, result.rules)
        short = _short_links(instance, result, carried) if baseline.scheme == result.scheme else ()
        return Audit(carried.plan, replay(instance, carried.plan), short_links=short)
    if free is None:
        return None
    require_type("today", free, Result, "solve with budget=0")
    if free.cost or Conditions.of(free).has_growth:
        raise InputError("today must be a result of solve with budget=0, and without growth")
    if free.plan.moves or free.vacate:
        raise InputError("today must have nothing moved; solve it without move_cost and vacate")
    if not free.has_plan:
        return None
    return Audit(free.plan, replay(instance, free.plan, None, 1, free.max_utilisation), free)


def _short_links(instance: Instance, result: Result, carried: CarriedOver) -> Sequence[str]:
    plan = carried.plan
    peak = peak_load(projected(instance, plan, Conditions()), plan, result.protection)
    shift = shifts(instance, plan.moves, Conditions())
    billed = billed_bandwidth(instance, plan, peak if result.billing == "peak" else None, shift)
    paid = {reserve.arc: reserve.amount for reserve in (result.plan.paid or carried.paid).reserves}
    short = [
        hop
        for hop, amount in billed.items()
        if instance.arc[hop].unit_cost and exceeds(amount, paid.get(hop, 0))
    ]
    if result.max_utilisation != 1:
        left = capacities_at(instance, plan, Conditions(1, result.max_utilisation)).arcs
        short += (hop for hop in instance.arc if exceeds(peak.arcs.get(hop, 0), left[hop]))
    return list(dict.fromkeys(instance.link_name(link_of(hop), " – ") for hop in short))


def availability_beside(
    instance: Instance,
    result: Result,
    today: Audit | None,
    on_progress: Callable[[float], None] = lambda _: None,
) -> Availability:
    """With the plan, and with today's."""
    parts = 2 if today else 1
    sizing = result.growth, result.max_utilisation, result.years
    found = availability(
        instance, result.plan, None, *sizing, on_progress=lambda done: on_progress(done / parts)
    )
    if today is None:
        return found
    before = availability(
        instance,
        today.plan,
        max_utilisation=today.max_utilisation,
        on_progress=lambda done: on_progress((1 + done) / parts),
    )
    return replace(found, today=before.chains)


def is_least(result: Result) -> bool:
    """Whether it is proved that no plan within the budget has a smaller loss."""
    bound = result.loss_bound
    loss = result.loss
    return loss == 0 or (bound is not None and loss is not None and proves(bound, loss))
