"""Rounding cuts: instances come whole, so a group's traffic needs so many of them at least."""

from collections import defaultdict
from math import fsum

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.problem.numbers import instances_for
from vnfr_bench.routing import Floats, Ints

Cut = tuple[Ints, int]
"""Some purchases, and the least that their sum can be."""


def rounding_cuts(indexed: Indexed) -> list[Cut]:
    """A group's traffic of one type has to fit in the pools that its functions may use."""
    resources, fewest = indexed.resources, dict[tuple[int, frozenset[str]], int]()
    index, is_strict = indexed.digraph.node_index, indexed.settings.rules == "strict"
    for members, state in zip(indexed.groups, indexed.group_state, strict=True):
        traffic: dict[int, list[float]] = defaultdict(list)
        unusable: dict[int, set[str]] = {}
        for member in members:
            section = indexed.sections[member]
            shunned = section.banned_nodes if is_strict else set()
            for first, host in zip(indexed.pools[member], section.hosts, strict=False):
                traffic[first].append(section.rate)
                if unusable.get(first, True):
                    own = shunned if section.may_stay else shunned | {host}
                    unusable[first] = unusable.get(first, own) & own
        for first, rates in traffic.items():
            free = resources.free[state, first : first + indexed.nodes].copy()
            free[[index[node] for node in unusable[first]]] = 0
            count = instances_for(fsum(rates), resources.supply.item(first), float(free.sum()))
            if count > fewest.get(key := (first, frozenset(unusable[first])), 0):
                fewest[key] = count
    cuts = []
    for (first, nodes), count in fewest.items():
        pools = first + np.delete(np.arange(indexed.nodes), [index[node] for node in nodes])
        purchases = resources.supplier[pools]
        cuts.append((purchases[indexed.purchases.most[purchases] > 0], count))
    return cuts


def opening_cut(indexed: Indexed, cuts: list[Cut]) -> tuple[Ints, Floats, float] | None:
    """The openings, their slots, and how many of those the instances of the ``cuts`` need.

    The LP implies it, but a MILP solver finds its knapsack covers only if it is written out.
    """
    resources, purchases, fewest = indexed.resources, indexed.purchases, dict[int, float]()
    for own, count in cuts:
        for family in np.unique(purchases.family[own]).tolist():
            fewest[family] = max(fewest.get(family, 0), count * purchases.takes[own, 0].min())
    sites = np.unique(purchases.site[purchases.takes[:, 0] > 0, 0])
    closed = sites[(resources.supplier[sites] > 0) & (resources.supply[sites] > 0)]
    needed = sum(fewest.values()) - float(resources.free[0, sites].sum())
    return (resources.supplier[closed], resources.supply[closed], needed) if needed > 0 else None
