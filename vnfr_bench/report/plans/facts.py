"""What each failure does under a plan: who switches, who goes down, and what the links carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import fsum

from vnfr_bench.problem import (
    Backup,
    Check,
    Failure,
    Hop,
    InputError,
    Instance,
    Replay,
    Result,
    Section,
    SectionKey,
    check,
    link_of,
    replay,
)
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.usage import load_of


@dataclass
class Event:
    """One failure. A crash of any function of one section is one event, since all act alike."""

    failure: Failure
    switched: list[Section] = field(default_factory=list)
    """The sections whose backups carry traffic, overloaded ones too."""
    down: dict[str, Cause] = field(default_factory=dict)
    fatal: list[str] = field(default_factory=list)
    crashed: Section | None = None


@dataclass(frozen=True)
class Facts:
    instance: Instance
    result: Result
    checked: Check
    findings: Replay
    sections: Sequence[Section]
    backups: Mapping[SectionKey, Backup]
    reasons: Mapping[SectionKey, str]
    """Why a section has no backup."""
    events: Sequence[Event]
    """Every site, link and risk, and then the crashes."""
    worst: Mapping[Hop, tuple[float, int]]
    """For each arc with any backup load, the highest, and the number of its event."""
    latency: Mapping[str, float]
    """Of each chain today."""

    @property
    def has_plan(self) -> bool:
        return self.result.status in ("optimal", "feasible", "partial")

    def latency_on_backup(self, section: Section) -> float:
        """From end to end."""
        detour = _latency(self.instance, self.backups[section.key].route)
        return self.latency[section.chain] - _latency(self.instance, section.path) + detour


def gather(instance: Instance, result: Result) -> Facts:
    plan = result.plan
    checked = check(instance, plan, result.rules, result.protection)
    if checked.violations:
        raise InputError(f"the plan is not valid for this instance: {checked.violations[0]}")
    findings, sections = replay(instance, plan), instance.sections_under(plan.scheme)
    # Traffic never enters a detached loop.
    backups = {b.key: replace(b, loop=()) if b.loop else b for b in plan.backups}
    rejected = result.diagnosis.unprotectable if result.diagnosis else plan.rejected
    events = _events(instance, sections, backups, findings)
    worst: dict[Hop, tuple[float, int]] = {}
    for number, event in enumerate(events):
        for hop, load in load_of((s, backups[s.key]) for s in event.switched).arcs.items():
            if hop not in worst or load > worst[hop][0]:
                worst[hop] = load, number
    return Facts(
        instance,
        result,
        checked,
        findings,
        sections,
        backups,
        {rejection.key: rejection.reason for rejection in rejected},
        events,
        worst,
        {chain.id: _latency(instance, chain.path) for chain in instance.chains},
    )


def _events(
    instance: Instance,
    sections: Iterable[Section],
    backups: Mapping[SectionKey, Backup],
    findings: Replay,
) -> list[Event]:
    failures = [
        *(Failure("node", (node,), nodes=(node,)) for node in sorted(instance.node)),
        *(Failure("link", link, (link,)) for link in sorted(set(map(link_of, instance.arc)))),
        *(Failure("risk", (risk.id,), risk.links, risk.nodes) for risk in instance.risks),
    ]
    events = {failure: Event(failure) for failure in failures}
    answering: dict[Failure, list[Section]] = defaultdict(list)
    for section in sections:
        crash = next(failure for failure in section.answers if failure.kind == "function")
        events[crash] = Event(crash, crashed=section)
        for failure in section.answers if section.key in backups else ():
            answering[failure].append(section)
    for fatality in findings.fatal:
        events[fatality.failure].fatal.append(fatality.chain)
    for outage in (outage for outage in findings.outages if outage.failure in events):
        events[outage.failure].down[outage.chain] = outage.cause
    for failure, event in events.items():
        idle = {*event.fatal, *(c for c, why in event.down.items() if "overloaded" not in why)}
        event.switched += (section for section in answering[failure] if section.chain not in idle)
    return list(events.values())


def _latency(instance: Instance, walk: Sequence[str]) -> float:
    return fsum(instance.arc[hop].latency for hop in pairwise(walk))
