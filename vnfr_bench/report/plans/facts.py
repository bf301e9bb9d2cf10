"""What each failure does under a plan: who switches, who goes down, and what the links carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import fsum
from typing import NamedTuple

from vnfr_bench.instances import Reading
from vnfr_bench.problem import (
    Backup,
    Cost,
    Failure,
    Hop,
    InputError,
    Instance,
    Load,
    Pool,
    Replay,
    Result,
    Section,
    SectionKey,
    check,
    opened_sites,
    peak_load,
    replay,
)
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.analysis.shared_instances import lost_instances
from vnfr_bench.problem.growth import capacities_at, grown
from vnfr_bench.problem.usage import GroupLoad, backups_by_section, nominal_load
from vnfr_bench.report.plans.cells import Pick, price
from vnfr_bench.report.plans.rescue import Rescue, rescue


@dataclass(frozen=True, eq=False)
class Detour:
    """One of a chain's distinct backups. ``section`` is any of those that it serves."""

    section: Section
    backup: Backup
    number: int
    """Among those of its chain, from 1."""
    latency: float
    """From end to end."""
    used_in: list["Event"] = field(default_factory=list)
    """Those in which it carries traffic."""


@dataclass(eq=False)
class Event:
    """One failure. A crash of any function of one section is one event, since all act alike."""

    failure: Failure
    name: Pick
    switched: list[Detour] = field(default_factory=list)
    """The backups that carry traffic, overloaded ones too."""
    stay: list[str] = field(default_factory=list)
    """The chains that lose an instance, and go on as they are on those that are left."""
    down: dict[str, Cause] = field(default_factory=dict)
    fatal: list[str] = field(default_factory=list)
    crashed: Section | None = None
    load: Load = field(default_factory=Load)
    """What each arc and pool carries beyond today's traffic, wherever that is anything."""


class Peak(NamedTuple):
    load: float
    event: Event


@dataclass(frozen=True)
class Facts:
    reading: Reading
    instance: Instance
    """With the traffic that was planned for. The ``reading`` has today's."""
    result: Result
    cost: Cost | None
    """None without a plan."""
    findings: Replay
    sections: Sequence[Section]
    detours: Sequence[Detour]
    reasons: Mapping[SectionKey, str]
    """Why a section has no backup."""
    events: Sequence[Event]
    """Every site, link, risk and lost instance, and then the crashes."""
    worst: Mapping[Hop, Peak]
    """For each arc with any backup load, the highest."""
    worst_pools: Mapping[Pool, Peak]
    reserved: Mapping[Hop, float]
    """What the plan's protection needs on each arc."""
    bandwidth: Mapping[Hop, float]
    """What is free for backups on each arc, with the plan's modules."""
    latency: Mapping[str, float]
    """Of each chain today."""
    rescue: Rescue | None

    @property
    def has_plan(self) -> bool:
        return self.cost is not None

    @property
    def is_fixed(self) -> bool:
        """Whether a section has one backup for all its failures."""
        return self.result.scheme != "failure"

    @property
    def has_availability(self) -> bool:
        return bool(self.has_plan and self.instance.chains and self.instance.unavailability)

    @cached_property
    def opened(self) -> Sequence[str]:
        return opened_sites(self.instance, self.result.plan)

    @cached_property
    def chain_name(self) -> Mapping[str, Pick]:
        return {id_: Pick.of(id_, "chain", index) for index, id_ in enumerate(self.instance.chain)}

    @cached_property
    def event(self) -> Mapping[Failure, Event]:
        return {event.failure: event for event in self.events}

    @cached_property
    def left_out(self) -> Mapping[tuple[str, Failure], str]:
        """The ``reasons``, by chain and failure."""
        rejected = (section for section in self.sections if section.key in self.reasons)
        return {(s.chain, failure): self.reasons[s.key] for s in rejected for failure in s.answers}

    def is_at_end(self, failure: Failure, chain: str) -> bool:
        path = self.instance.chain[chain].path
        return path[0] in failure.nodes or path[-1] in failure.nodes

    def money(self, amount: float) -> str:
        return f"{price(amount)} {self.reading.currency}".strip()

    def priced(self, heading: str) -> str:
        return f"{heading} ({self.reading.currency})" if self.reading.currency else heading


def gather(reading: Reading, result: Result) -> Facts:
    today, plan, growth = reading.instance, result.plan, result.growth
    cost, findings = _checked_cost(today, result), replay(today, plan, growth=growth)
    instance, capacity = grown(today, growth), capacities_at(today, plan, growth)
    sections = instance.sections_under(plan.scheme)
    # Traffic never enters a detached loop.
    walks = [replace(backup, loop=()) if backup.loop else backup for backup in plan.backups]
    backups = backups_by_section(instance, replace(plan, backups=tuple(walks)))
    latency = {chain.id: _latency(instance, chain.path) for chain in instance.chains}
    detours = _detours(instance, sections, backups, latency)

    answering: dict[Failure, list[Section]] = defaultdict(list)
    for section in sections:
        for failure in section.answers:
            answering[failure].append(section)
    if plan.scheme != "failure":
        for lost in lost_instances(instance, sections, backups, capacity):
            answering[lost.failure] += lost.switched
    events = _events(instance, sections, answering, findings)
    for event in events:
        called = [detours[s.key] for s in answering.get(event.failure, ()) if s.key in detours]
        _switch(instance, event, called, frees=plan.scheme == "failure")
    worst = _peaks((event, event.load.arcs) for event in events)
    worst = {hop: peak for hop, peak in worst.items() if metered(instance, hop) == hop}

    rejected = result.diagnosis.unprotectable if result.diagnosis else plan.rejected
    reserved = {hop: load for hop, (load, _) in worst.items()}
    if plan.scheme != "failure" and cost:  # by groups, not failures
        peaks = peak_load(instance, plan, result.protection).arcs
        reserved = {hop: load for hop, load in peaks.items() if metered(instance, hop) == hop}
    return Facts(
        reading,
        instance,
        result,
        cost,
        findings,
        sections,
        list(dict.fromkeys(detours.values())),
        {key: rejection.reason for rejection in rejected for key in rejection.keys},
        events,
        worst,
        _peaks((event, event.load.pools) for event in events),
        reserved,
        capacity.arcs,
        latency,
        rescue(instance, result, findings),
    )


