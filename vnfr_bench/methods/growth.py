"""Planning for growth, with methods that know nothing of it.

Grown traffic may need modules and instances before anything fails. There is no choice in those, so
they are bought first. What is left is an ordinary instance, which any method can solve.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from vnfr_bench.problem import Hop, Install, Instance, Modules, Plan, Result, Settings, link_of
from vnfr_bench.problem.growth import capacities_at, grown
from vnfr_bench.problem.instance import pool_traffic
from vnfr_bench.problem.numbers import counted, exceeds, instances_for, show
from vnfr_bench.problem.usage import cost_of, nominal_load

_MOST_NAMED = 8


@dataclass(frozen=True)
class Grown:
    """The ``instance`` and ``settings`` to solve, once what growth has ``forced`` is bought."""

    instance: Instance
    settings: Settings
    forced: Plan = field(default_factory=Plan)
    cost: float = 0.0
    obstacles: tuple[str, ...] = ()
    """Why the traffic cannot be carried at all. Then there is no plan."""

    def with_forced(self, result: Result) -> Result:
        """A result for ``instance``, as one for today's."""
        plan, forced = result.plan, self.forced
        if result.bound is not None:
            result = replace(result, bound=result.bound + self.cost)
        if result.cost is None or not (forced.installs or forced.upgrades):
            return result
        installs, modules = Counter[tuple[str, str]](), Counter[Hop]()
        for install in (*forced.installs, *plan.installs):
            installs[install.node, install.type] += install.count
        for own in (*forced.upgrades, *plan.upgrades):
            modules[self.instance.upgrade[link_of(own.link)].link] += own.count
        plan = replace(
            plan,
            installs=tuple(Install(*pool, count) for pool, count in installs.items()),
            upgrades=tuple(Modules(*own) for own in modules.items()),
        )
        return replace(result, plan=plan, cost=result.cost + self.cost)


def grow(today: Instance, settings: Settings) -> Grown:
    growth, budget = settings.growth, settings.budget
    if growth == 1:
        return Grown(today, settings)
    later = grown(today, growth)
    owned, loads = _owned(today), pool_traffic(later.chains)
    counts = {
        pool: max(count, instances_for(loads.get(pool, 0), today.function[pool[1]].max_rate))
        for pool, count in owned.items()
    }
    installs = [Install(*p, count - owned[p]) for p, count in counts.items() if count > owned[p]]
    modules, narrow = _modules(today, growth)
    forced = Plan(tuple(installs), upgrades=tuple(Modules(*own) for own in modules.items()))
    cost, placed = cost_of(today, forced).total, Counter[str]()
    for install in installs:
        placed[install.node] += install.count

    obstacles = [*narrow, *_crowded(today, installs, placed)]
    if not obstacles and budget is not None and exceeds(cost, budget):
        obstacles.append(
            f"{_listed(today, forced)} must be bought for {show(cost)}, "
            f"but the budget is {show(budget)}"
        )
    left = capacities_at(today, forced, growth).arcs
    instance = replace(
        later,
        nodes=tuple(replace(n, slots=max(0, n.slots - placed[n.id])) for n in today.nodes),
        arcs=tuple(replace(arc, bandwidth=max(0, left[hop])) for hop, arc in today.arc.items()),
        deployed=tuple(Install(*pool, count) for pool, count in counts.items()),
        upgrades=tuple(
            own if own.most is None else replace(own, most=own.most - modules.get(own.link, 0))
            for own in today.upgrades
        ),
    )
    rest = replace(settings, growth=1.0, budget=budget and max(0.0, budget - cost))
    lines = (f"at growth={show(growth)} and without any failure, {line}" for line in obstacles)
    return Grown(instance, rest, forced, cost, tuple(lines))


def _owned(today: Instance) -> dict[tuple[str, str], int]:
    """How many instances each pool has."""
    traffic = pool_traffic(today.chains)
    return {
        pool: round((spare + traffic.get(pool, 0)) / today.function[pool[1]].max_rate)
        for pool, spare in today.spare.items()
    }


def _modules(today: Instance, growth: float) -> tuple[dict[Hop, int], list[str]]:
    """Those that each link needs and can get, and a line for each arc that they leave short."""
    modules: dict[Hop, int] = {}
    lines = []
    for hop, traffic in nominal_load(today.chains).arcs.items():
        load, capacity = traffic * growth, traffic + today.arc[hop].bandwidth
        if not exceeds(load, capacity):
            continue
        short = f"arc {today.link_name(hop, ' -> ')} must carry {show(load)} in {show(capacity)}"
        if not (upgrade := today.upgrade.get(link_of(hop))):
            lines.append(f"{short}; give the link an upgrade")
            continue
        count = instances_for(load, upgrade.bandwidth, capacity)
        if upgrade.most is not None and count > upgrade.most:
            lines.append(
                f"{short}; that takes {counted(count, 'module')}, but most is {upgrade.most}"
            )
            count = upgrade.most
        modules[upgrade.link] = max(count, modules.get(upgrade.link, 0))
    return modules, lines


def _crowded(today: Instance, installs: list[Install], placed: Counter[str]) -> Iterator[str]:
    for node, count in placed.items():
        if count > (slots := today.node[node].slots):
            pools = " and ".join(own.type for own in installs if own.node == node)
            needs = counted(count, "more instance")
            yield f"{pools} at {node} must get {needs}, but {node} has {counted(slots, 'slot')}"


def _listed(today: Instance, forced: Plan) -> str:
    names = [f"{own.count} of {own.type} at {own.node}" for own in forced.installs]
    names += (f"{counted(m.count, 'module')} on {today.link_name(m.link)}" for m in forced.upgrades)
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (
        len(names) > _MOST_NAMED
    )
