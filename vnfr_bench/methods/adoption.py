"""Replace a run's plan by a better one from another run, and keep the bounds that still hold.

The runs are on one instance, with different budgets.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from vnfr_bench.problem import Result, Status
from vnfr_bench.problem.numbers import exceeds, proves


def best_within(budget: float | None, results: Iterable[Result]) -> Result | None:
    """Of the plans that the budget affords, the one that loses least, and then costs least."""
    affordable = [
        result
        for result in results
        if result.cost is not None and (budget is None or not exceeds(result.cost, budget))
    ]
    return min(affordable, key=_rank, default=None)


def is_better(result: Result, than: Result) -> bool:
    return _rank(result) < _rank(than)


def no_worse_than(result: Result, others: Iterable[Result]) -> Result:
    """``result``, with the best plan of the ``others`` that its budget affords, if that is better.

    They must be for the same traffic and scheme, and differ only in what they may spend or shed.
    """
    best = best_within(result.budget, others)
    if best is None or best.cost is None or not is_better(best, result):
        return result
    bound = _cost_bound(result, best, best.cost)
    status: Status = "optimal" if bound == best.cost else "feasible"
    return replace(
        result,
        status="partial" if best.status == "partial" else status,
        plan=best.plan,
        cost=best.cost,
        added_cost=best.added_cost,
        unmoved_cost=best.unmoved_cost,
        loss=best.loss,
        method=best.method,
        bound=bound,
        loss_bound=_unrefuted(result.loss_bound, best.loss or 0.0),
        messages=() if result.status == "infeasible" else result.messages,
        diagnosis=None,
    )


def _rank(result: Result) -> tuple[float, float, float]:
    if result.cost is None:
        return inf, inf, inf
    return result.loss or 0.0, len(result.over_limit), result.cost


def _cost_bound(result: Result, best: Result, cost: float) -> float | None:
    """A bound on the cost holds for all plans that are as safe as the one that it came with.

    The adopted plan is as safe as the one that it replaces. Its own bound holds beyond its own
    budget too, since a plan that exceeds that budget is dearer than it.
    """
    bounds = []
    if result.has_plan or result.shortage == "fail":
        bounds.append(_unrefuted(result.bound, cost))
    if best.shortage == "shed" or result.shortage == "fail":
        bounds.append(best.bound)
    return max((bound for bound in bounds if bound is not None), default=None)


def _unrefuted(bound: float | None, value: float) -> float | None:
    """A bound that differs from the value only by rounding is that value."""
    if bound is None or not proves(bound, value):
        return bound
    return value if proves(value, bound) else None
