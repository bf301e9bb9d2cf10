"""The checker: it reads a plan against the problem's definition, and shares nothing with a MILP."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import fsum

from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.section import Section, SectionKey, section_name
from vnfr_bench.problem.settings import (
    Protection,
    Rules,
    Scheme,
    require_choice,
    require_compatible,
)
from vnfr_bench.problem.usage import Cost, cost_of, peak_load, pool_capacities


@dataclass(frozen=True)
class Check:
    """The checker's findings."""

    violations: tuple[str, ...]
    unprotected: tuple[SectionKey, ...]
    cost: Cost | None
    """None where the plan names something that the instance does not have."""

    @property
    def valid(self) -> bool:
        """Whatever the plan holds obeys the rules, though it may leave sections out."""
        return not self.violations

    @property
    def complete(self) -> bool:
        return not self.unprotected


def check(
    instance: Instance,
    plan: Plan,
    rules: Rules = "strict",
    protection: Protection = "dedicated",
    scheme: Scheme | None = None,
) -> Check:
    """Validate ``plan``, by default under its own scheme, and recompute its cost."""
    sections = sections_for(instance, plan, scheme)
    plan = replace(plan, scheme=scheme or plan.scheme)
    require_choice("rules", rules)
    require_choice("protection", protection)
    require_compatible(rules, plan.scheme)
    backups = {backup.key: backup for backup in plan.backups}
    unprotected = tuple(s.key for s in sections if s.key not in backups)
    if strangers := (*_unknown_references(instance, plan), *_misfits(sections, plan)):
        return Check(strangers, unprotected, None)

    violations = list(_repeats(plan))
    for section in sections:
        if backup := backups.get(section.key):
            faults = _backup_faults(instance, section, backup, rules)
            violations += (f"{section.name}: {fault}" for fault in faults)
    violations += _overloads(instance, plan, protection)
    return Check(tuple(violations), unprotected, cost_of(instance, plan))


def sections_for(instance: Instance, plan: Plan, scheme: Scheme | None) -> tuple[Section, ...]:
    require_type("instance", instance, Instance, "read_instance")
    require_type("plan", plan, Plan, "result.plan")
    return instance.sections_under(scheme or plan.scheme)


def route_latency(instance: Instance, backup: Backup) -> float:
    return fsum(instance.arc[hop].latency for hop in backup.hops)


def _unknown_references(instance: Instance, plan: Plan) -> Iterator[str]:
    for install in plan.installs:
        if install.node not in instance.node:
            yield f"installs: unknown node {install.node!r}"
        if install.type not in instance.function:
            yield f"installs: unknown function type {install.type!r}"
    for backup in plan.backups:
        name = section_name(backup.key)
        for host in backup.hosts:
            if host not in instance.node:
                yield f"{name}: unknown host {host!r}"
        for tail, head in backup.hops:
            if (tail, head) not in instance.arc:
                yield f"{name}: there is no arc from {tail!r} to {head!r}"


def _misfits(sections: tuple[Section, ...], plan: Plan) -> Iterator[str]:
    """What shows that the plan was made for other sections."""
    sizes = {section.key: len(section.hosts) for section in sections}
    under = f"under scheme={plan.scheme}"
    for key in (*(b.key for b in plan.backups), *(r.key for r in plan.rejected)):
        if key not in sizes:
            yield f"{section_name(key)}: the instance has no such section {under}"
    for backup in plan.backups:
        name, given = section_name(backup.key), len(backup.hosts)
        if (size := sizes.get(backup.key, given)) != given:
            yield f"{name}: {under} it needs a host for each function, {size} in all, not {given}"
        if backup.hosts[0] != backup.node:
            yield f"{name}: its node, {backup.node!r}, must be the first of its nodes"


def _repeats(plan: Plan) -> Iterator[str]:
    entries = Counter((*(b.key for b in plan.backups), *(r.key for r in plan.rejected)))
    for key, count in entries.items():
        if count > 1:
            yield f"{section_name(key)}: listed {count} times among the backups and the rejected"


def _backup_faults(
    instance: Instance, section: Section, backup: Backup, rules: Rules
) -> Iterator[str]:
    for host, nominal in zip(backup.hosts, section.hosts, strict=True):
        if host == nominal:
            yield f"the backup host {host} is the nominal host"
    if backup.route[:1] != (section.origin,) or backup.route[-1:] != (section.destination,):
        yield f"the route must run from {section.origin} to {section.destination}"
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        yield f"the route takes {show(latency)} against a bound of {show(section.max_latency)}"
    yield from (_paper_faults if rules == "paper" else _strict_faults)(section, backup)


def _paper_faults(section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop and (len(backup.loop) < 3 or backup.loop[0] != backup.loop[-1]):
        yield "the loop is not a cycle"
    for hop, uses in Counter(backup.hops).items():
        if uses > 1:
            yield f"arc {hop[0]} -> {hop[1]} is used {uses} times"
        if hop in section.hops:
            yield f"arc {hop[0]} -> {hop[1]} is on the nominal path"
    if not any(backup.node in hop for hop in backup.hops):
        yield f"the host {backup.node} touches no arc of the route"


def _strict_faults(section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop:
        yield "strict rules allow no detached loop"
    if (missed := backup.missed_host()) is not None:
        after = " after the host before it" * (missed in backup.route)
        yield f"the host {missed} is not on the route{after}"
    links, nodes = section.banned_links, section.banned_nodes
    for link in dict.fromkeys(map(link_of, backup.hops)):
        if link in links and link in map(link_of, section.hops):
            yield f"link {link[0]} - {link[1]} is on the nominal path"
        elif link in links:
            risk = next(risk for risk in section.risks if link in risk.links)
            yield f"link {link[0]} - {link[1]} shares {risk} with the nominal path"
    for node in dict.fromkeys(backup.route):
        if node in nodes and node in section.inner:
            yield f"the route crosses {node}, an inner node of the nominal path"
        elif node in nodes:
            risk = next(risk for risk in section.risks if node in risk.nodes)
            yield f"the route crosses {node}, which shares {risk} with the nominal path"


def _overloads(instance: Instance, plan: Plan, protection: Protection) -> Iterator[str]:
    placed: Counter[str] = Counter()
    for install in plan.installs:
        placed[install.node] += install.count
    for node, count in placed.items():
        if count > (slots := instance.node[node].slots):
            yield f"node {node} gets {count} new instances but has {slots} slots"

    load = peak_load(instance, plan, protection)
    for (tail, head), traffic in load.arcs.items():
        if exceeds(traffic, limit := instance.arc[tail, head].bandwidth):
            yield f"arc {tail} -> {head} carries {show(traffic)} but has bandwidth {show(limit)}"
    capacity = pool_capacities(instance, plan)
    for (node, type_), traffic in load.pools.items():
        if exceeds(traffic, limit := capacity[node, type_]):
            yield f"{type_} at {node} takes {show(traffic)} but has capacity {show(limit)}"
