"""Growth, a limit on utilisation and a baseline, for methods that know nothing of them.

Each leaves no choice in some purchases, so those are made first. What is left is an ordinary
instance, which any method can solve.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from vnfr_bench.instances import instance_digest
from vnfr_bench.methods.audit import failed, met
from vnfr_bench.methods.forced import forced_purchases, owned_instances
from vnfr_bench.methods.given_plans import with_plans_read
from vnfr_bench.problem import Install, Instance, Modules, Paid, Plan, Result, Settings
from vnfr_bench.problem.baseline import CarriedOver, carry_over, reserves_of, with_basis
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.growth import capacities_at, grown
from vnfr_bench.problem.numbers import counted, exceeds, show
from vnfr_bench.problem.plan import Basis, installs_by_pool, installs_by_site, modules_by_link
from vnfr_bench.problem.usage import price_of

_MOST_NAMED = 8
_MOST_DROPPED = 20
_QUESTION = (
    "scheme", "rules", "protection", "billing", "budget", "growth", "max_utilisation",
    "backup_limit",
)  # fmt: skip


@dataclass(frozen=True)
class Posed:
    """The ``instance`` and ``settings`` to solve, once the ``forced`` purchases are made.

    Their baseline, if any, holds the backups that still apply and the reserves that are paid for.
    """

    today: Instance
    asked: Settings
    instance: Instance
    settings: Settings
    forced: Plan = field(default_factory=Plan)
    cost: float = 0.0
    """The least of any plan: that of the forced purchases and the paid reserves."""
    obstacles: tuple[str, ...] = ()
    """Why the traffic cannot be carried at all. Then there is no plan."""
    carried: CarriedOver | None = None
    counts_paid_reserves: bool = False
    """Whether the method's cost leaves them out. Otherwise it is that of all its bandwidth."""
    notes: tuple[str, ...] = ()

    @property
    def is_beyond_budget(self) -> bool:
        return self.asked.budget is not None and exceeds(self.cost, self.asked.budget)

    def as_asked(self, result: Result) -> Result:
        """A checked result for ``instance``, as one for today's."""
        result = replace(result, messages=(*result.messages, *self.notes))
        if result.bound is not None:
            result = replace(result, bound=self._whole_bound(result.bound))
        if result.cost is None:
            return result
        result = replace(result, plan=self._with_forced(result.plan), cost=result.cost + self.cost)
        if self.carried:
            result = self._with_paid(result, self.carried)
        if result.plan.basis is None:
            return result
        basis = Basis(result.plan.basis.reserves, self._question, self.asked.backup_limit)
        return replace(result, plan=replace(result.plan, basis=basis))

    @cached_property
    def _question(self) -> str | None:
        return question_of(self.today, self.asked)

    def _whole_bound(self, bound: float) -> float:
        if self.carried and not self.counts_paid_reserves:
            bound = max(0.0, bound - _price_of_reserves(self.today, self.carried.paid))
        return bound + self.cost

    def _with_forced(self, plan: Plan) -> Plan:
        forced = self.forced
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

    def _with_paid(self, result: Result, carried: CarriedOver) -> Result:
        asked = self.asked
        plan = replace(result.plan, paid=carried.paid)
        found = check_under(self.today, plan, asked)
        assert found.cost is not None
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
            plan=replace(plan, basis=Basis(reserves_of(self.instance, plan, found.billed))),
            cost=cost,
            bound=bound,
            added_cost=found.cost.added,
        )


