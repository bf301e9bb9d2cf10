"""Backups under one failure: which of them work, and which meet an overload."""

from collections.abc import Iterable, Iterator, Sequence

from vnfr_bench.problem.analysis.findings import Cause, Loss
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup
from vnfr_bench.problem.section import Section
from vnfr_bench.problem.usage import Load, route_latency

Fault = tuple[Cause, str]


def switch(
    instance: Instance,
    failure: Failure,
    switching: Iterable[tuple[Section, Backup | None]],
    load: Load,
    capacity: Load,
) -> Iterator[Loss]:
    """The sections that are lost when these take to their backups, beside a ``load`` that stays.

    The backups that work are added to ``load``.
    """
    nodes = set(failure.nodes)
    hops = {hop for link in failure.links for hop in (link, link[::-1])}
    running = []
    for section, backup in switching:
        if backup is None:
            yield Loss(failure, section.key, "no backup", "the plan leaves it out")
        elif fault := defect(instance, section, backup):
            yield Loss(failure, section.key, *fault)
        elif nodes.isdisjoint(backup.route) and hops.isdisjoint(backup.hops):
            running.append((section, backup))
            load.add(section.rate, backup.hops, pools_of(section, backup))
        else:
            yield Loss(failure, section.key, "route crosses the failure", " -> ".join(backup.route))
    overloads = dict(_overloads(load, capacity))
    for section, backup in running if overloads else ():
        used = [("arc", *hop) for hop in backup.hops]
        used += [("pool", *pool) for pool in pools_of(section, backup)]
        if fault := next(filter(None, map(overloads.get, used)), None):
            yield Loss(failure, section.key, *fault)


def pools_of(section: Section, backup: Backup) -> Sequence[tuple[str, str]]:
    return list(zip(backup.hosts, section.types, strict=True))


def defect(instance: Instance, section: Section, backup: Backup) -> Fault | None:
    """What stops a backup from working, whatever has failed."""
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
        if host == nominal and not section.may_stay:
            return "host is the nominal host", host
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        return "route too slow", f"{show(latency)} against a bound of {show(section.max_latency)}"
    return None


def _overloads(load: Load, capacity: Load) -> Iterator[tuple[tuple[str, str, str], Fault]]:
    for (tail, head), traffic in load.arcs.items():
        if exceeds(traffic, limit := capacity.arcs[tail, head]):
            detail = f"{tail} -> {head}: {show(traffic)} of {show(limit)}"
            yield ("arc", tail, head), ("arc overloaded", detail)
    for (node, type_), traffic in load.pools.items():
        if exceeds(traffic, limit := capacity.pools[node, type_]):
            detail = f"{type_} at {node}: {show(traffic)} of {show(limit)}"
            yield ("pool", node, type_), ("function overloaded", detail)
