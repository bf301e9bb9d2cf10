"""A method of your own: each section in turn takes the cheapest backup that still fits.

    python -m vnfr_bench --config-dir examples/own_method sweep=greedy_vs_paths

Its plans obey both rule sets, and every protection, because no two backups share capacity.
It knows sections of one function only, so it is for scheme=function.
"""

from collections import Counter
from itertools import pairwise
from math import ceil

import networkx as nx

from vnfr_bench import Backup, Install, Instance, Plan, Rejection, Settings


def greedy(instance: Instance, settings: Settings) -> Plan:
    bandwidth = {hop: arc.bandwidth for hop, arc in instance.arc.items()}
    slots = {node.id: node.slots for node in instance.nodes}
    spare = Counter(instance.spare)
    is_open = set(instance.open_nodes)
    installs, backups, rejected = Counter(), [], []

    for section in sorted(instance.sections, key=lambda section: -section.rate):
        function, offers = instance.function[section.type], []
        for host, route in routes(instance, section, bandwidth):
            needed = max(0, ceil((section.rate - spare[host, section.type]) / function.max_rate))
            cost = section.rate * sum(instance.arc[hop].unit_cost for hop in pairwise(route))
            cost += needed * function.cost_at(host)
            if needed and host not in is_open:
                cost += instance.node[host].opening_cost
            if needed <= slots[host]:
                offers.append((cost, host, route, needed))
        if not offers:
            rejected.append(Rejection(section.chain, section.position, "no backup fits"))
            continue

        _, host, route, needed = min(offers)
        backups.append(Backup(section.chain, section.position, host, route))
        installs[host, section.type] += needed
        slots[host] -= needed
        spare[host, section.type] += needed * function.max_rate - section.rate
        is_open.add(host)
        for hop in pairwise(route):
            bandwidth[hop] -= section.rate

    return Plan([Install(*pool, n) for pool, n in installs.items() if n], backups, rejected)


def routes(instance, section, bandwidth):
    """For each host, the cheapest route through it that keeps off what the section bans."""
    graph = nx.DiGraph()
    graph.add_nodes_from(instance.node)
    for hop, arc in instance.arc.items():
        if bandwidth[hop] >= section.rate:
            graph.add_edge(*hop, weight=arc.unit_cost)
    graph.remove_edges_from(hop for link in section.banned_links for hop in (link, link[::-1]))
    graph.remove_nodes_from(section.banned_nodes)

    there = nx.single_source_dijkstra_path(graph, section.origin)
    back = nx.single_source_dijkstra_path(graph.reverse(copy=False), section.destination)
    for host in (there.keys() & back.keys()) - {section.host}:
        route = there[host] + back[host][-2::-1]
        hops = list(pairwise(route))
        latency = sum(instance.arc[hop].latency for hop in hops)
        if hops and len(set(hops)) == len(hops) and latency <= section.max_latency:
            yield host, route
