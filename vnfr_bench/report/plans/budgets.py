"""Loss against cost: what each budget buys, as a table and as a chart."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, log10

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem import Instance, Paid, Plan, Result, link_of, opened_sites
from vnfr_bench.problem.costs import cost_of, price_of
from vnfr_bench.report.plans.cells import Row, first_few, number, price, tab
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.outlook import Curve, is_least

_MOST_NAMED = 6


def steps(facts: Facts, curve: Curve) -> Tab:
    """Each plan is made afresh, so a step may also drop what the one before had bought."""
    rows: list[Row] = []
    paid = facts.baseline.paid if facts.baseline else Paid()
    in_place = Plan(paid.installs, upgrades=paid.upgrades, moves=paid.moves)
    last = Result(
        "partial", in_place, cost=price_of(facts.reading.instance, paid, facts.conditions)
    )
    for step, (budget, result) in enumerate(curve, 1):
        if result.cost is None or result.loss is None:
            rows.append((step, budget, None, None, None, None, None, f"no plan: {result.status}"))
            continue
        exposed = len({rejection.chain for rejection in result.plan.rejected})
        sizes = (
            round(result.cost, 2),
            round(result.loss, 6),
            round(result.loss_bound or 0, 6),
            exposed,
        )
        buys = "; ".join(_bought(facts, last, result)) or "nothing"
        rows.append((step, budget, *sizes, _protected(last, result), buys))
        last = result
    columns = {
        "Step": True,
        facts.priced("Budget"): True,
        facts.priced("Cost"): True,
        "Loss (weighted Mbit/s)": True,
        "No plan loses less than": not all(is_least(result) for _, result in curve),
        "Chains exposed": True,
        "Chains newly protected in full": True,
        "What the step buys": True,
    }
    return replace(tab("Budgets", columns, rows), chart=(2, 3))


def _protected(before: Result, after: Result) -> str:
    left = {rejection.chain for rejection in after.plan.rejected}
    exposed = dict.fromkeys(rejection.chain for rejection in before.plan.rejected)
    return first_few([chain for chain in exposed if chain not in left], _MOST_NAMED)


def _bought(facts: Facts, before: Result, after: Result) -> Iterator[str]:
    instance = facts.reading.instance
    yield from _moved(before.plan, after.plan)
    old = _equipment(instance, before.plan)
    new = _equipment(instance, after.plan)
    for verb, change in (("adds", new - old), ("drops", old - new)):
        if change:
            items = [f"{count} × {what}" for what, count in change.items()]
            yield f"{verb} {first_few(items, _MOST_NAMED)}"
    paid = [
        (result.cost or 0) - cost_of(instance, result.plan, {}, facts.conditions).total
        for result in (before, after)
    ]
    if more := round(paid[1] - paid[0], 2):
        yield f"spends {price(abs(more))} {'more' if more > 0 else 'less'} on bandwidth"


def _moved(before: Plan, after: Plan) -> Iterator[str]:
    old, new = ({move.chain: move for move in plan.moves} for plan in (before, after))
    changes = {
        "moves {}": [chain for chain in new if chain not in old],
        "moves {} elsewhere": [chain for chain in new if chain in old and old[chain] != new[chain]],
        "no longer moves {}": [chain for chain in old if chain not in new],
    }
    for phrase, chains in changes.items():
        if chains:
            yield phrase.format(first_few(chains, _MOST_NAMED))


def _equipment(instance: Instance, plan: Plan) -> Counter[str]:
    items = Counter(f"site {site}" for site in opened_sites(instance, plan))
    for install in plan.installs:
        items[f"{install.type} at {install.node}"] += install.count
    for modules in plan.upgrades:
        items[f"module on {instance.link_name(link_of(modules.link), ' – ')}"] += modules.count
    return items


@dataclass(frozen=True)
class Chart:
    """Places are shares of the axes, from 0 to 1."""

    x_ticks: Sequence[tuple[float, str]]
    y_ticks: Sequence[tuple[float, str]]
    points: Sequence[tuple[float, float, float, str]]
    """Cost, loss, the bound on the loss, and the steps that lie there."""
    plan: tuple[float, float] | None


def chart(curve: Curve, plan: Result) -> Chart | None:
    """The curve's chart, with ``plan`` marked on it. None if it has fewer than two points."""
    steps_at: dict[tuple[float, float], list[str]] = {}
    bounds: dict[tuple[float, float], float] = {}
    for step, (_, result) in enumerate(curve, 1):
        if result.cost is not None and result.loss is not None:
            point = result.cost, result.loss
            steps_at.setdefault(point, []).append(str(step))
            bounds[point] = result.loss_bound or 0
    if len(steps_at) < 2:
        return None
    marked = None if plan.cost is None or plan.loss is None else (plan.cost, plan.loss)
    shown = [*steps_at, marked] if marked else list(steps_at)
    cost_ticks = _ticks(max(cost for cost, _ in shown))
    loss_ticks = _ticks(max(loss for _, loss in shown))
    width = cost_ticks[-1]
    height = loss_ticks[-1]
    return Chart(
        [(cost / width, number(cost)) for cost in cost_ticks],
        [(loss / height, number(loss)) for loss in loss_ticks],
        [
            (cost / width, loss / height, bounds[cost, loss] / height, ", ".join(names))
            for (cost, loss), names in sorted(steps_at.items())
        ],
        (marked[0] / width, marked[1] / height) if marked else None,
    )


def _ticks(most: float) -> list[float]:
    """Round numbers from 0 to ``most`` or beyond, five steps at most."""
    most = most or 1
    power = 10.0 ** floor(log10(most / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if 5 * factor * power >= most)
    return [step * count for count in range(ceil(most / step) + 1)]
