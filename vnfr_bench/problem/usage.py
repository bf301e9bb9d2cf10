"""What a plan uses: money, bandwidth and function capacity."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import Hop
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.protection import groups
from vnfr_bench.problem.section import Section
from vnfr_bench.problem.settings import Protection


@dataclass(frozen=True)
class Cost:
    """The three terms of the objective (1)."""

    installs: float
    openings: float
    routing: float

    @property
    def total(self) -> float:
        return self.installs + self.openings + self.routing


@dataclass(frozen=True)
class Load:
    """Backup traffic on arcs and in pools."""

    arcs: dict[Hop, float]
    pools: dict[Pool, float]


def opened_sites(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """The closed nodes that get an instance."""
    used = {install.node for install in plan.installs if install.count}
    return tuple(sorted(used - instance.open_nodes))


def cost_of(instance: Instance, plan: Plan) -> Cost:
    rate = {chain.id: chain.rate for chain in instance.chains}
    return Cost(
        fsum(i.count * instance.function[i.type].cost_at(i.node) for i in plan.installs),
        fsum(instance.node[node].opening_cost for node in opened_sites(instance, plan)),
        fsum(rate[b.chain] * instance.arc[hop].unit_cost for b in plan.backups for hop in b.hops),
    )


def pool_capacities(instance: Instance, plan: Plan) -> dict[Pool, float]:
    """The right-hand side of (6): the spare, and what the new instances add."""
    capacity = defaultdict(float, instance.spare)
    for install in plan.installs:
        added = install.count * instance.function[install.type].max_rate
        capacity[install.node, install.type] += added
    return capacity


def load_of(active: Iterable[tuple[Section, Backup]]) -> Load:
    """The load when all of these backups carry traffic at once."""
    load = Load(defaultdict(float), defaultdict(float))
    for section, backup in active:
        for pool in zip(backup.hosts, section.types, strict=False):
            load.pools[pool] += section.rate
        for hop in backup.hops:
            load.arcs[hop] += section.rate
    return load


def peak_load(instance: Instance, plan: Plan, protection: Protection) -> Load:
    """The load of each arc and pool under the group that loads it most."""
    backups = {backup.key: backup for backup in plan.backups}
    peak = Load({}, {})
    sections = instance.sections_under(plan.scheme)
    for group in groups(sections, protection):
        members = (sections[index] for index in group)
        load = load_of((s, backups[s.key]) for s in members if s.key in backups)
        for hop, traffic in load.arcs.items():
            peak.arcs[hop] = max(traffic, peak.arcs.get(hop, 0.0))
        for pool, traffic in load.pools.items():
            peak.pools[pool] = max(traffic, peak.pools.get(pool, 0.0))
    return peak
