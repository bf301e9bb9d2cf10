"""The replay: make every single failure happen in turn, and see which chains go down.

It holds each backup route against what has failed, and takes no notice of what a section bans.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from vnfr_bench.problem.check import route_latency, sections_for
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.findings import Cause, Fatality, Loss, Outage, Replay
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.settings import Scheme
from vnfr_bench.problem.usage import Load, load_of, pool_capacities

_Fault = tuple[Cause, str]


def replay(instance: Instance, plan: Plan, scheme: Scheme | None = None) -> Replay:
    """Replay every single failure against any plan, valid or not, by default under its scheme."""
    sections = sections_for(instance, plan, scheme)
    keys = {section.key for section in sections}
    # Traffic never enters a detached loop, so the replay does not see one.
    backups = {b.key: replace(b, loop=()) if b.loop else b for b in plan.backups if b.key in keys}
    installs = tuple(install for install in plan.installs if install.type in instance.function)
    capacity = pool_capacities(instance, Plan(installs))
    defects = {s.key: _defect(instance, s, backups.get(s.key)) for s in sections}

    switching: dict[Failure, list[Section]] = defaultdict(list)
    answered: dict[str, set[Failure]] = defaultdict(set)
    for section in sections:
        for failure in section.answers:
            if failure not in instance.fatal[section.chain]:
                switching[failure].append(section)
                answered[section.chain].add(failure)
    losses = tuple(
        Loss(failure, key, *fault)
        for failure, switched in switching.items()
        for key, fault in _switch(instance, failure, switched, backups, defects, capacity)
    )

    outages = [Outage(loss.failure, loss.section[0], loss.cause) for loss in losses]
    fatal, exposed = [], {}
    for chain, touches in ((c.id, instance.hazards.touches(c.path)) for c in instance.chains):
        beyond = [failure for failure in touches if failure not in answered[chain]]
        exposed[chain] = tuple(failure.where[0] for failure in beyond if failure.kind == "node")
        for failure in beyond:
            if failure in instance.fatal[chain]:
                fatal.append(Fatality(failure, chain))
            else:
                outages.append(Outage(failure, chain, "no section answers it"))

    parts = len(set(map(link_of, instance.arc))) + len(instance.nodes) + len(instance.risks)
    return Replay(
        failures=parts + sum(len(chain.functions) for chain in instance.chains),
        backups=len(backups),
        surviving=len(backups.keys() - {loss.section for loss in losses}),
        losses=losses,
        exposed=exposed,
        outages=tuple(outages),
        fatal=tuple(fatal),
        chains=len(instance.chains),
    )


def _switch(
    instance: Instance,
    failure: Failure,
    sections: list[Section],
    backups: Mapping[SectionKey, Backup],
    defects: Mapping[SectionKey, _Fault | None],
    capacity: dict[Pool, float],
) -> Iterator[tuple[SectionKey, _Fault]]:
    """The sections that are lost when all of these take to their backups."""
    nodes = set(failure.nodes)
    hops = {hop for link in failure.links for hop in (link, link[::-1])}
    running = []
    for section in sections:
        if fault := defects[section.key]:
            yield section.key, fault
        elif nodes.isdisjoint((backup := backups[section.key]).route) and hops.isdisjoint(
            backup.hops
        ):
            running.append((section, backup))
        else:
            yield section.key, ("route crosses the failure", " -> ".join(backup.route))
    overloads = dict(_overloads(instance, capacity, load_of(running)))
    for section, backup in running if overloads else ():
        used = [("arc", *hop) for hop in backup.hops]
        used += [("pool", *pool) for pool in zip(backup.hosts, section.types, strict=True)]
        if fault := next(filter(None, map(overloads.get, used)), None):
            yield section.key, fault


def _defect(instance: Instance, section: Section, backup: Backup | None) -> _Fault | None:
    """What stops a backup from working, whatever has failed."""
    if backup is None:
        return "no backup", "the plan leaves it out"
    if len(backup.hosts) != len(section.hosts):
        return "no backup", f"hosts for {len(backup.hosts)} of {len(section.hosts)} functions"
    ends = (section.origin, section.destination)
    if backup.route[:1] + backup.route[-1:] != ends or any(
        hop not in instance.arc for hop in backup.hops
    ):
        return "broken route", f"it is not a path from {ends[0]} to {ends[1]}"
    if (missed := backup.missed_host()) is not None:
        in_turn = " in its turn" * (missed in backup.route)
        route = " -> ".join(backup.route)
        return "host not on the route", f"{route} never reaches {missed}{in_turn}"
    for host, nominal in zip(backup.hosts, section.hosts, strict=True):
        if host == nominal:
            return "host is the nominal host", host
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        return "route too slow", f"{show(latency)} against a bound of {show(section.max_latency)}"
    return None


def _overloads(
    instance: Instance, capacity: dict[Pool, float], load: Load
) -> Iterator[tuple[tuple[str, str, str], _Fault]]:
    for (tail, head), traffic in load.arcs.items():
        if exceeds(traffic, limit := instance.arc[tail, head].bandwidth):
            detail = f"{tail} -> {head}: {show(traffic)} of {show(limit)}"
            yield ("arc", tail, head), ("arc overloaded", detail)
    for (node, type_), traffic in load.pools.items():
        if exceeds(traffic, limit := capacity[node, type_]):
            detail = f"{type_} at {node}: {show(traffic)} of {show(limit)}"
            yield ("pool", node, type_), ("function overloaded", detail)
