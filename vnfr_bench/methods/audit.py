"""Check a method's answer, and give it its true cost and status.

Methods never grade themselves. A false claim makes the result an ``error``.
"""

from dataclasses import replace
from math import inf, isfinite
from typing import get_args

from vnfr_bench.methods.loss import loss_of
from vnfr_bench.methods.moves.scope import may_move
from vnfr_bench.problem import Instance, Paid, Plan, Result, Settings, Status, section_name
from vnfr_bench.problem.baseline import reserves_of
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.conditions import Conditions, projected
from vnfr_bench.problem.numbers import exceeds, proves, same_cost, show
from vnfr_bench.problem.plan import Basis

_MOST_SHOWN = 5


def audit(
    instance: Instance, settings: Settings, answer: object, paid: Paid | None = None
) -> Result:
    """The answer with its true cost and status, or an ``error`` that says what is false.

    The cost leaves out what is ``paid`` for. A plan's own word on that is not taken. Where chains
    may move, no problem was posed for the method, so the answer is for the whole cost.
    """
    result = Result("feasible", answer) if isinstance(answer, Plan) else answer
    if not isinstance(result, Result):
        return failed(f"the method must return a Plan or a Result, not {type(answer).__name__}")
    if result.status not in get_args(Status):
        return failed(f"the method returned the unknown status {result.status!r}")
    if result.bound is not None and not isfinite(result.bound):
        result = replace(result, bound=None)
    if result.status in ("infeasible", "timeout", "error"):
        hit_limit = result.hit_limit or result.status == "timeout"
        return replace(result, plan=Plan(), cost=None, loss=None, hit_limit=hit_limit)

    is_whole = may_move(instance, settings)
    plan = replace(result.plan, scheme=settings.scheme, paid=paid)
    found = check_under(instance, plan, settings)
    rejected = plan.rejected_keys
    faults = found.violations + tuple(
        f"{section_name(key)}: neither protected nor rejected"
        for key in found.unprotected
        if key not in rejected
    )
    if faults or found.cost is None:
        return failed(*(f"invalid plan: {fault}" for fault in faults[:_MOST_SHOWN]))

    cost = found.cost.total if is_whole else found.cost.added
    bound = met(result.bound, cost)
    if result.cost is not None and not same_cost(result.cost, cost):
        return failed(f"false cost: {show(result.cost)} for a plan that costs {show(cost)}")
    if settings.budget is not None and exceeds(cost, settings.budget):
        return failed(f"the plan costs {show(cost)}, and the budget is {show(settings.budget)}")
    if bound is not None and bound > cost:
        return failed(f"false bound: {show(bound)} for a plan that costs {show(cost)}")
    loss = 0.0
    if rejected:
        later = projected(instance, plan, Conditions.of(settings))
        sections = later.sections_under(settings.scheme)
        loss = loss_of(later, (section for section in sections if section.key in rejected))
    if (loss_bound := met(result.loss_bound, loss)) is not None and loss_bound > loss:
        return failed(f"false bound: {show(loss_bound)} for a plan that loses {show(loss)}")
    status: Status = "feasible"
    if not found.complete:
        status = "partial"
    elif result.status == "optimal" and bound == cost:  # the word alone is no proof
        status = "optimal"
    if not is_whole:
        plan = replace(plan, basis=Basis(reserves_of(instance, plan, found.billed)))
    return replace(
        result, status=status, plan=plan, cost=cost, bound=bound, loss=loss, loss_bound=loss_bound
    )


def met(bound: float | None, value: float) -> float | None:
    """The ``value`` if the bound differs from it only by rounding, and otherwise the bound."""
    if bound is None:
        return None
    is_met = same_cost(bound, value) and proves(bound, value)
    return value if is_met or (value == 0 and abs(bound) < 1e-9) else bound


def better(old: Result, new: Result) -> Result:
    """Of two checked reports, the plan that loses least and then costs least; the best bound."""

    def rank(result: Result) -> tuple[float, float]:
        return (inf, inf) if result.cost is None else (result.loss or 0, result.cost)

    best = min(new, old, key=rank)
    if best.loss_bound is not None:  # with shedding, a bound on the cost goes with its plan's loss
        return best
    bound = max((r.bound for r in (old, new) if r.bound is not None), default=None)
    is_refuted = best.cost is not None and bound is not None and bound > best.cost
    return best if is_refuted else replace(best, bound=bound)


def failed(*messages: str) -> Result:
    return Result("error", messages=messages)