def metered(instance: Instance, hop: Hop) -> Hop:
    """The arc that has the figures: itself, or the other half of its circuit."""
    circuit = instance.circuits.get(hop[0]) or instance.circuits.get(hop[1])
    if circuit is None:
        return hop
    first = circuit.ends[0], circuit.id
    return first if circuit.whole(hop) == circuit.ends else first[::-1]


def _peaks(loads: Iterable[tuple[Event, Mapping[Hop, float]]]) -> dict[Hop, Peak]:
    worst: dict[Hop, Peak] = {}
    for event, own in loads:
        for where, load in own.items():
            if where not in worst or load > worst[where].load:
                worst[where] = Peak(load, event)
    return worst


def _checked_cost(instance: Instance, result: Result) -> Cost | None:
    if not result.has_plan:
        return None
    variant = result.rules, result.protection, None, result.billing, result.growth
    found = check(instance, result.plan, *variant)
    if found.violations:
        raise InputError(f"the plan is not valid for this instance: {found.violations[0]}")
    return found.cost


def _detours(
    instance: Instance,
    sections: Iterable[Section],
    backups: Mapping[SectionKey, Backup],
    today: Mapping[str, float],
) -> dict[SectionKey, Detour]:
    """For each section whose backup changes anything."""
    distinct: dict[str, dict[object, Detour]] = defaultdict(dict)
    detours = {}
    for section in sections:
        backup, own = backups.get(key := section.key), distinct[section.chain]
        if backup is None or (backup.route == section.path and backup.hosts == section.hosts):
            continue
        if (form := (backup.position, backup.hosts, backup.route)) not in own:
            delay = _latency(instance, backup.route) - _latency(instance, section.path)
            own[form] = Detour(section, backup, len(own) + 1, today[section.chain] + delay)
        detours[key] = own[form]
    return detours


def _events(
    instance: Instance, sections: Iterable[Section], answered: Iterable[Failure], findings: Replay
) -> list[Event]:
    failures = [
        *instance.failures,
        *sorted((f for f in answered if f.kind == "instance"), key=lambda failure: failure.where),
    ]
    crashed = {
        crashes[0]: section
        for section in sections
        if (crashes := [failure for failure in section.answers if failure.kind == "function"])
    }
    events = {}
    for index, (failure, section) in enumerate((dict.fromkeys(failures) | crashed).items()):
        name = failure_name(instance, failure)
        if section:
            name = f"crash of {' or '.join(section.types)} in {section.chain}"
        events[failure] = Event(failure, Pick.of(name, "failure", index), crashed=section)
    for fatality in findings.fatal:
        events[fatality.failure].fatal.append(fatality.chain)
    for outage in (outage for outage in findings.outages if outage.failure in events):
        events[outage.failure].down[outage.chain] = outage.cause
    return list(events.values())


def failure_name(instance: Instance, failure: Failure) -> str:
    kind, where = failure.kind, failure.where
    if kind == "instance":
        return f"one instance of {' at '.join(reversed(where))}"
    if kind == "circuit":
        return f"circuit {' – '.join(instance.circuits[where[0]].ends)} ({where[0]})"
    return f"{'site' if kind == 'node' else kind} {' – '.join(where)}"


def _switch(instance: Instance, event: Event, called: Iterable[Detour], frees: bool) -> None:
    """Fill in who moves. With ``frees``, a chain that moves or goes down gives up its path."""
    idle = {*event.fatal, *(c for c, why in event.down.items() if "overloaded" not in why)}
    event.switched = [detour for detour in called if detour.section.chain not in idle]
    gone = {*event.fatal, *event.down, *(detour.section.chain for detour in event.switched)}
    if event.failure.kind == "instance":
        event.stay = [c.id for c in instance.touched[event.failure] if c.id not in gone]
    load = Load()
    for detour in event.switched:
        section, backup = detour.section, detour.backup
        load.add(section.rate, backup.hops, zip(backup.hosts, section.types, strict=True))
        detour.used_in.append(event)
    touched = instance.touched.get(event.failure, ()) if frees else ()
    released = nominal_load(chain for chain in touched if chain.id in gone)
    if frees and event.failure.kind == "instance":
        node, type_ = event.failure.where
        released.pools[node, type_] -= instance.function[type_].max_rate
        load.pools[node, type_] += 0
    event.load = GroupLoad(load, released).extra


def _latency(instance: Instance, walk: Sequence[str]) -> float:
    return fsum([instance.arc[hop].latency for hop in pairwise(walk)])
