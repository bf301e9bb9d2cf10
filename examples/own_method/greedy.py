"""A method of your own: each section in turn takes the cheapest backup that still fits.

    vnfr-bench --config-dir examples/own_method sweep=library 'methods=[greedy]' sweep.repeats=5

It takes the sections by falling rate, then in random orders, and keeps the best plan. Two backups
share capacity only if they are made for different failures, as under scheme=failure, so its plans
hold under every protection. It buys no modules, and moves all of a section's functions to one site.
"""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil, inf

import networkx as nx

import vnfr_bench as vb

Hop = tuple[str, str]


def greedy(instance: vb.Instance, settings: vb.Settings, rounds: int = 1) -> vb.Plan:
    deadline = time.monotonic() + settings.time_limit
    sections = sorted(instance.sections_under(settings.scheme), key=lambda section: -section.rate)
    best, least, shuffle = vb.Plan(), (inf, inf), random.Random(vb.run_seed()).shuffle
    for _ in range(rounds):
        plan, cost = one_round(instance, settings, sections, deadline)
        if (len(plan.rejected), cost) < least:
            best, least = plan, (len(plan.rejected), cost)
            vb.report_progress(plan)
        shuffle(sections)
    return best


def one_round(
    instance: vb.Instance, settings: vb.Settings, sections: Sequence[vb.Section], deadline: float
) -> tuple[vb.Plan, float]:
    free = {hop: arc.bandwidth for hop, arc in instance.arc.items()}
    bandwidths: dict[vb.Failure | None, dict[Hop, float]] = defaultdict(free.copy)
    loads: dict[vb.Failure | None, dict[tuple[str, str], float]] = defaultdict(dict)
    slots = {node.id: node.slots for node in instance.nodes}
    spare, is_open = dict(instance.spare), set(instance.open_nodes)
    installs: Counter[tuple[str, str]] = Counter()
    backups, rejected, total = [], [], 0.0

    for section in sections:
        functions, offers = [instance.function[name] for name in section.types], []
        bandwidth, load = bandwidths[section.failure], loads[section.failure]
        failures = (section.failure,) if section.failure else ()
        for host, route in routes(instance, section, bandwidth, deadline):
            pools = [(host, f.id) for f in functions]
            lacks = [
                load.get(pool, 0) + pools.count(pool) * section.rate - spare.get(pool, 0)
                for pool in pools
            ]
            counts = [max(0, ceil(x / f.max_rate)) for f, x in zip(functions, lacks, strict=True)]
            cost = section.rate * sum(instance.arc[hop].unit_cost for hop in pairwise(route))
            cost += sum(n * f.cost_at(host) for f, n in zip(functions, counts, strict=True))
            if any(counts) and host not in is_open:
                cost += instance.node[host].opening_cost
            if sum(counts) <= slots[host]:
                offers.append((cost, host, route, counts))
        if not offers:
            rejected.append(vb.Rejection(section.chain, section.position, "none found", failures))
            continue

        cost, host, route, counts = min(offers)
        hosts = (host,) * len(functions)
        first = host if hosts else None  # plain traffic has only a route
        backups.append(
            vb.Backup(section.chain, section.position, first, route, (), hosts, failures)
        )
        for function, count in zip(functions, counts, strict=True):
            pool = host, function.id
            installs[pool] += count
            slots[host] -= count
            spare[pool] = spare.get(pool, 0) + count * function.max_rate
            load[pool] = load.get(pool, 0) + section.rate
        for hop in pairwise(route):
            bandwidth[hop] -= section.rate
        if any(counts):
            is_open.add(host)
        total += cost

    new = tuple(vb.Install(*pool, count) for pool, count in installs.items() if count)
    return vb.Plan(new, tuple(backups), tuple(rejected), settings.scheme), total


def routes(
    instance: vb.Instance, section: vb.Section, bandwidth: Mapping[Hop, float], deadline: float
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """For each host, the cheapest route through it that keeps off what the section bans."""
    if time.monotonic() > deadline:
        return
    graph = nx.DiGraph()
    graph.add_nodes_from(instance.node)
    for hop, arc in instance.arc.items():
        if bandwidth[hop] >= section.rate:
            graph.add_edge(*hop, weight=arc.unit_cost)
    graph.remove_edges_from(hop for link in section.banned_links for hop in (link, link[::-1]))
    graph.remove_nodes_from(section.banned_nodes)

    there = nx.single_source_dijkstra_path(graph, section.origin)
    back = nx.single_source_dijkstra_path(graph.reverse(copy=False), section.destination)
    for host in (there.keys() & back.keys()) - set(section.hosts):
        route = (*there[host], *back[host][-2::-1])
        hops = list(pairwise(route))
        latency = sum(instance.arc[hop].latency for hop in hops)
        if hops and len(set(hops)) == len(hops) and latency <= section.max_latency:
            yield host, route
