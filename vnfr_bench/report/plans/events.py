"""What happens in each failure: which chains switch, which go down, and what is loaded."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import fsum

from vnfr_bench.problem import (
    Backup,
    Chain,
    Failure,
    Instance,
    Load,
    Replay,
    Scheme,
    Section,
)
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.fatal import takes_an_end
from vnfr_bench.problem.usage import (
    GroupLoad,
    load_of,
    nominal_load,
    released_by,
)
from vnfr_bench.report.plans.cells import MapLink


@dataclass(frozen=True, eq=False, slots=True)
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
    name: MapLink
    switched: list[Detour] = field(default_factory=list)
    """The backups that carry traffic, overloaded ones too."""
    stay: list[str] = field(default_factory=list)
    """The chains that lose an instance, and go on as they are on those that are left."""
    down: dict[str, Cause] = field(default_factory=dict)
    fatal: list[str] = field(default_factory=list)
    crashed: Section | None = None
    load: Load = field(default_factory=Load)
    """What each arc and pool carries beyond the nominal traffic, wherever that is anything."""


def detours_of(
    instance: Instance,
    sections: Iterable[Section],
    backups: Iterable[Backup | None],
    today: Mapping[str, float],
) -> list[Detour | None]:
    """For each section; None where it has no backup, or that changes nothing."""
    distinct: dict[str, dict[object, Detour]] = defaultdict(dict)

    def detour_for(section: Section, backup: Backup) -> Detour | None:
        if backup.route == section.path and backup.hosts == section.hosts:
            return None
        known = distinct[section.chain]
        if (form := (backup.position, backup.hosts, backup.route)) not in known:
            delay = latency_of(instance, backup.route) - latency_of(instance, section.path)
            known[form] = Detour(section, backup, len(known) + 1, today[section.chain] + delay)
        return known[form]

    by_backup: dict[int, Detour | None] = {}
    detours = []
    for section, backup in zip(sections, backups, strict=True):
        if backup and id(backup) not in by_backup:
            by_backup[id(backup)] = detour_for(section, backup)
        detours.append(by_backup.get(id(backup)))
    return detours


def events_of(
    instance: Instance, sections: Iterable[Section], answered: Iterable[Failure], findings: Replay
) -> list[Event]:
    """``sections`` are those whose functions can crash."""
    failures = [
        *instance.failures,
        *sorted(
            (failure for failure in answered if failure.kind == "instance"),
            key=lambda failure: failure.where,
        ),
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
        events[failure] = Event(failure, MapLink.of(name, "failure", index), crashed=section)
    for fatality in findings.fatal:
        events[fatality.failure].fatal.append(fatality.chain)
    for outage in (outage for outage in findings.outages if outage.failure in events):
        events[outage.failure].down[outage.chain] = outage.cause
    return list(events.values())


def failure_name(instance: Instance, failure: Failure) -> str:
    kind = failure.kind
    where = failure.where
    if kind == "instance":
        return f"one instance of {' at '.join(reversed(where))}"
    if kind == "circuit":
        return f"circuit {' – '.join(instance.circuits[where[0]].ends)} ({where[0]})"
    return f"{'site' if kind == 'node' else kind} {' – '.join(where)}"


def is_at_end(failure: Failure, chain: Chain, scheme: Scheme) -> bool:
    """Whether it leaves the chain no source, or no destination, that the scheme may use."""
    if scheme == "failure":
        return takes_an_end(failure, chain)
    return chain.path[0] in failure.nodes or chain.path[-1] in failure.nodes


def switch(instance: Instance, event: Event, called: Iterable[Detour], frees: bool) -> None:
    """Fill in which of the ``called`` backups carry traffic in ``event``, and what they load.

    With ``frees``, a chain that switches or goes down gives up its nominal path.
    """
    idle = {*event.fatal, *(chain for chain, why in event.down.items() if "overloaded" not in why)}
    event.switched = [detour for detour in called if detour.section.chain not in idle]
    gone = {*event.fatal, *event.down, *(detour.section.chain for detour in event.switched)}
    if event.failure.kind == "instance":
        event.stay = [chain.id for chain in instance.touched[event.failure] if chain.id not in gone]
    for detour in event.switched:
        detour.used_in.append(event)
    load = load_of((detour.section, detour.backup) for detour in event.switched)
    released = _released(instance, event.failure, gone) if frees else Load()
    if frees and event.failure.kind == "instance":
        node, type_ = event.failure.where
        load.pools[node, type_] += 0  # so that the pool is counted even if nothing switches to it
    event.load = GroupLoad(load, released).extra


def _released(instance: Instance, failure: Failure, gone: set[str]) -> Load:
    """What the chains that are ``gone`` give up, less any instance that is lost."""
    touched = instance.touched.get(failure, ())
    leaving = [chain for chain in touched if chain.id in gone]
    if len(leaving) == len(touched):
        return released_by(instance, failure)
    released = nominal_load(leaving)
    if failure.kind == "instance":
        node, type_ = failure.where
        released.pools[node, type_] -= instance.function[type_].max_rate
    return released


def latency_of(instance: Instance, walk: Sequence[str]) -> float:
    return fsum([instance.arc[hop].latency for hop in pairwise(walk)])
