"""What a plan uses: money, bandwidth and function capacity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from math import fsum

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import Hop, link_of
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.protection import groups
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.settings import Protection, Scheme


@dataclass(frozen=True)
class Cost:
    """The terms of the objective (1). ``routing`` is the bill for bandwidth."""

    installs: float
    openings: float
    routing: float
    upgrades: float = 0.0

    @property
    def total(self) -> float:
        return self.installs + self.openings + self.routing + self.upgrades


@dataclass(frozen=True)
class Load:
    """An amount of traffic for each arc and pool."""

    arcs: dict[Hop, float] = field(default_factory=lambda: defaultdict(float))
    pools: dict[Pool, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, rate: float, hops: Iterable[Hop], pools: Iterable[Pool]) -> None:
        for hop in hops:
            self.arcs[hop] += rate
        for pool in pools:
            self.pools[pool] += rate


@dataclass(frozen=True)
class GroupLoad:
    """What a group's ``backups`` carry, and what is ``released`` by the failure it is made for."""

    backups: Load
    released: Load = field(default_factory=Load)
    failure: Failure | None = None

    @property
    def extra(self) -> Load:
        """What the backups need beyond what was released, wherever they need any."""
        return Load(
            _beyond(self.backups.arcs, self.released.arcs),
            _beyond(self.backups.pools, self.released.pools),
        )


def _beyond(load: Mapping[Hop, float], released: Mapping[Hop, float]) -> dict[Hop, float]:
    return {
        where: traffic - freed
        for where, traffic in load.items()
        if exceeds(traffic, freed := released.get(where, 0.0))
    }


def opened_sites(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """The closed nodes that get an instance."""
    used = {install.node for install in plan.installs if install.count}
    return tuple(sorted(used - instance.open_nodes))


def cost_of(instance: Instance, plan: Plan, peak: Load | None = None) -> Cost:
    """Bandwidth is billed by the ``peak`` load if that is given, and otherwise route by route."""
    traffic: Iterable[tuple[Hop, float]] = (
        peak.arcs.items()
        if peak
        else ((hop, instance.chain[b.chain].rate) for b in plan.backups for hop in b.hops)
    )
    return Cost(
        fsum(i.count * instance.function[i.type].cost_at(i.node) for i in plan.installs),
        fsum(instance.node[node].opening_cost for node in opened_sites(instance, plan)),
        fsum(rate * instance.arc[hop].unit_cost for hop, rate in traffic),
        fsum(m.count * instance.upgrade[link_of(m.link)].cost for m in plan.upgrades),
    )


def capacities(instance: Instance, plan: Plan) -> Load:
    """The right-hand sides of (3) and (6): what is left today, and what the plan buys.

    What the instance does not offer adds nothing.
    """
    capacity = Load()
    capacity.arcs.update((hop, arc.bandwidth) for hop, arc in instance.arc.items())
    capacity.pools.update(instance.spare)
    for install in plan.installs:
        if function := instance.function.get(install.type):
            capacity.pools[install.node, install.type] += install.count * function.max_rate
    for modules in plan.upgrades:
        if upgrade := instance.upgrade.get(link := link_of(modules.link)):
            hops = (hop for hop in (link, link[::-1]) if hop in instance.arc)
            capacity.add(modules.count * upgrade.bandwidth, hops, ())
    return capacity


def route_latency(instance: Instance, backup: Backup) -> float:
    return fsum([instance.arc[hop].latency for hop in backup.hops])


def backups_by_section(instance: Instance, plan: Plan) -> dict[SectionKey, Backup]:
    """A chain that the plan does not mention under the loss of an instance stays as it is."""
    backups = {key: backup for backup in plan.backups for key in backup.keys}
    rejected = plan.rejected_keys
    for section in instance.sections_under(plan.scheme):
        failure = section.failure
        if failure and failure.kind == "instance" and (key := section.key) not in backups:
            stay = Backup(section.chain, 0, section.host, section.path, (), section.hosts)
            if not (key in rejected or exceeds(route_latency(instance, stay), section.max_latency)):
                backups[key] = stay
    return backups


def load_of(active: Iterable[tuple[Section, Backup]]) -> Load:
    """The load when all of these backups carry traffic at once."""
    load = Load()
    for section, backup in active:
        load.add(section.rate, backup.hops, zip(backup.hosts, section.types, strict=False))
    return load


def nominal_load(chains: Iterable[Chain]) -> Load:
    load = Load()
    for chain in chains:
        load.add(chain.rate, pairwise(chain.path), chain.pools)
    return load


def released_by(instance: Instance, failure: Failure) -> Load:
    """What the chains that it touches give up, less any instance that it takes."""
    load = nominal_load(instance.touched.get(failure, ()))
    if failure.kind == "instance":
        node, type_ = failure.where
        load.pools[node, type_] -= instance.function[type_].max_rate
    return load


def group_loads(
    instance: Instance, scheme: Scheme, backups: Mapping[SectionKey, Backup], protection: Protection
) -> Iterator[GroupLoad]:
    sections = instance.sections_under(scheme)
    for group in filter(None, groups(sections, protection)):
        members = (sections[index] for index in group)
        load = load_of((s, backup) for s in members if (backup := backups.get(s.key)))
        failure = sections[group[0]].failure
        yield GroupLoad(load, released_by(instance, failure) if failure else Load(), failure)


def peak_of(loads: Iterable[GroupLoad]) -> Load:
    peak = Load({}, {})
    for extra in (group.extra for group in loads):
        for highest, own in ((peak.arcs, extra.arcs), (peak.pools, extra.pools)):
            for where, traffic in own.items():
                highest[where] = max(traffic, highest.get(where, 0.0))
    return peak


def peak_load(instance: Instance, plan: Plan, protection: Protection) -> Load:
    """The extra load of each arc and pool under the group that loads it most."""
    backups = backups_by_section(instance, plan)
    return peak_of(group_loads(instance, plan.scheme, backups, protection))
