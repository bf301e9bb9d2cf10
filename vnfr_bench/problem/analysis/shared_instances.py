"""The loss of an instance under a fixed scheme, which does not plan for it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem.analysis.traffic import Amounts, Resource, amounts, defect, uses
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import Backup
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.usage import Load

Fits = Callable[[Resource, float, float], bool]
"""Whether a resource takes a load, given its limit."""


@dataclass(frozen=True)
class LostInstance:
    """The sections that have ``switched`` away from a pool, and the chains that go ``down``."""

    failure: Failure
    switched: tuple[Section, ...]
    down: tuple[str, ...]


class SharedPool:
    """A pool that is one instance short, and the ways out for its ``users``."""

    def __init__(
        self,
        instance: Instance,
        pool: Pool,
        users: Sequence[Section],
        backups: Mapping[SectionKey, Backup],
        left: Amounts,
    ) -> None:
        self.failure = Failure("instance", pool)
        self.resource = ("pool", *pool)
        self._traffic = fsum(section.rate for section in users)
        self._limits = left.copy()
        self._limits[self.resource] += self._traffic - instance.function[pool[1]].max_rate
        self._moves: list[tuple[Section, int, Counter[Resource]]] = []
        for section, visits in sorted(Counter(users).items(), key=lambda entry: -entry[0].rate):
            backup = backups.get(section.key)
            used = Counter[Resource]()
            if backup and not defect(instance, section, backup):
                used.update(uses(section, backup))
            self._moves.append((section, visits, used))

    def relieve(self, fits: Fits) -> LostInstance:
        """Sections switch, from the highest rate down, until the traffic that is left fits."""
        pool = self.resource
        limits = self._limits
        load: Amounts = defaultdict(float, {pool: self._traffic})
        # Subtraction leaves crumbs, which must not count as traffic in an emptied pool.
        crumb = 1e-12 * self._traffic

        def is_short() -> bool:
            return not fits(pool, load[pool] - crumb, limits[pool])

        switched = []
        left = []
        for section, visits, used in self._moves:
            if not is_short():
                break
            after = {
                resource: load[resource] + count * section.rate for resource, count in used.items()
            }
            if after and all(
                fits(resource, traffic, limits[resource]) for resource, traffic in after.items()
            ):
                load.update(after)
                load[pool] -= visits * section.rate
                switched.append(section)
            else:
                left.append(section.chain)
        down = tuple(dict.fromkeys(left)) if is_short() else ()
        return LostInstance(self.failure, tuple(switched), down)


def shared_pools(
    instance: Instance,
    sections: Sequence[Section],
    backups: Mapping[SectionKey, Backup],
    capacity: Load,
) -> Iterator[SharedPool]:
    """Each in ``deployed`` that chains use. Elsewhere, no two share an instance."""
    users: dict[Pool, list[Section]] = defaultdict(list)
    for section in sections if instance.deployed else ():
        for pool in zip(section.hosts, section.types, strict=True):
            users[pool].append(section)
    left = amounts(capacity)
    for entry in instance.deployed:
        if sharing := users.get(pool := (entry.node, entry.type)):
            yield SharedPool(instance, pool, sharing, backups, left)


def lost_instances(
    instance: Instance,
    sections: Sequence[Section],
    backups: Mapping[SectionKey, Backup],
    capacity: Load,
) -> Iterator[LostInstance]:
    for pool in shared_pools(instance, sections, backups, capacity):
        yield pool.relieve(lambda _, load, limit: not exceeds(load, limit))
