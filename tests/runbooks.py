"""A plan under ``scheme=failure`` as rows, and what a change to some of them would do."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product

import networkx as nx

from vnfr_bench import Backup, Rejection, check

STAYS = "stays"
DOWN = "down"


def rows_of(instance, plan):
    """For each chain and failure: its backup's hosts and route, ``STAYS`` or ``DOWN``."""
    rows = {(s.chain, s.failure): STAYS for s in instance.sections_under("failure")}
    for backup in plan.backups:
        rows |= {(backup.chain, f): (backup.hosts, backup.route) for f in backup.failures}
    for rejection in plan.rejected:
        rows |= {(rejection.chain, failure): DOWN for failure in rejection.failures}
    return rows


def changed_rows(before, after):
    return [pair for pair in after if before.get(pair) != after[pair]]


def with_rows(plan, rows):
    served = defaultdict(list)
    for (chain, failure), row in rows.items():
        served[chain, row].append(failure)
    backups = [
        Backup(chain, 0, row[0][0] if row[0] else None, row[1], (), row[0], failures)
        for (chain, row), failures in served.items()
        if row not in (STAYS, DOWN)
    ]
    rejected = [
        Rejection(c, 0, "", failures) for (c, row), failures in served.items() if row == DOWN
    ]
    return replace(plan, backups=backups, rejected=rejected)


def fits_what_is_bought(instance, plan, rows):
    """Whether these rows need no more than the plan's instances, modules and reserves."""
    reserved = check(instance, plan).billed
    found = check(instance, with_rows(plan, rows))
    protected = {(chain, 0, failure) for (chain, failure), row in rows.items() if row != DOWN}
    return (
        found.valid
        and protected.isdisjoint(found.unprotected)
        and all(
            amount <= reserved.get(hop, 0) + 1e-9 or not instance.arc[hop].unit_cost
            for hop, amount in found.billed.items()
        )
    )


def latency(instance, route):
    return sum(instance.arc[hop].latency for hop in pairwise(route))


def faster_routes(instance, hosts, route):
    """Through the same hosts, and over no arc twice."""
    graph = nx.DiGraph(list(instance.arc))
    stops = [route[0], *hosts, route[-1]]
    longest = latency(instance, route) - 1e-4
    legs = [
        [leg for leg in nx.all_simple_paths(graph, *ends) if latency(instance, leg) < longest]
        if ends[0] != ends[1]
        else [[ends[0]]]
        for ends in pairwise(stops)
    ]
    for chosen in product(*legs):
        walk = (route[0], *(node for leg in chosen for node in leg[1:]))
        if latency(instance, walk) < longest and len(set(pairwise(walk))) == len(walk) - 1:
            yield walk
