"""The loss of an instance under a fixed scheme, which does not plan for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem.analysis.traffic import defect, pools_of
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import Backup
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.usage import Load


@dataclass(frozen=True)
class LostInstance:
    """The sections that have ``switched`` away from a pool, and the chains that go ``down``."""

    failure: Failure
    switched: tuple[Section, ...]
    down: tuple[str, ...]


def lost_instances(
    instance: Instance,
    sections: Sequence[Section],
    backups: Mapping[SectionKey, Backup],
    capacity: Load,
) -> Iterator[LostInstance]:
    """For each pool in ``deployed`` that chains use. Elsewhere, no two share an instance."""
    users: dict[Pool, list[Section]] = defaultdict(list)
    for section in sections if instance.deployed else ():
        for pool in zip(section.hosts, section.types, strict=True):
            users[pool].append(section)
    for entry in instance.deployed:
        if own := users.get(pool := (entry.node, entry.type)):
            yield _lose_one(instance, pool, own, backups, capacity)


def _lose_one(
    instance: Instance,
    pool: Pool,
    users: list[Section],
    backups: Mapping[SectionKey, Backup],
    capacity: Load,
) -> LostInstance:
    """Sections switch, from the highest rate down, until the traffic that is left fits."""
    load = Load()
    load.pools[pool] = fsum(section.rate for section in users)
    limits = Load(capacity.arcs, defaultdict(float, capacity.pools))
    limits.pools[pool] += load.pools[pool] - instance.function[pool[1]].max_rate
    leaving = Counter(section.key for section in users)
    # Subtraction leaves crumbs, which must not count as traffic in an emptied pool.
    crumb = 1e-12 * load.pools[pool]

    def is_short() -> bool:
        return exceeds(load.pools[pool] - crumb, limits.pools[pool])

    switched, left = [], []
    for section in sorted(dict.fromkeys(users), key=lambda section: -section.rate):
        if not is_short():
            break
        backup, added = backups.get(section.key), Load()
        if works := backup is not None and not defect(instance, section, backup):
            added.add(section.rate, backup.hops, pools_of(section, backup))
        if works and _has_room(load, added, limits):
            for hop, traffic in added.arcs.items():
                load.arcs[hop] += traffic
            for other, traffic in added.pools.items():
                load.pools[other] += traffic
            load.pools[pool] -= leaving[section.key] * section.rate
            switched.append(section)
        else:
            left.append(section.chain)
    down = tuple(dict.fromkeys(left)) if is_short() else ()
    return LostInstance(Failure("instance", pool), tuple(switched), down)


def _has_room(load: Load, added: Load, limits: Load) -> bool:
    return not any(
        exceeds(carried[where] + traffic, limit[where])
        for carried, more, limit in (
            (load.arcs, added.arcs, limits.arcs),
            (load.pools, added.pools, limits.pools),
        )
        for where, traffic in more.items()
    )
