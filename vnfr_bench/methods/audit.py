"""Methods never grade themselves: each answer goes through the checker here."""

from dataclasses import replace
from math import inf, isfinite
from typing import get_args

from vnfr_bench.problem import Instance, Plan, Result, Settings, Status, check, section_name
from vnfr_bench.problem.numbers import proves, same_cost, show

_MOST_SHOWN = 5


def audit(instance: Instance, settings: Settings, answer: object) -> Result:
    """The answer with its true cost and status, or an ``error`` that says what is false."""
    result = Result("feasible", answer) if isinstance(answer, Plan) else answer
    if not isinstance(result, Result):
        return failed(f"the method must return a Plan or a Result, not {type(answer).__name__}")
    if result.status not in get_args(Status):
        return failed(f"the method returned the unknown status {result.status!r}")
    if result.bound is not None and not isfinite(result.bound):
        result = replace(result, bound=None)
    if result.status in ("infeasible", "timeout", "error"):
        hit_limit = result.hit_limit or result.status == "timeout"
        return replace(result, plan=Plan(), cost=None, hit_limit=hit_limit)

    variant = settings.rules, settings.protection, settings.scheme, settings.billing
    found, rejected = check(instance, result.plan, *variant), result.plan.rejected_keys
    faults = found.violations + tuple(
        f"{section_name(key)}: neither protected nor rejected"
        for key in found.unprotected
        if key not in rejected
    )
    if faults or found.cost is None:
        return failed(*(f"invalid plan: {fault}" for fault in faults[:_MOST_SHOWN]))

    cost, bound = found.cost.total, result.bound
    if result.cost is not None and not same_cost(result.cost, cost):
        return failed(f"false cost: {show(result.cost)} for a plan that costs {show(cost)}")
    is_met = bound is not None and same_cost(bound, cost) and proves(bound, cost)
    if is_met or (cost == 0 and bound is not None and abs(bound) < 1e-9):
        bound = cost
    elif bound is not None and bound > cost:
        return failed(f"false bound: {show(bound)} for a plan that costs {show(cost)}")
    status: Status = "feasible"
    if not found.complete:
        status = "partial"
    elif result.status == "optimal" and bound == cost:  # the word alone is no proof
        status = "optimal"
    return replace(result, status=status, cost=cost, bound=bound)


def better(old: Result, new: Result) -> Result:
    """Of two checked reports, the plan that rejects least and then costs least; the best bound."""

    def rank(result: Result) -> tuple[float, float]:
        return (inf, inf) if result.cost is None else (len(result.plan.rejected_keys), result.cost)

    best = min(new, old, key=rank)
    bound = max((r.bound for r in (old, new) if r.bound is not None), default=None)
    is_refuted = best.cost is not None and bound is not None and bound > best.cost
    return best if is_refuted else replace(best, bound=bound)


def failed(*messages: str) -> Result:
    return Result("error", messages=messages)
