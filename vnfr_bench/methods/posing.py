"""Reduce a problem with growth, limited utilisation, a baseline or moves to an ordinary one.

Each of those leaves no choice in some purchases, so these are made first. What is left is the
*posed* instance, which any method can solve. Its result is then translated back.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from vnfr_bench.instances import instance_digest
from vnfr_bench.methods.audit import failed, met
from vnfr_bench.methods.forced_purchases import forced_purchases
from vnfr_bench.methods.given_plans import with_plans_read
from vnfr_bench.problem import (
    Hop,
    Install,
    Instance,
    Load,
    Modules,
    Move,
    Node,
    Paid,
    Plan,
    Result,
    Settings,
)
from vnfr_bench.problem.baseline import CarriedOver, carry_over, reserves_of, with_basis
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected, shifts
from vnfr_bench.problem.costs import billed_bandwidth, cost_of, price_of
from vnfr_bench.problem.instance import pool_traffic, require_sites
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.numbers import counted, exceeds, show
from vnfr_bench.problem.plan import Basis, Reserve, installs_by_pool, modules_by_link
from vnfr_bench.problem.sites import site_uses

_MOST_NAMED = 8
_MOST_DROPPED = 20
_QUESTION = (
    "scheme", "rules", "protection", "billing", "budget", "growth", "max_utilisation",
    "backup_limit", "years", "move_cost", "vacate",
)  # fmt: skip


@dataclass(frozen=True)
class Posed:
    """The ``instance`` and ``settings`` to solve, once the ``forced`` moves and purchases are made.

    Their baseline, if any, holds the backups that still apply and the reserves that are paid for.
    """

    today: Instance
    asked: Settings
    instance: Instance
    settings: Settings
    forced: Plan = field(default_factory=Plan)
    cost: float = 0.0
    """The least of any plan: that of the forced moves and purchases, and of the paid reserves."""
    obstacles: tuple[str, ...] = ()
    """Why the traffic cannot be carried at all. Then there is no plan."""
    carried: CarriedOver | None = None
    paid: Paid | None = None
    """The reserves that the method's cost leaves out."""
    uncounted: float = 0.0
    """The price of the paid reserves that it does not leave out."""
    notes: tuple[str, ...] = ()

    @property
    def is_beyond_budget(self) -> bool:
        return self.asked.budget is not None and exceeds(self.cost, self.asked.budget)

    def as_asked(self, result: Result) -> Result:
        """A checked result for ``instance``, as one for today's."""
        result = replace(result, messages=(*result.messages, *self.notes))
        if result.bound is not None:
            result = replace(result, bound=self.whole_bound(result.bound))
        if result.cost is None or self.instance is self.today:
            return self._with_question(result)
        result = replace(result, plan=self._with_forced(result.plan), cost=result.cost + self.cost)
        if self.carried or self.forced.moves:
            result = self._checked_again(result)
        return self._with_question(result)

    def whole_bound(self, bound: float) -> float:
        return (max(0.0, bound - self.uncounted) if self.uncounted else bound) + self.cost

    def _with_question(self, result: Result) -> Result:
        if result.plan.basis is None:
            return result
        basis = Basis(result.plan.basis.reserves, self._question, self.asked.backup_limit)
        return replace(result, plan=replace(result.plan, basis=basis))

    @cached_property
    def _question(self) -> str | None:
        return question_of(self.today, self.asked)

    def _with_forced(self, plan: Plan) -> Plan:
        forced = self.forced
        plan = replace(plan, moves=forced.moves, paid=self.carried.paid if self.carried else None)
        if not (forced.installs or forced.upgrades):
            return plan
        installs = installs_by_pool((*forced.installs, *plan.installs))
        modules = modules_by_link((*forced.upgrades, *plan.upgrades))
        offers = self.today.upgrade
        return replace(
            plan,
            installs=tuple(Install(*pool, count) for pool, count in installs.items()),
            upgrades=tuple(Modules(offers[link].link, count) for link, count in modules.items()),
        )

    def _checked_again(self, result: Result) -> Result:
        """On today's instance, since only there are the moves judged and all reserves billed."""
        asked = self.asked
        plan = result.plan
        found = check_under(self.today, plan, asked)
        if found.cost is None or found.violations:
            return failed(f"invalid plan: {found.violations[0]}")
        grown = projected(self.today, Plan(), Conditions(asked.growth, years=asked.years))
        cost = found.cost.total
        if asked.budget is not None and exceeds(cost, asked.budget):
            return failed(f"the plan costs {show(cost)}, and the budget is {show(asked.budget)}")
        bound = met(result.bound, cost) if found.cost.added else cost
        status = result.status
        if status != "partial":
            status = "optimal" if bound == cost else "feasible"
        return replace(
            result,
            status=status,
            plan=replace(plan, basis=Basis(reserves_of(grown, plan, found.billed))),
            cost=cost,
            bound=bound,
            added_cost=found.cost.added if self.carried else None,
        )


