"""What must be bought before anything fails: for grown traffic, and for a limit on utilisation."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from vnfr_bench.problem import Hop, Install, Instance, Modules, Paid, Plan, Pool, link_of
from vnfr_bench.problem.instance import arc_traffic, pool_traffic
from vnfr_bench.problem.numbers import counted, exceeds, instances_for, show
from vnfr_bench.problem.plan import installs_by_pool, installs_by_site, modules_by_link


@dataclass(frozen=True)
class Forced:
    plan: Plan
    """Only purchases."""
    obstacles: tuple[str, ...]
    """Why they do not carry the traffic, or cannot be had."""


def forced_purchases(
    today: Instance, growth: float, max_utilisation: float, paid: Paid | None = None
) -> Forced:
    """They include what is ``paid`` for."""
    paid = paid or Paid()
    installs = installs_by_pool(paid.installs) | _installs(today, growth)
    needed, narrow = _modules(today, growth, max_utilisation)
    modules = modules_by_link(paid.upgrades) | needed
    plan = Plan(
        tuple(Install(*pool, count) for pool, count in installs.items()),
        upgrades=tuple(Modules(today.upgrade[link].link, count) for link, count in modules.items()),
    )
    return Forced(plan, (*narrow, *_crowded(today, plan)))


def owned_instances(today: Instance) -> Counter[Pool]:
    traffic = pool_traffic(today.chains)
    counts = Counter[Pool]()
    for pool, spare in today.spare.items():
        counts[pool] = round((spare + traffic.get(pool, 0)) / today.function[pool[1]].max_rate)
    return counts


def _installs(today: Instance, growth: float) -> Counter[Pool]:
    traffic = pool_traffic(today.chains)
    owned = owned_instances(today)
    needed = Counter[Pool]()
    for pool in owned:
        max_rate = today.function[pool[1]].max_rate
        needed[pool] = instances_for(traffic.get(pool, 0) * growth, max_rate)
    return needed - owned


def _modules(today: Instance, growth: float, share: float) -> tuple[Counter[Hop], list[str]]:
    """Those that each link needs and can get, and a line for each arc that they leave short."""
    modules = Counter[Hop]()
    lines = []
    for hop, traffic in arc_traffic(today.chains).items():
        load = traffic * growth
        capacity = share * (traffic + today.arc[hop].bandwidth)
        if not exceeds(load, capacity):
            continue
        short = f"arc {today.link_name(hop, ' -> ')} must carry {show(load)} in {show(capacity)}"
        if not (upgrade := today.upgrade.get(link_of(hop))):
            lines.append(f"{short}; give the link an upgrade")
            continue
        count = instances_for(load, share * upgrade.bandwidth, capacity)
        if upgrade.most is not None and count > upgrade.most:
            lines.append(
                f"{short}; that takes {counted(count, 'module')}, but most is {upgrade.most}"
            )
            count = upgrade.most
        modules[link_of(hop)] = max(count, modules[link_of(hop)])
    return +modules, lines


def _crowded(today: Instance, plan: Plan) -> Iterator[str]:
    for node, count in installs_by_site(plan.installs).items():
        if count > (slots := today.node[node].slots):
            pools = " and ".join(install.type for install in plan.installs if install.node == node)
            needs = counted(count, "more instance")
            yield f"{pools} at {node} must get {needs}, but {node} has {counted(slots, 'slot')}"
