"""What a plan uses of bandwidth and of function capacity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
class Load:
    """An amount of traffic for each arc and pool."""

    arcs: dict[Hop, float] = field(default_factory=lambda: defaultdict(float))
    pools: dict[Pool, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, rate: float, hops: Iterable[Hop], pools: Iterable[Pool]) -> None:
        on_arcs = self.arcs
        for hop in hops:
            on_arcs[hop] += rate
        in_pools = self.pools
        for pool in pools:
            in_pools[pool] += rate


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


def backups_in_order(instance: Instance, plan: Plan) -> list[Backup | None]:
    """For each section under the plan's scheme, its backup or None.

    A chain that the plan does not mention under the loss of an instance stays as it is.

    Sections that are given one object differ only in their failure. So what does not depend on the
    failure can be worked out once for each ``id``.
    """
    listed = {key: backup for backup in plan.backups for key in backup.keys}
    rejected = plan.rejected_keys
    stays: dict[str, Backup | None] = {}
    backups = []
    for section in instance.sections_under(plan.scheme):
        backup = listed.get(key := section.key)
        is_instance_lost = section.failure is not None and section.failure.kind == "instance"
        if backup is None and is_instance_lost and key not in rejected:
            if section.chain not in stays:
                stays[section.chain] = _stay(instance, section)
            backup = stays[section.chain]
        backups.append(backup)
    return backups


def by_key(
    sections: Sequence[Section], backups: Sequence[Backup | None]
) -> dict[SectionKey, Backup]:
    """``backups`` are as from ``backups_in_order``."""
    pairs = zip(sections, backups, strict=True)
    return {section.key: backup for section, backup in pairs if backup}


def _stay(instance: Instance, section: Section) -> Backup | None:
    """Today's path and hosts as a backup, unless that is too slow."""
    stay = Backup(section.chain, 0, section.host, section.path, (), section.hosts)
    return None if exceeds(route_latency(instance, stay), section.max_latency) else stay


def load_of(active: Iterable[tuple[Section, Backup]]) -> Load:
    """The load when all of these backups carry traffic at once."""
    load = Load()
    for section, backup in active:
        hops = backup.hops if backup.loop else pairwise(backup.route)
        load.add(section.rate, hops, zip(backup.hosts, section.types, strict=False))
    return load


def nominal_load(chains: Iterable[Chain]) -> Load:
    load = Load()
    for chain in chains:
        load.add(chain.rate, pairwise(chain.path), chain.pools)
    return load


def released_by(instance: Instance, failure: Failure) -> Load:
    """What the chains that it touches give up, less any instance that it takes."""
    arcs, pools = instance.traffic_touched_by(failure)
    load = Load(defaultdict(float, arcs), defaultdict(float, pools))
    if failure.kind == "instance":
        node, type_ = failure.where
        load.pools[node, type_] -= instance.function[type_].max_rate
    return load


def group_loads(
    instance: Instance, scheme: Scheme, backups: Sequence[Backup | None], protection: Protection
) -> Iterator[GroupLoad]:
    """``backups`` are as from ``backups_in_order``."""
    sections = instance.sections_under(scheme)
    for group in filter(None, groups(sections, protection)):
        load = load_of((sections[index], backup) for index in group if (backup := backups[index]))
        failure = sections[group[0]].failure
        yield GroupLoad(load, released_by(instance, failure) if failure else Load(), failure)


def peak_of(loads: Iterable[GroupLoad]) -> Load:
    peak = Load({}, {})
    for extra in (group.extra for group in loads):
        for highest, added in ((peak.arcs, extra.arcs), (peak.pools, extra.pools)):
            for where, traffic in added.items():
                highest[where] = max(traffic, highest.get(where, 0.0))
    return peak


def peak_load(instance: Instance, plan: Plan, protection: Protection) -> Load:
    """The extra load of each arc and pool under the group that loads it most."""
    backups = backups_in_order(instance, plan)
    return peak_of(group_loads(instance, plan.scheme, backups, protection))
