"""Loss against cost: the best plan for each of several budgets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import floor, inf, log10
from typing import Any, Literal, NamedTuple

from vnfr_bench.methods.adoption import best_within, no_worse_than
from vnfr_bench.methods.catalogue import Method, is_built_in, resolve_method
from vnfr_bench.methods.given_plans import with_plans_read
from vnfr_bench.methods.posing import pose
from vnfr_bench.methods.solve import require_solvable, solve
from vnfr_bench.problem import InputError, Instance, Result, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import require_amount, tidy

_AUTO = (0, 1 / 8, 1 / 4, 1 / 2)
"""Of what can be spent on backups. The first money buys the most, so the steps start small."""

_LEAST_SHARE = 0.25
"""Of its even share of the time and the work, a point gets this much however little is left."""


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
    known: Iterable[Result] = (),
    **changes: Any,
) -> tuple[BudgetPoint, ...]:
    """The plan of least loss for each budget, from the smallest up. The loss never rises.

    Args:
        instance: The network and its chains.
        budgets: The most that each plan may cost. ``"auto"`` plans with no limit first, and then
            takes nothing, an eighth, a quarter, half and all of what that costs, on top of the
            least that ``growth`` needs and that a ``baseline`` has paid.
        settings: As for ``solve``, but ``time_limit`` and ``work_limit`` are for the whole curve.
        method: As ``start``, it gets the best plan so far that the point's budget affords.
        on_point: Hears each point as soon as it is known.
        unlimited: The result under ``shortage=shed`` with no budget, if it is at hand.
        known: Other results for the same instance, scheme and growth. No point is worse than one
            that it can afford.
        changes: Fields of ``settings`` to replace.
    """
    require_type("instance", instance, Instance, "read_instance")
    settings = (settings or Settings()).changed(**changes | {"shortage": "shed", "budget": None})
    settings = with_plans_read(settings)
    amounts = None if isinstance(budgets, str) and budgets == "auto" else _amounts(budgets)
    found = _comparable([*known, *filter(None, [unlimited])], settings)
    method = resolve_method(method)
    if is_built_in(method) and method.stem == "paths":
        require_solvable(instance, settings)
    count = len(_AUTO) + 1 if amounts is None else len(amounts)
    planner = _Planner(instance, method, settings, found, count)

    if amounts is None:
        unlimited = unlimited or planner.best_for(None, count)
        if unlimited.cost is None:
            why = ", ".join(unlimited.messages[:1]) or f"raise {unlimited.limit}"
            raise InputError(f"budgets=auto needs a plan: {why}")
        amounts = _spaced(pose(instance, settings).cost, unlimited.cost)
    enough = inf if unlimited is None or unlimited.cost is None else unlimited.cost
    points: list[BudgetPoint] = []
    for place, budget in enumerate(amounts):
        if unlimited and budget >= enough:
            result = no_worse_than(replace(unlimited, budget=budget), planner.found)
        else:
            result = planner.best_for(budget, sum(later < enough for later in amounts[place:]))
        points.append(BudgetPoint(budget, result))
        if on_point:
            on_point(points[-1])
    return tuple(points)


@dataclass
class _Allowance:
    """Time or work, shared among the points. What one leaves goes to those after it."""

    total: float
    points: int
    spent: float = 0.0

    @property
    def least(self) -> float:
        return _LEAST_SHARE * self.total / self.points

    def share(self, points_left: int) -> float:
        return max((self.total - self.spent) / points_left, self.least)

    def most(self, points_left: int) -> float:
        """All but the least for each later point."""
        return max(self.total - self.spent - (points_left - 1) * self.least, self.least)


class _Planner:
    """It solves for one budget after another, each time from the best plan that it has."""

    def __init__(
        self,
        instance: Instance,
        method: Method,
        settings: Settings,
        found: list[Result],
        count: int,
    ) -> None:
        self._instance = instance
        self._method = method
        self._settings = settings
        self._time = _Allowance(settings.time_limit, count)
        self._work = _Allowance(settings.work_limit, count) if settings.work_limit else None
        self.found = found
        if settings.start is not None:
            checker = Method("start", _start_itself)
            checked = solve(instance, checker, settings, explain=False)
            found.append(replace(checked, method=method.name))

    def best_for(self, budget: float | None, points_left: int) -> Result:
        best = best_within(budget, self.found)
        work = self._work.share(points_left) if self._work else None
        result = solve(
            self._instance,
            self._method,
            self._settings,
            budget=budget,
            time_limit=self._seconds(points_left),
            work_limit=work,
            start=best.plan if best else self._settings.start,
        )
        self._time.spent += result.wall_s  # which leaves out loading and compiling
        if self._work and work:
            self._work.spent += result.stats.get("work", work)
        result = no_worse_than(result, self.found)
        self.found.append(result)
        return result

    def _seconds(self, points_left: int) -> float:
        """Where work is meant to end the curve, a point's share of the time must not do so."""
        is_backstop = self._work is not None and self._work.total <= self._time.total
        if is_backstop and self._method.stem == "paths":
            return self._time.most(points_left)
        return self._time.share(points_left)


def _start_itself(instance: Instance, settings: Settings) -> Any:
    """As a method, it has ``solve`` check the plan and give its cost and loss."""
    return settings.start


def _comparable(results: list[Result], settings: Settings) -> list[Result]:
    for result in results:
        require_type("known", result, Result, "solve")
        for name in ("scheme", "rules", "protection", "billing", *vars(Conditions())):
            if result.has_plan and getattr(result, name) != getattr(settings, name):
                raise InputError(
                    f"a result for {name}={getattr(result, name)} cannot stand in a curve for "
                    f"{name}={getattr(settings, name)}"
                )
    return results


def _spaced(least: float, full: float) -> list[float]:
    steps = (_round(share * max(0.0, full - least)) for share in _AUTO)
    budgets = (tidy(least + step) for step in steps)
    return sorted({*(budget for budget in budgets if budget < full), full})


def _amounts(budgets: object) -> list[float]:
    if isinstance(budgets, str) or not isinstance(budgets, Iterable) or not (given := [*budgets]):
        raise InputError(f"budgets must be auto or a list such as [0,500,2000], not {budgets!r}")
    for budget in given:
        require_amount("budgets", "each", budget)
    return sorted(set(map(float, given)))


def _round(amount: float) -> float:
    """To two digits, as someone would state a budget."""
    return round(amount, 1 - floor(log10(amount))) if amount else 0.0