def pose(today: Instance, settings: Settings, knows_reserves: bool = True) -> Posed:
    """``knows_reserves`` says that the method takes the paid reserves from the baseline."""
    settings = with_plans_read(settings)
    growth, share, baseline = settings.growth, settings.max_utilisation, settings.baseline
    if growth == share == 1 and baseline is None:
        return Posed(today, settings, today, settings)
    carried = None
    if isinstance(baseline, Plan):
        baseline = with_basis(grown(today, growth), baseline, settings)
        carried = carry_over(today, baseline, settings.scheme, settings.rules)
    paid = carried.paid if carried else Paid()
    forced = forced_purchases(today, growth, share, paid)
    cost = price_of(today, Paid(forced.plan.installs, forced.plan.upgrades, paid.reserves))
    counts_reserves = bool(carried) and knows_reserves and settings.bills_peaks

    obstacles = [f"{_condition(settings)}, {line}" for line in forced.obstacles]
    budget = settings.budget
    if not obstacles and budget is not None and exceeds(cost, budget):
        obstacles.append(_beyond_budget(today, settings, forced.plan, cost, paid))
    if budget is not None:
        spent = cost if counts_reserves else cost - _price_of_reserves(today, paid)
        budget = max(0.0, budget - spent)
    rest = replace(
        settings,
        growth=1.0,
        max_utilisation=1.0,
        budget=budget,
        start=_without(settings.start, forced.plan) if isinstance(settings.start, Plan) else None,
        baseline=_for_the_method(today, settings, carried) if carried else None,
    )
    instance = _with_purchases(today, settings, forced.plan)
    return Posed(
        today, settings, instance, rest, forced.plan, cost, tuple(obstacles), carried,
        counts_reserves, tuple(_notes(settings, carried)) if carried else (),
    )  # fmt: skip


def question_of(instance: Instance, settings: Settings) -> str | None:
    """Where sections may be shed, only this tells that a baseline needs no second search."""
    if settings.shortage != "shed":
        return None
    words = [instance_digest(instance)]
    for value in (getattr(settings, name) for name in _QUESTION):
        words.append(str(value) if value is None or isinstance(value, str) else show(value))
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


def _for_the_method(today: Instance, settings: Settings, carried: CarriedOver) -> Plan:
    """It keeps its ``question`` only if that is the one asked now."""
    basis = carried.plan.basis or Basis()
    if basis.question and basis.question != question_of(today, settings):
        basis = replace(basis, question=None)
    paid = Paid(reserves=carried.paid.reserves)
    return replace(carried.plan, installs=(), upgrades=(), paid=paid, basis=basis)


def _with_purchases(today: Instance, settings: Settings, forced: Plan) -> Instance:
    later = grown(today, settings.growth, settings.max_utilisation)
    left = capacities_at(today, forced, settings.growth, settings.max_utilisation).arcs
    placed = installs_by_site(forced.installs)
    counts = owned_instances(today) + installs_by_pool(forced.installs)
    modules = modules_by_link(forced.upgrades)
    return replace(
        later,
        nodes=tuple(replace(n, slots=max(0, n.slots - placed[n.id])) for n in today.nodes),
        arcs=tuple(replace(arc, bandwidth=max(0, left[hop])) for hop, arc in today.arc.items()),
        deployed=tuple(Install(*pool, count) for pool, count in counts.items()),
        upgrades=tuple(
            offer if offer.most is None else replace(offer, most=offer.most - modules[link])
            for link, offer in later.upgrade.items()
        ),
    )


def _without(start: Plan, forced: Plan) -> Plan:
    """The method's instance has those purchases already, so its start must not make them."""
    if not (forced.installs or forced.upgrades):
        return start
    installs = installs_by_pool(start.installs) - installs_by_pool(forced.installs)
    modules = modules_by_link(start.upgrades) - modules_by_link(forced.upgrades)
    return replace(
        start,
        installs=tuple(Install(*pool, count) for pool, count in installs.items()),
        upgrades=tuple(Modules(link, count) for link, count in modules.items()),
    )


def _price_of_reserves(instance: Instance, paid: Paid) -> float:
    return price_of(instance, Paid(reserves=paid.reserves))


def _condition(settings: Settings) -> str:
    amounts = {"growth": settings.growth, "max_utilisation": settings.max_utilisation}
    keys = [f"{key}={show(amount)}" for key, amount in amounts.items() if amount != 1]
    return f"at {' '.join(keys)} and without any failure"


def _beyond_budget(
    today: Instance, settings: Settings, forced: Plan, cost: float, paid: Paid
) -> str:
    over = f"{show(cost)}, but the budget is {show(settings.budget or 0)}"
    if spent := price_of(today, paid):
        return (
            f"the plan costs at least {over}; a budget is for the whole plan, "
            f"so add the {show(spent)} that still applies of the baseline"
        )
    names = [f"{new.count} of {new.type} at {new.node}" for new in forced.installs]
    names += (f"{counted(m.count, 'module')} on {today.link_name(m.link)}" for m in forced.upgrades)
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return (
        f"{_condition(settings)}, {', '.join(names[:_MOST_NAMED])}{more} must be bought for {over}"
    )
