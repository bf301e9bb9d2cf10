"""From routes and purchases by index to a ``Plan``, and back."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.resources import Name
from vnfr_bench.problem import Backup, Failure, Install, Modules, Plan, Rejection, Section
from vnfr_bench.problem.check import section_faults, unknown_steps
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.problem.usage import backups_in_order, by_key
from vnfr_bench.routing import Route, backup_of, latency_of, simple_path


def plan_of(
    flat: FlatProblem, found: Candidate, rejected: Iterable[tuple[Section, Reason]]
) -> Plan:
    """``rejected`` are all the sections that are left without a backup."""
    routes = found.routes
    bought = found.bought
    counts: dict[str, list[Name]] = defaultdict(list)
    for purchase in np.flatnonzero(bought).tolist():
        kind, *ids = flat.purchases.names[purchase]
        counts[kind].append((*ids, round(bought.item(purchase))))
    order = flat.digraph.node_index
    installs = sorted(counts["install"], key=lambda install: order[install[0]])
    return Plan(
        tuple(Install(*install) for install in installs),
        _backups(flat, routes),
        rejections(rejected),
        flat.settings.scheme,
        tuple(Modules((tail, head), count) for tail, head, count in counts["upgrade"]),
    )


def rejections(causes: Iterable[tuple[Section, Reason]]) -> tuple[Rejection, ...]:
    """One for all the failures under which a chain is left out for the same cause."""
    failures: dict[tuple[str, int, Reason], list[Failure]] = defaultdict(list)
    for section, cause in causes:
        failures[section.chain, section.position, cause] += filter(None, [section.failure])
    return tuple(
        Rejection(chain, position, str(cause), tuple(under), cause.kind)
        for (chain, position, cause), under in failures.items()
    )


def _backups(flat: FlatProblem, routes: Mapping[int, Route]) -> tuple[Backup, ...]:
    """One for all the failures under which a chain takes the same route."""
    served: dict[object, list[int]] = defaultdict(list)
    for index, route in sorted(routes.items()):
        section = flat.sections[index]
        served[section.chain, section.position, route].append(index)
    backups = []
    for indices in served.values():
        section = flat.sections[indices[0]]
        rules = flat.requests[indices[0]].rules
        failures = filter(None, (flat.sections[index].failure for index in indices))
        backup = backup_of(flat.digraph, section, routes[indices[0]], rules, failures)
        stays = (backup.route, backup.hosts) == (section.path, section.hosts)
        if not (stays and section.may_stay):  # a chain that stays as it is needs no entry
            backups.append(replace(backup, route=flat.ends.stripped(backup.chain, backup.route)))
    return tuple(backups)


def staying_route(flat: FlatProblem, section: Section) -> Route | None:
    """The section's nominal path and hosts, if they can be a backup and are on time."""
    if not section.may_stay or section.type is None:
        return None
    digraph = flat.digraph
    hosts = tuple([digraph.node_index[host] for host in section.hosts])
    route = Route.of(digraph, hosts, tuple([digraph.arc_index[hop] for hop in section.hops]))
    return None if exceeds(latency_of(digraph, route), section.max_latency) else route


def routes_of(flat: FlatProblem, plan: Plan) -> dict[int, Route]:
    """By section, the plan's backups that the checker would pass, were each alone."""
    instance = flat.instance
    backups = by_key(instance.sections_under(plan.scheme), backups_in_order(instance, plan))
    known: dict[int, Route | None] = {}
    indices = []
    for index, section in enumerate(flat.sections):
        if backup := backups.get(section.key):
            if id(backup) not in known:
                known[id(backup)] = _route_of(flat, index, backup)
            if known[id(backup)]:
                indices.append(index)
    sections = [flat.sections[index] for index in indices]
    taken = [backups[section.key] for section in sections]
    faulty = {s.key for s, _ in section_faults(instance, sections, taken, flat.settings.rules)}
    return {
        index: route
        for index, section, backup in zip(indices, sections, taken, strict=True)
        if section.key not in faulty and (route := known[id(backup)])
    }


def _route_of(flat: FlatProblem, index: int, backup: Backup) -> Route | None:
    """None where the backup is no walk from the section's origin through its hosts."""
    section = flat.sections[index]
    if len(backup.hosts) != len(section.hosts) or any(unknown_steps(flat.instance, backup)):
        return None
    if section.sources:
        backup = replace(backup, route=flat.ends.extended(backup.chain, backup.route))
        if not all(map(flat.digraph.arc_index.__contains__, backup.hops)):
            return None
    digraph = flat.digraph
    hosts = tuple(digraph.node_index[host] for host in backup.hosts or [section.origin])
    arcs = [digraph.arc_index[hop] for hop in backup.hops]
    if flat.requests[index].rules == "paper":
        return Route.of(digraph, hosts, tuple(arcs))
    if backup.loop or backup.route[:1] != (section.origin,) or backup.missed_host() is not None:
        return None
    stays = (backup.route, backup.hosts) == (section.path, section.hosts)
    if stays and len(arcs) <= flat.nodes:
        return Route.of(digraph, hosts, tuple(arcs))
    return Route.of(digraph, hosts, _without_cycles(flat, backup.route, hosts, arcs))


def _without_cycles(
    flat: FlatProblem, walk: tuple[str, ...], hosts: tuple[int, ...], arcs: list[int]
) -> tuple[int, ...]:
    """A cycle within a leg only adds to its cost, its load and its latency."""
    nodes = [flat.digraph.node_index[node] for node in walk]
    places = [0]
    for host in hosts:
        places.append(nodes.index(host, places[-1]))
    legs = pairwise([*places, len(arcs)])
    return tuple(
        arc
        for start, end in legs
        for arc in simple_path(flat.digraph, arcs[start:end], nodes[start], nodes[end])
    )
