"""What must be bought before anything fails: for growth, moves and a limit on utilisation."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vnfr_bench.problem import (
    Chain,
    Hop,
    Install,
    Instance,
    Modules,
    Move,
    Paid,
    Plan,
    Pool,
    link_of,
)
from vnfr_bench.problem.conditions import Conditions, chains_under
from vnfr_bench.problem.instance import arc_traffic, pool_traffic
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.numbers import counted, exceeds, instances_for, show
from vnfr_bench.problem.plan import installs_by_pool, modules_by_link
from vnfr_bench.problem.sites import amount_of, site_uses


@dataclass(frozen=True)
class Forced:
    plan: Plan
    """Only moves and purchases."""
    obstacles: tuple[str, ...]
    """Why they do not carry the traffic, or cannot be had."""


def forced_purchases(
    today: Instance, conditions: Conditions, moves: Sequence[Move] = (), paid: Paid | None = None
) -> Forced:
    """The least that carries the traffic with nothing failed, including what is ``paid`` for."""
    paid = paid or Paid()
    chains = chains_under(today, moves, conditions)
    installs = installs_by_pool(paid.installs) | _installs(today, chains)
    needed, narrow = _modules(today, chains, conditions.max_utilisation)
    modules = modules_by_link(paid.upgrades) | needed
    plan = Plan(
        tuple(Install(*pool, count) for pool, count in installs.items()),
        upgrades=tuple(Modules(today.upgrade[link].link, count) for link, count in modules.items()),
        moves=tuple(moves),
    )
    displaced = (
        f"{c.id} runs at a site that is to be vacated" for c in chains if conditions.displaces(c)
    )
    return Forced(plan, (*narrow, *_crowded(today, plan), *displaced))


def _installs(today: Instance, chains: Sequence[Chain]) -> Counter[Pool]:
    needed = Counter[Pool]()
    for pool, traffic in pool_traffic(chains).items():
        needed[pool] = instances_for(traffic, today.function[pool[1]].max_rate)
    return needed - Counter(today.instances)


def _modules(
    today: Instance, chains: Sequence[Chain], share: float
) -> tuple[Counter[Hop], list[str]]:
    """Those that each link needs and can get, and a line for each arc that they leave short."""
    modules = Counter[Hop]()
    lines = []
    before = arc_traffic(today.chains)
    for hop, load in arc_traffic(chains).items():
        capacity = share * (before.get(hop, 0) + today.arc[hop].bandwidth)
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
    for use in site_uses(today, plan.installs):
        if use.is_over:
            there = [install for install in plan.installs if install.node == use.site]
            types = " and ".join(install.type for install in there)
            needs = counted(sum(install.count for install in there), "more instance")
            if use.resource != SLOTS:
                needs += f" with {amount_of(use.resource, use.taken)}"
            has = amount_of(use.resource, use.limit)
            yield f"{types} at {use.site} must get {needs}, but {use.site} has {has}"
