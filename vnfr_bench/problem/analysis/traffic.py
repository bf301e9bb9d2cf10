"""A plan's traffic, and what a failure does to it. Every analysis loads it here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from vnfr_bench.problem.analysis.findings import Cause, Loss
from vnfr_bench.problem.check import require_inputs
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import Hop
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.section import Section, SectionKey, either
from vnfr_bench.problem.settings import Scheme
from vnfr_bench.problem.usage import Load, backups_in_order, by_key, nominal_load, route_latency

Fault = tuple[Cause, str]
Resource = tuple[str, str, str]
"""``arc`` with its tail and head, or ``pool`` with its node and type."""
Amounts = dict[Resource, float]


@dataclass(frozen=True)
class Scene:
    """The network under one failure, once every backup that works has taken its traffic."""

    load: Amounts
    capacity: Amounts
    restored: Sequence[tuple[Section, Sequence[Resource]]]
    """Each with what its backup uses."""
    losses: Sequence[Loss]


class Switch(NamedTuple):
    """What a backup would do, whatever has failed."""

    route: tuple[str, ...]
    defect: Fault | None
    uses: Sequence[Resource]


_NO_BACKUP = Switch((), ("no backup", "the plan leaves it out"), ())


class Traffic:
    """The chains of an instance under some conditions, with a plan's moves, backups and purchases.

    Under ``scheme=failure``, a chain that is touched gives up what it ``holds``, so whole loads
    are held against whole capacities. Elsewhere, backups alone must fit in what is ``left``.
    """

    def __init__(
        self,
        today: Instance,
        plan: Plan,
        scheme: Scheme | None,
        conditions: Conditions,
    ) -> None:
        require_inputs(today, plan)
        self.instance = instance = projected(today, plan, conditions)
        self.sections = instance.sections_under(scheme or plan.scheme)
        # Traffic never enters a detached loop.
        walks = tuple(
            replace(backup, loop=()) if backup.loop else backup for backup in plan.backups
        )
        self.plan = replace(plan, backups=walks, scheme=scheme or plan.scheme)
        self._backups = backups_in_order(instance, self.plan)
        self._shared: dict[Resource, Resource] = {}
        self.left = capacities_at(today, plan, conditions)
        self.fatal = instance.fatal_under(self.plan.scheme)
        self.nominal = amounts(nominal_load(instance.chains))
        self.is_fixed = self.plan.scheme != "failure"
        self.holds: Mapping[str, Sequence[Resource]] = {
            chain.id: ()
            if self.is_fixed
            else self._share(resources(pairwise(chain.path), chain.pools))
            for chain in instance.chains
        }
        self.standing: Amounts = defaultdict(float, {} if self.is_fixed else self.nominal)
        """The load that counts against ``capacity`` while nothing has failed."""
        self.capacity = amounts(self.left)
        for resource, traffic in self.standing.items():
            self.capacity[resource] += traffic
        self.called: dict[Failure, list[tuple[Section, Switch]]] = defaultdict(list)
        """The sections that answer each failure, unless it is fatal to their chain."""
        switches = {id(None): _NO_BACKUP}
        for section, backup in zip(self.sections, self._backups, strict=True):
            if backup and id(backup) not in switches:
                switches[id(backup)] = self._switch(section, backup)
            for failure in section.answers:
                if failure not in self.fatal[section.chain]:
                    self.called[failure].append((section, switches[id(backup)]))

    @cached_property
    def backups(self) -> Mapping[SectionKey, Backup]:
        return by_key(self.sections, self._backups)

    def under(self, failure: Failure) -> Scene:
        instance = self.instance
        load = self.standing.copy()
        capacity = self.capacity
        for chain in () if self.is_fixed else instance.touched[failure]:
            for resource in self.holds[chain.id]:
                load[resource] -= chain.rate
        if failure.kind == "instance":
            node, type_ = failure.where
            capacity = capacity.copy()
            capacity["pool", node, type_] -= instance.function[type_].max_rate
        running = []
        losses = []
        down = set(failure.nodes)
        cut = {("arc", *hop) for link in failure.links for hop in (link, link[::-1])}
        for section, switch in self.called[failure]:
            if switch.defect:
                losses.append(Loss(failure, section.key, *switch.defect))
            elif not (down.isdisjoint(switch.route) and cut.isdisjoint(switch.uses)):
                route = " -> ".join(switch.route)
                losses.append(Loss(failure, section.key, "route crosses the failure", route))
            else:
                running.append((section, switch.uses))
                for resource in switch.uses:
                    load[resource] += section.rate
        overloads = dict(self._overloads(load, capacity))
        restored = []
        for section, used in running:
            if overloads and (fault := next(filter(None, map(overloads.get, used)), None)):
                losses.append(Loss(failure, section.key, *fault))
            else:
                restored.append((section, used))
        return Scene(load, capacity, restored, losses)

    def name(self, resource: Resource) -> str:
        kind, first, second = resource
        if kind == "pool":
            return f"{second} at {first}"
        return self.instance.link_name((first, second), " -> ")

    def _switch(self, section: Section, backup: Backup) -> Switch:
        fault = defect(self.instance, section, backup)
        return Switch(backup.route, fault, () if fault else self._share(uses(section, backup)))

    def _share(self, used: Sequence[Resource]) -> Sequence[Resource]:
        """With one object for each resource, as a large plan uses each thousands of times."""
        return tuple(map(self._shared.setdefault, used, used))

    def _overloads(self, load: Amounts, capacity: Amounts) -> Iterator[tuple[Resource, Fault]]:
        for resource, traffic in load.items():
            if exceeds(traffic, limit := capacity[resource]):
                cause: Cause = "arc overloaded" if resource[0] == "arc" else "function overloaded"
                yield resource, (cause, f"{self.name(resource)}: {show(traffic)} of {show(limit)}")


def resources(hops: Iterable[Hop], pools: Iterable[Pool]) -> list[Resource]:
    return [("arc", *hop) for hop in hops] + [("pool", *pool) for pool in pools]


def amounts(load: Load) -> Amounts:
    values = [*load.arcs.values(), *load.pools.values()]
    return defaultdict(float, zip(resources(load.arcs, load.pools), values, strict=True))


def uses(section: Section, backup: Backup) -> list[Resource]:
    """Each once for each use."""
    return resources(backup.hops, zip(backup.hosts, section.types, strict=True))


def defect(instance: Instance, section: Section, backup: Backup) -> Fault | None:
    """What stops a backup from working, whatever has failed."""
    if len(backup.hosts) != len(section.hosts):
        return "no backup", f"hosts for {len(backup.hosts)} of {len(section.hosts)} functions"
    if not (
        section.is_joined_by(backup.route) and all(map(instance.arc.__contains__, backup.hops))
    ):
        ends = f"from {either(section.starts)} to {either(section.ends)}"
        return "broken route", f"it is not a path {ends}"
    if (missed := backup.missed_host()) is not None:
        in_turn = " in its turn" * (missed in backup.route)
        route = " -> ".join(backup.route)
        return "host not on the route", f"{route} never reaches {missed}{in_turn}"
    for host, nominal in zip(backup.hosts, section.hosts, strict=True):
        if host == nominal and not section.may_stay:
            return "host is the nominal host", host
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        return "route too slow", f"{show(latency)} against a bound of {show(section.max_latency)}"
    return None