def pose(
    today: Instance, settings: Settings, knows_reserves: bool = True, moves: Sequence[Move] = ()
) -> Posed:
    """``knows_reserves`` says that the method takes the paid reserves from the baseline.

    The ``moves`` are made on top of the baseline's.
    """
    settings = with_plans_read(settings)
    conditions = Conditions.of(settings)
    if conditions.keeps_loads and settings.baseline is None and not (moves or settings.vacate):
        return Posed(today, settings, today, settings)
    require_sites(today, "vacate", settings.vacate)
    carried = None
    if isinstance(settings.baseline, Plan):
        baseline = with_basis(today, settings.baseline, settings)
        carried = carry_over(today, baseline, settings.scheme, settings.rules, settings.vacate)
    paid = carried.paid if carried else Paid()
    moves = list({move.chain: move for move in (*paid.moves, *moves)}.values())
    forced = forced_purchases(today, conditions, moves, paid)

    shift = shifts(today, moves, conditions)
    billed = billed_bandwidth(today, Plan(paid=paid), Load(), shift)
    cost = cost_of(today, forced.plan, billed, conditions).total
    reserves = _free_reserves(today, billed, shift)
    counts_reserves = bool(carried or reserves) and knows_reserves and settings.bills_peaks
    uncounted = 0.0 if counts_reserves else price_of(today, Paid(reserves=reserves))

    obstacles = [f"{_condition(settings)}, {line}" for line in forced.obstacles]
    budget = settings.budget
    if not obstacles and budget is not None and exceeds(cost, budget):
        obstacles.append(_beyond_budget(today, settings, forced.plan, cost, paid))
    rest = replace(
        settings,
        **vars(Conditions()),
        budget=None if budget is None else max(0.0, budget - cost + uncounted),
        start=_without(settings.start, forced.plan) if isinstance(settings.start, Plan) else None,
        baseline=_for_the_method(today, settings, carried, reserves),
    )
    return Posed(
        today,
        settings,
        _with_purchases(today, conditions, forced.plan),
        rest,
        forced.plan,
        cost,
        tuple(obstacles),
        carried,
        Paid(reserves=reserves) if counts_reserves else None,
        uncounted,
        tuple(_notes(settings, carried)) if carried else (),
    )


def _free_reserves(
    today: Instance, billed: Mapping[Hop, float], shift: Mapping[Hop, float]
) -> tuple[Reserve, ...]:
    """What backups can use for nothing: what is billed anyway, and what moved chains have left."""
    hops = (hop for hop in {**billed, **shift} if today.arc[hop].unit_cost)
    amounts = {hop: billed.get(hop, 0.0) - shift.get(hop, 0.0) for hop in hops}
    return tuple(Reserve(hop, amount) for hop, amount in amounts.items() if amount > 0)


def question_of(instance: Instance, settings: Settings) -> str | None:
    """Where sections may be shed, only this tells that a baseline needs no second search."""
    if settings.shortage != "shed":
        return None
    words = [instance_digest(instance)]
    for value in (getattr(settings, name) for name in _QUESTION):
        words.append(show(value) if isinstance(value, int | float) else str(value))
    text = " ".join(words)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _notes(settings: Settings, carried: CarriedOver) -> Iterator[str]:
    baseline = settings.baseline
    if isinstance(baseline, Plan) and baseline.basis is None and carried.paid.reserves:
        yield (
            "the baseline does not say what it has reserved, so that is taken to be what its "
            "backups need now; put the instance that it was made for beside it, as instance.json"
        )
    yield from (f"dropped from the baseline: {line}" for line in carried.dropped[:_MOST_DROPPED])
    if (more := len(carried.dropped) - _MOST_DROPPED) > 0:
        yield f"{more:,} more are dropped from the baseline; task=plan lists them all"


