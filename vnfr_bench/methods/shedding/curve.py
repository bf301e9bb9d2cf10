"""Loss against cost: the best plan for each of several budgets."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import floor, inf, log10
from time import monotonic
from typing import Any, Literal, NamedTuple

from vnfr_bench.methods.catalogue import METHODS, Method, resolve_method
from vnfr_bench.methods.solve import require_solvable, solve
from vnfr_bench.problem import InputError, Instance, Result, Settings
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import require_amount

_AUTO = (0, 1 / 8, 1 / 4, 1 / 2)
"""Of the cost with no limit. The first money buys the most, so the steps start small."""

_LEAST_SHARE = 0.25
"""Of its even share of the time, a point gets this much however late it is."""


class BudgetPoint(NamedTuple):
    """One point of the curve of loss against cost.

    Attributes:
        budget: The most that could be spent.
        result: The best plan that was found for it, with its loss and bounds.
    """

    budget: float
    result: Result


def budget_curve(
    instance: Instance,
    budgets: Iterable[float] | Literal["auto"] = "auto",
    settings: Settings | None = None,
    method: str | Method = "paths",
    on_point: Callable[[BudgetPoint], None] | None = None,
    unlimited: Result | None = None,
    **changes: Any,
) -> tuple[BudgetPoint, ...]:
    """The plan of least loss for each budget, from the smallest up. The loss never rises.

    Args:
        instance: The network and its chains.
        budgets: The most that each plan may cost. ``"auto"`` plans with no limit first, and then
            takes nothing, an eighth, a quarter, half and all of what that costs.
        settings: As for ``solve``, but ``time_limit`` is for the whole curve.
        method: ``paths`` starts each point from the routes of the one before.
        on_point: Hears each point as soon as it is known.
        unlimited: The result under ``shortage=shed`` with no budget, if it is at hand.
        changes: Fields of ``settings`` to replace.
    """
    require_type("instance", instance, Instance, "read_instance")
    settings = (settings or Settings()).changed(**changes | {"shortage": "shed", "budget": None})
    amounts = None if isinstance(budgets, str) and budgets == "auto" else _amounts(budgets)
    method, deadline = resolve_method(method), monotonic() + settings.time_limit
    if method == METHODS["paths"]:
        from vnfr_bench.methods.shedding.search import Shedding

        require_solvable(instance, settings)
        method = replace(method, function=Shedding())
    even = settings.time_limit / (len(_AUTO) + 1 if amounts is None else len(amounts))

    def best_for(budget: float | None, points_left: int) -> Result:
        seconds = max((deadline - monotonic()) / points_left, _LEAST_SHARE * even)
        return solve(instance, method, settings, budget=budget, time_limit=seconds)

    if amounts is None:
        unlimited = unlimited or best_for(None, len(_AUTO) + 1)
        if unlimited.cost is None:
            raise InputError(f"budgets=auto needs a plan: {', '.join(unlimited.messages[:1])}")
        amounts = sorted({*(_round(share * unlimited.cost) for share in _AUTO), unlimited.cost})
    enough = inf if unlimited is None or unlimited.cost is None else unlimited.cost
    points: list[BudgetPoint] = []
    for place, budget in enumerate(amounts):
        if unlimited and budget >= enough:
            result = replace(unlimited, budget=budget)
        else:
            result = best_for(budget, sum(own < enough for own in amounts[place:]))
        points.append(BudgetPoint(budget, _no_worse(result, points[-1].result if points else None)))
        if on_point:
            on_point(points[-1])
    return tuple(points)


def _amounts(budgets: object) -> list[float]:
    if isinstance(budgets, str) or not isinstance(budgets, Iterable) or not (given := [*budgets]):
        raise InputError(f"budgets must be auto or a list such as [0,500,2000], not {budgets!r}")
    for budget in given:
        require_amount("budgets", "each", budget)
    return sorted(set(map(float, given)))


def _round(amount: float) -> float:
    """To two digits, as someone would state a budget."""
    return round(amount, 1 - floor(log10(amount))) if amount else 0.0


def _no_worse(result: Result, earlier: Result | None) -> Result:
    """The plan for a smaller budget will do for this one, with this one's bounds."""
    if not (earlier and earlier.has_plan and result.has_plan):
        return result
    if (result.loss, result.cost) <= (earlier.loss, earlier.cost):
        return result
    return replace(
        result, status=earlier.status, plan=earlier.plan, cost=earlier.cost, loss=earlier.loss
    )
