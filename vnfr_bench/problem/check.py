"""The checker: it reads a plan against the problem's definition, and shares nothing with a MILP."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.growth import capacities_at, grown
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import Hop, link_of
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup, Plan, Rejection
from vnfr_bench.problem.section import Section, SectionKey, section_name
from vnfr_bench.problem.settings import (
    Billing,
    Protection,
    Rules,
    Scheme,
    implied,
    require_choice,
    require_compatible,
)
from vnfr_bench.problem.usage import (
    Cost,
    GroupLoad,
    Load,
    backups_by_section,
    cost_of,
    group_loads,
    peak_of,
    route_latency,
)


@dataclass(frozen=True)
class Check:
    """The checker's findings.

    Attributes:
        violations: A sentence for each rule that the plan breaks.
        unprotected: The sections without a backup.
        cost: Recomputed, by kind and in ``total``. None where the plan names something that the
            instance does not have.
    """

    violations: tuple[str, ...]
    unprotected: tuple[SectionKey, ...]
    cost: Cost | None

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
    protection: Protection | None = None,
    scheme: Scheme | None = None,
    billing: Billing | None = None,
    growth: float = 1,
) -> Check:
    """Hold a plan against every rule, and recompute its cost.

    Args:
        instance: The network and its chains.
        plan: From any source.
        rules: ``strict`` or ``paper``.
        protection: ``dedicated``, unless given or implied by the scheme.
        scheme: By default the plan's own.
        billing: ``route``, unless given or implied by the scheme.
        growth: The factor on every chain's rate. The plan must make room for the added traffic too.
    """
    require_inputs(instance, plan)
    instance, capacity = grown(instance, growth), capacities_at(instance, plan, growth)
    sections = instance.sections_under(scheme or plan.scheme)
    plan = replace(plan, scheme=scheme or plan.scheme)
    require_choice("rules", rules)
    sharing: Protection = implied("protection", protection, plan.scheme)
    billing = implied("billing", billing, plan.scheme)
    require_compatible(rules, plan.scheme)
    backups = backups_by_section(instance, plan)
    unprotected = tuple(s.key for s in sections if s.key not in backups)
    if strangers := (*_unknown_references(instance, plan), *_misfits(sections, plan)):
        return Check(strangers, unprotected, None)

    violations = list(_repeats(plan))
    for section in sections:
        if backup := backups.get(section.key):
            faults = _backup_faults(instance, section, backup, rules)
            violations += (f"{section.name}: {fault}" for fault in faults)
    loads = list(group_loads(instance, plan.scheme, backups, sharing))
    violations += _beyond_limits(instance, plan)
    violations += (*standing_overloads(instance, capacity), *_overloads(instance, capacity, loads))
    cost = cost_of(instance, plan, peak_of(loads) if billing == "peak" else None)
    return Check(tuple(violations), unprotected, cost)


def require_inputs(instance: Instance, plan: Plan) -> None:
    require_type("instance", instance, Instance, "read_instance")
    require_type("plan", plan, Plan, "result.plan")


def standing_overloads(instance: Instance, capacity: Load) -> Iterator[str]:
    """Where grown traffic has left less than nothing."""
    for hop, left in capacity.arcs.items():
        if left < 0:
            name = instance.link_name(hop, " -> ")
            yield f"arc {name} lacks {show(-left)} of bandwidth without any failure"
    for (node, type_), left in capacity.pools.items():
        if left < 0:
            yield f"{type_} at {node} lacks {show(-left)} of capacity without any failure"


def _unknown_references(instance: Instance, plan: Plan) -> Iterator[str]:
    for install in plan.installs:
        if install.node not in instance.node:
            yield f"installs: unknown node {install.node!r}"
        if install.type not in instance.function:
            yield f"installs: unknown function type {install.type!r}"
    for modules in plan.upgrades:
        if link_of(modules.link) not in instance.upgrade:
            yield f"upgrades: link {instance.link_name(modules.link)} has no upgrade"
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
    for key in _listed(plan):
        if key not in sizes:
            cure = "; list its failures" * (plan.scheme == "failure" and len(key) == 2)
            yield f"{section_name(key)}: the instance has no such section {under}{cure}"
    for backup in plan.backups:
        name, given = section_name(backup.key), len(backup.hosts)
        if (size := sizes.get(backup.keys[0], given)) != given:
            yield f"{name}: {under} it needs a host for each function, {size} in all, not {given}"
        if backup.nodes and backup.nodes[0] != backup.node:
            yield f"{name}: its node, {backup.node!r}, must be the first of its nodes"


def _listed(plan: Plan) -> Iterator[SectionKey]:
    entries: tuple[Backup | Rejection, ...] = (*plan.backups, *plan.rejected)
    return (key for entry in entries for key in entry.keys)


def _repeats(plan: Plan) -> Iterator[str]:
    for key, count in Counter(_listed(plan)).items():
        if count > 1:
            yield f"{section_name(key)}: listed {count} times among the backups and the rejected"


def _backup_faults(
    instance: Instance, section: Section, backup: Backup, rules: Rules
) -> Iterator[str]:
    for host, nominal in zip(backup.hosts, section.hosts, strict=True):
        if host == nominal and not section.may_stay:
            yield f"the backup host {host} is the nominal host"
    if backup.route[:1] != (section.origin,) or backup.route[-1:] != (section.destination,):
        yield f"the route must run from {section.origin} to {section.destination}"
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        yield f"the route takes {show(latency)} against a bound of {show(section.max_latency)}"
    yield from (_paper_faults if rules == "paper" else _strict_faults)(instance, section, backup)


def _paper_faults(instance: Instance, section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop and (len(backup.loop) < 3 or backup.loop[0] != backup.loop[-1]):
        yield "the loop is not a cycle"
    for hop, uses in Counter(backup.hops).items():
        if uses > 1:
            yield f"arc {instance.link_name(hop, ' -> ')} is used {uses} times"
        if hop in section.hops:
            yield f"arc {instance.link_name(hop, ' -> ')} is on the nominal path"
    if backup.node is not None and not any(backup.node in hop for hop in backup.hops):
        yield f"the host {backup.node} touches no arc of the route"


def _strict_faults(instance: Instance, section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop:
        yield "strict rules allow no detached loop"
    if (missed := backup.missed_host()) is not None:
        after = " after the host before it" * (missed in backup.route)
        yield f"the host {missed} is not on the route{after}"
    links, nodes = section.banned_links, section.banned_nodes
    if section.failure:
        if not nodes.isdisjoint(backup.route) or not links.isdisjoint(map(link_of, backup.hops)):
            yield "the route crosses the failure"
        return
    free = {circuit.halves[1] for circuit in instance.circuits.values()}
    for link in dict.fromkeys(link for link in map(link_of, backup.hops) if link not in free):
        if link in links and link in map(link_of, section.hops):
            yield f"link {instance.link_name(link)} is on the nominal path"
        elif link in links:
            risk = next(risk for risk in section.risks if link in risk.links)
            yield f"link {instance.link_name(link)} shares {risk} with the nominal path"
    for node in dict.fromkeys(node for node in backup.route if node not in instance.circuits):
        if node in nodes and node in section.inner:
            yield f"the route crosses {node}, an inner node of the nominal path"
        elif node in nodes:
            risk = next(risk for risk in section.risks if node in risk.nodes)
            yield f"the route crosses {node}, which shares {risk} with the nominal path"


def _beyond_limits(instance: Instance, plan: Plan) -> Iterator[str]:
    placed: Counter[str] = Counter()
    for install in plan.installs:
        placed[install.node] += install.count
    for node, count in placed.items():
        if count > (slots := instance.node[node].slots):
            yield f"node {node} gets {count} new instances but has {slots} slots"
    bought: Counter[Hop] = Counter()
    for modules in plan.upgrades:
        bought[link_of(modules.link)] += modules.count
    for link, count in bought.items():
        if (most := instance.upgrade[link].most) is not None and count > most:
            yield f"link {instance.link_name(link)} gets {count} modules but takes {most} at most"


def _overloads(instance: Instance, capacity: Load, loads: Sequence[GroupLoad]) -> Iterator[str]:
    """A line for each arc or pool, with the group that overloads it most."""
    for kind in ("arcs", "pools"):
        limits, worst = getattr(capacity, kind), dict[tuple[str, str], tuple[float, str]]()
        for group in loads:
            released = getattr(group.released, kind)
            for where, traffic in getattr(group.backups, kind).items():
                if exceeds(traffic, limits[where] + (freed := released.get(where, 0.0))):
                    under = f" under {group.failure}" if group.failure else ""
                    worst[where] = max(worst.get(where, (-inf, "")), (traffic - freed, under))
        for (first, second), (extra, under) in worst.items():
            load, limit = show(extra) + " more" * bool(under) + under, show(limits[first, second])
            if kind == "arcs":
                name = instance.link_name((first, second), " -> ")
                yield f"arc {name} carries {load} but has bandwidth {limit}"
            else:
                yield f"{second} at {first} takes {load} but has capacity {limit}"
