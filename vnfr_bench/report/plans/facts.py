"""What each failure does under a plan: who switches, who goes down, and what the links carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import fsum

from vnfr_bench.problem import (
    Backup,
    Cost,
    Failure,
    Hop,
    InputError,
    Instance,
    Load,
    Replay,
    Result,
    Section,
    SectionKey,
    check,
    link_of,
    peak_load,
    replay,
)
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.analysis.shared_instances import lost_instances
from vnfr_bench.problem.usage import GroupLoad, backups_by_section, capacities, nominal_load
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
    used_in: list[int] = field(default_factory=list)
    """The numbers of the events in which it carries traffic."""


@dataclass
class Event:
    """One failure. A crash of any function of one section is one event, since all act alike."""

    failure: Failure
    switched: list[Detour] = field(default_factory=list)
    """The backups that carry traffic, overloaded ones too."""
    stay: list[str] = field(default_factory=list)
    """The chains that lose an instance, and go on as they are on those that are left."""
    down: dict[str, Cause] = field(default_factory=dict)
    fatal: list[str] = field(default_factory=list)
    crashed: Section | None = None
    load: Mapping[Hop, float] = field(default_factory=dict)
    """What each arc carries beyond today's traffic, wherever that is anything."""


@dataclass(frozen=True)
class Facts:
    instance: Instance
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
    worst: Mapping[Hop, tuple[float, int]]
    """For each arc with any backup load, the highest, and the number of its event."""
    reserved: Mapping[Hop, float]
    """Under ``billing=peak``, what is paid for on each arc."""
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


def gather(instance: Instance, result: Result) -> Facts:
    plan, cost = result.plan, _checked_cost(instance, result)
    findings, sections = replay(instance, plan), instance.sections_under(plan.scheme)
    # Traffic never enters a detached loop.
    walks = [replace(backup, loop=()) if backup.loop else backup for backup in plan.backups]
    backups = backups_by_section(instance, replace(plan, backups=tuple(walks)))
    capacity = capacities(instance, plan)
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
    worst: dict[Hop, tuple[float, int]] = {}
    for number, event in enumerate(events):
        called = [detours[s.key] for s in answering.get(event.failure, ()) if s.key in detours]
        _switch(instance, event, called, frees=plan.scheme == "failure")
        for detour in event.switched:
            detour.used_in.append(number)
        for hop, load in event.load.items():
            if hop not in worst or load > worst[hop][0]:
                worst[hop] = load, number

    rejected = result.diagnosis.unprotectable if result.diagnosis else plan.rejected
    reserved = {hop: load for hop, (load, _) in worst.items()}
    if plan.scheme != "failure" and cost and result.billing == "peak":  # by groups, not failures
        reserved = peak_load(instance, plan, result.protection).arcs
    return Facts(
        instance,
        result,
        cost,
        findings,
        sections,
        list(dict.fromkeys(detours.values())),
        {key: rejection.reason for rejection in rejected for key in rejection.keys},
        events,
        worst,
        reserved,
        capacity.arcs,
        latency,
        rescue(instance, result, findings),
    )


def _checked_cost(instance: Instance, result: Result) -> Cost | None:
    if not result.has_plan:
        return None
    found = check(instance, result.plan, result.rules, result.protection, billing=result.billing)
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
        *(Failure("node", (node,), nodes=(node,)) for node in sorted(instance.node)),
        *(Failure("link", link, (link,)) for link in sorted(set(map(link_of, instance.arc)))),
        *(Failure("risk", (risk.id,), risk.links, risk.nodes) for risk in instance.risks),
        *sorted((f for f in answered if f.kind == "instance"), key=lambda failure: failure.where),
    ]
    events = {failure: Event(failure) for failure in failures}
    for section in sections:
        if crashes := [failure for failure in section.answers if failure.kind == "function"]:
            events[crashes[0]] = Event(crashes[0], crashed=section)
    for fatality in findings.fatal:
        events[fatality.failure].fatal.append(fatality.chain)
    for outage in (outage for outage in findings.outages if outage.failure in events):
        events[outage.failure].down[outage.chain] = outage.cause
    return list(events.values())


def _switch(instance: Instance, event: Event, called: Iterable[Detour], frees: bool) -> None:
    """Fill in who moves. With ``frees``, a chain that moves or goes down gives up its path."""
    idle = {*event.fatal, *(c for c, why in event.down.items() if "overloaded" not in why)}
    event.switched = [detour for detour in called if detour.section.chain not in idle]
    gone = {*event.fatal, *event.down, *(detour.section.chain for detour in event.switched)}
    if event.failure.kind == "instance":
        event.stay = [c.id for c in instance.touched[event.failure] if c.id not in gone]
    load = Load()
    for detour in event.switched:
        load.add(detour.section.rate, pairwise(detour.backup.route), ())
    touched = instance.touched.get(event.failure, ()) if frees else ()
    event.load = GroupLoad(load, nominal_load(c for c in touched if c.id in gone)).extra.arcs


def _latency(instance: Instance, walk: Sequence[str]) -> float:
    return fsum([instance.arc[hop].latency for hop in pairwise(walk)])