def _for_the_method(
    today: Instance, settings: Settings, carried: CarriedOver | None, reserves: tuple[Reserve, ...]
) -> Plan | None:
    """It keeps its ``question`` only if that is the one asked now.

    Where no plan is in force, it has only the reserves, and no ``basis``.
    """
    paid = Paid(reserves=reserves)
    if carried is None:
        return Plan(scheme=settings.scheme, paid=paid) if reserves else None
    basis = carried.plan.basis or Basis()
    if basis.question and basis.question != question_of(today, settings):
        basis = replace(basis, question=None)
    return replace(carried.plan, installs=(), upgrades=(), paid=paid, basis=basis, moves=())


def _with_purchases(today: Instance, conditions: Conditions, forced: Plan) -> Instance:
    later = projected(today, forced, conditions)
    left = capacities_at(today, forced, conditions).arcs
    limits = {node.id: node.limits for node in today.nodes}
    for use in site_uses(today, forced.installs):
        limits[use.site][use.resource] = max(0, use.left)
    for site in conditions.vacate:
        limits[site][SLOTS] = 0
    counts = Counter(today.instances) + installs_by_pool(forced.installs)
    is_used = pool_traffic(later.chains).__contains__
    kept = (pool for pool in counts if pool[0] not in conditions.vacate or is_used(pool))
    modules = modules_by_link(forced.upgrades)
    return replace(
        later,
        nodes=tuple(_within(node, limits[node.id]) for node in today.nodes),
        arcs=tuple(replace(arc, bandwidth=max(0, left[hop])) for hop, arc in today.arc.items()),
        deployed=tuple(Install(*pool, counts[pool]) for pool in kept),
        upgrades=tuple(
            offer if offer.most is None else replace(offer, most=offer.most - modules[link])
            for link, offer in later.upgrade.items()
        ),
    )


def _within(node: Node, limits: Mapping[str, float]) -> Node:
    resources = {name: limits[name] for name in node.resources}
    return replace(node, slots=round(limits[SLOTS]), resources=resources)


def _without(start: Plan, forced: Plan) -> Plan:
    """The method's instance has those moves and purchases, so its start must not make them."""
    start = replace(start, moves=())
    if not (forced.installs or forced.upgrades):
        return start
    installs = installs_by_pool(start.installs) - installs_by_pool(forced.installs)
    modules = modules_by_link(start.upgrades) - modules_by_link(forced.upgrades)
    return replace(
        start,
        installs=tuple(Install(*pool, count) for pool, count in installs.items()),
        upgrades=tuple(Modules(link, count) for link, count in modules.items()),
    )


def _condition(settings: Settings) -> str:
    usual = vars(Conditions())
    amounts = {key: getattr(settings, key) for key in ("growth", "max_utilisation", "years")}
    keys = [f"{key}={show(amount)}" for key, amount in amounts.items() if amount != usual[key]]
    return f"at {' '.join(keys)} and without any failure" if keys else "without any failure"


def _beyond_budget(
    today: Instance, settings: Settings, forced: Plan, cost: float, paid: Paid
) -> str:
    over = f"{show(cost)}, but the budget is {show(settings.budget or 0)}"
    if spent := price_of(today, paid, Conditions.of(settings)):
        return (
            f"the plan costs at least {over}; a budget is for the whole plan, "
            f"so add the {show(spent)} that still applies of the baseline"
        )
    names = [f"{new.count} of {new.type} at {new.node}" for new in forced.installs]
    names += (f"{counted(m.count, 'module')} on {today.link_name(m.link)}" for m in forced.upgrades)
    names += (f"the move of {move.chain}" for move in forced.moves)
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return (
        f"{_condition(settings)}, {', '.join(names[:_MOST_NAMED])}{more} must be bought for {over}"
    )
