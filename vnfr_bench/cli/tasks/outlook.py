"""What ``task=plan`` works out once it has its plan: today's safety, the curve, availability."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.printing import complain
from vnfr_bench.cli.terminal.watcher import showing_share, state_of
from vnfr_bench.harness import solve_isolated
from vnfr_bench.methods import BudgetPoint, budget_curve, seeded
from vnfr_bench.problem import Availability, Instance, Plan, Result, availability
from vnfr_bench.problem.numbers import show
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.outlook import Outlook, audit_of

_AUDIT_S, _AUDIT_GAP = 10.0, 0.01


def widening(config: Config, facts: Facts) -> Iterator[Outlook]:
    """The outlook after each step, so that Ctrl-C keeps what is done."""
    instance, result = facts.reading.instance, facts.result
    if result.status == "error" or not instance.chains:
        return
    today = _today(config, instance, result)
    yield (outlook := Outlook(audit_of(instance, today)))
    if facts.has_availability:
        found = availability_of(instance, result.plan, result.growth)
        yield (outlook := replace(outlook, availability=found))
    if config.keys.budgets is not None:
        points: list[BudgetPoint] = []
        yield replace(outlook, curve=points)  # they are added as they come
        _curve(config, instance, [result, *[today] * (result.growth == 1)], points)


def availability_of(instance: Instance, plan: Plan, growth: float) -> Availability:
    progress = showing_share("Replaying pairs of failures")
    return availability(instance, plan, growth=growth, on_progress=progress)


def _today(config: Config, instance: Instance, result: Result) -> Result:
    is_settled = result.shortage == "shed" or not result.plan.rejected
    if result.cost == 0 and result.growth == 1 and is_settled:
        return result
    seconds = min(_AUDIT_S, config.settings.time_limit)
    complain(f"Finding how safe the network is today, with a limit of {seconds:g} s.")
    audit = replace(
        config.settings, budget=0, growth=1, time_limit=seconds, gap=_AUDIT_GAP, solver_log=None
    )
    today = solve_isolated(instance, "paths", audit, memory_limit=config.memory_limit)
    if not today.has_plan:
        why = "; ".join(today.messages[:1]) or today.status
        complain(f"warning: the report cannot say how safe the network is today: {why}")
    return today


def _no_worse_than(point: BudgetPoint, plan: Result) -> BudgetPoint:
    """A plan that is at hand had more time, and will do for any budget that can afford it."""
    budget, own = point
    if plan.cost is None or own.cost is None or plan.cost > budget:
        return point
    if (own.loss, own.cost) <= (plan.loss, plan.cost):
        return point
    better = replace(own, status=plan.status, plan=plan.plan, cost=plan.cost, loss=plan.loss)
    return BudgetPoint(budget, better)


def _curve(
    config: Config, instance: Instance, known: list[Result], points: list[BudgetPoint]
) -> None:
    """``known`` starts with the plan itself."""

    def hear(point: BudgetPoint) -> None:
        points.append(point := reduce(_no_worse_than, known, point))
        complain(f"  budget {show(point.budget)}: {state_of(point.result)}")

    settings, result = config.settings, known[0]
    complain(f"Planning for each budget, with a limit of {settings.time_limit:g} s in all.")
    is_unlimited = result.has_plan and result.shortage == "shed" and result.budget is None
    with seeded(config.keys.seed):
        budget_curve(
            instance, config.keys.budgets, settings, config.one_method(), hear,
            result if is_unlimited else None,
        )  # fmt: skip
