"""The rows that tie routes to capacities and sites. The master adds each once it is broken.

All have one shape: what the chosen routes bring is at most a limit, plus a multiple of an x or a z.
A route brings something to the rows of its *items*:

    an arc                      (3) for each of its section's groups
    a pool                      (6) likewise
    a function at a host        y ≤ x and y ≤ z, where the spare does not take the section

A row's *key* is its item times the number of groups, plus its group.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import fsum

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.problem.numbers import instances_for
from vnfr_bench.routing import Floats, Ints, Route, spread


@dataclass(frozen=True)
class Limits:
    """The right-hand sides of some rows: ``fixed + factor * site variable``."""

    fixed: Floats
    factor: Floats
    site: Ints
    """An x or a z, by its number."""


class Rows:
    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.groups = indexed, len(indexed.groups)
        self.unit = power_of_two(float(np.median(indexed.rates)))
        """Of traffic. It keeps coefficients near 1, whatever the user's unit."""
        self.group_counts = np.array(list(map(len, indexed.groups_of)), np.int64)
        self.group_list = np.fromiter(chain.from_iterable(indexed.groups_of), np.int64)
        self._first_group = np.cumsum(self.group_counts) - self.group_counts
        self._section_of = np.repeat(np.arange(len(indexed.rates)), np.diff(indexed.first_function))
        bandwidths = [arc.bandwidth for arc in indexed.digraph.arcs]
        self._capacity = np.concatenate([bandwidths, indexed.spare[indexed.arcs :]])

    def items(self, sections: Ints, routes: Sequence[Route]) -> tuple[Ints, Ints]:
        """Each use of an item, after the place in ``routes`` of the route that makes it."""
        indexed = self.indexed
        arcs = np.fromiter(chain.from_iterable([route.arcs for route in routes]), np.int64)
        on_arc = np.repeat(np.arange(len(routes)), [len(route.arcs) for route in routes])
        nodes = np.fromiter(chain.from_iterable([route.hosts for route in routes]), np.int64)
        first = indexed.first_function[sections]
        at_node, functions = spread(first, indexed.first_function[sections + 1] - first)
        pools = indexed.function_pool[functions] + nodes
        paid = indexed.installs_for_each(pools, indexed.rates[sections][at_node]) > 0
        opens = paid & indexed.closed[nodes]
        links = indexed.resources + 2 * (functions * indexed.nodes + nodes)
        return (
            np.concatenate([on_arc, at_node, at_node[paid], at_node[opens]]),
            np.concatenate([arcs, pools, links[paid], links[opens] + 1]),
        )

    def entries(self, sections: Ints, items: Ints) -> tuple[Ints, Ints, Floats]:
        """The rows that these uses load: whose each load is, the row's key, and how much."""
        is_link = items >= self.indexed.resources
        counts = np.where(is_link, 1, self.group_counts[sections])
        use, place = spread(self._first_group[sections], counts)
        keys = items[use] * self.groups + np.where(is_link[use], 0, self.group_list[place])
        return use, keys, np.where(is_link, 1, self.indexed.rates[sections] / self.unit)[use]

    def one_of_each(self, keys: Ints) -> Ints:
        """In order, with only the first for each section at each host: it often does for all."""
        indexed, items = self.indexed, keys // self.groups
        functions, nodes = np.divmod(np.maximum(items - indexed.resources, 0) // 2, indexed.nodes)
        places = np.where(
            items < indexed.resources, keys, ~(self._section_of[functions] * indexed.nodes + nodes)
        )
        return np.sort(keys[np.unique(places, return_index=True)[1]])

    def limits(self, keys: Ints) -> Limits:
        indexed, items = self.indexed, keys // self.groups
        is_link = items >= indexed.resources
        hosts, is_z = np.divmod(np.where(is_link, items - indexed.resources, 0), 2)
        functions, nodes = np.divmod(hosts, indexed.nodes)
        resources = np.where(is_link, indexed.function_pool[functions] + nodes, items)
        needs = indexed.installs_for_each(resources, indexed.rates[self._section_of[functions]])
        # An instance that takes all the traffic there is does as well, and is safer as a big M.
        max_rate = np.minimum(indexed.max_rate[resources], 1e4 * indexed.rates.sum())
        factor = np.where(is_link, 1 / np.maximum(needs, 1), max_rate / self.unit)
        return Limits(
            np.where(is_link, 0, self._capacity[resources] / self.unit),
            np.where(is_z, 1, np.where(resources < indexed.arcs, 0, factor)),
            np.where(is_z, indexed.first_z + nodes, np.maximum(resources - indexed.arcs, 0)),
        )


def least_installs(indexed: Indexed) -> Iterator[tuple[Ints, int]]:
    """Rounding cuts: some pools of one type, and the fewest new instances that they must get.

    A group's traffic of that type has to fit in the pools that its functions may use, and
    instances come whole.
    """
    index, fewest = indexed.digraph.node_index, dict[tuple[int, frozenset[str]], int]()
    shunned = [
        section.banned_nodes if indexed.settings.rules == "strict" else set()
        for section in indexed.sections
    ]
    for members in indexed.groups:
        traffic: dict[int, list[float]] = {}
        unusable: dict[int, set[str]] = {}
        for member in members:
            section = indexed.sections[member]
            for first, host in zip(indexed.pools[member], section.hosts, strict=True):
                traffic.setdefault(first, []).append(section.rate)
                if unusable.get(first, True):
                    own = shunned[member] | {host}
                    unusable[first] = unusable.get(first, own) & own
        for first, rates in traffic.items():
            spare = indexed.spare[first : first + indexed.nodes].copy()
            spare[[index[node] for node in unusable[first]]] = 0
            count = instances_for(fsum(rates), indexed.max_rate.item(first), float(spare.sum()))
            if count > fewest.get(key := (first, frozenset(unusable[first])), 0):
                fewest[key] = count
    for (first, nodes), count in fewest.items():
        yield first + np.delete(np.arange(indexed.nodes), [index[node] for node in nodes]), count
