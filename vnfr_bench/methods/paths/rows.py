"""The rows that tie routes to purchases. The master adds each once it is broken.

All have one shape: what the chosen routes bring is at most a limit, plus a multiple of a purchase.
A route brings something to the rows of its *items*:

    a resource                  its capacity, as in (3) and (6), for each of the section's groups
    a function at a host        y ≤ x and y ≤ z, where what is free does not take the section

A row's *key* is its item times the number of groups, plus its group.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.resources import Resources
from vnfr_bench.milp.live import Entries
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.routing import Floats, Ints, Route, spread


@dataclass(frozen=True)
class Limits:
    """The right-hand sides of some rows: ``fixed + factor * purchase``."""

    fixed: Floats
    factor: Floats
    purchase: Ints


class Rows:
    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.groups = indexed, len(indexed.groups)
        self.first_link = len(indexed.resources)
        """The items from here on are functions at hosts."""
        self.unit = power_of_two(float(np.median(indexed.rates)))
        """Of traffic. It keeps coefficients near 1, whatever the user's unit."""
        self.group_counts = np.array(list(map(len, indexed.groups_of)), np.int64)
        self.group_list = np.fromiter(chain.from_iterable(indexed.groups_of), np.int64)
        self._first_group = np.cumsum(self.group_counts) - self.group_counts
        self._section_of = np.repeat(np.arange(len(indexed.rates)), np.diff(indexed.first_function))

    def items(self, sections: Ints, routes: Sequence[Route]) -> tuple[Ints, Ints]:
        """Each use of an item, after the place in ``routes`` of the route that makes it."""
        indexed, of_arcs = self.indexed, self.indexed.resources.of_arcs
        arcs = np.fromiter(chain.from_iterable([route.arcs for route in routes]), np.int64)
        on_arc = np.repeat(np.arange(len(routes)), [len(route.arcs) for route in routes])
        nodes = np.fromiter(chain.from_iterable([route.hosts for route in routes]), np.int64)
        first = indexed.first_function[sections]
        at_node, functions = spread(first, indexed.first_function[sections + 1] - first)
        pools = indexed.function_pool[functions] + nodes
        paid, x = (
            indexed.needs_alone(sections[at_node], pools) > 0,
            indexed.resources.supplier[pools],
        )
        installs = paid & indexed.purchases.needs_rounding[x]
        opens = paid & (indexed.purchases.opening[x] > 0)
        links = self.first_link + 2 * (functions * indexed.nodes + nodes)
        return (
            np.concatenate([*[on_arc] * len(of_arcs), at_node, at_node[installs], at_node[opens]]),
            np.concatenate([*of_arcs[:, arcs], pools, links[installs], links[opens] + 1]),
        )

    def entries(self, sections: Ints, items: Ints) -> tuple[Ints, Ints, Floats]:
        """The rows that these uses load: whose each load is, the row's key, and how much."""
        is_link = items >= self.first_link
        counts = np.where(is_link, 1, self.group_counts[sections])
        use, place = spread(self._first_group[sections], counts)
        keys = items[use] * self.groups + np.where(is_link[use], 0, self.group_list[place])
        return use, keys, np.where(is_link, 1, self.indexed.rates[sections] / self.unit)[use]

    def one_of_each(self, keys: Ints) -> Ints:
        """In order, with only the first for each section at each host: it often does for all."""
        nodes, items = self.indexed.nodes, keys // self.groups
        functions, hosts = np.divmod(np.maximum(items - self.first_link, 0) // 2, nodes)
        places = np.where(
            items < self.first_link, keys, ~(self._section_of[functions] * nodes + hosts)
        )
        return np.sort(keys[np.unique(places, return_index=True)[1]])

    def limits(self, keys: Ints) -> Limits:
        indexed, (items, groups) = self.indexed, np.divmod(keys, self.groups)
        resources, purchases, is_link = (
            indexed.resources,
            indexed.purchases,
            items >= self.first_link,
        )
        hosts, is_z = np.divmod(np.where(is_link, items - self.first_link, 0), 2)
        functions, nodes = np.divmod(hosts, indexed.nodes)
        own = np.where(is_link, indexed.function_pool[functions] + nodes, items)
        needs, supplier = (
            indexed.needs_alone(self._section_of[functions], own),
            resources.supplier[own],
        )
        # A unit that takes all the traffic there is does as well, and is safer as a big M.
        supply = np.minimum(resources.supply[own], 1e4 * indexed.rates.sum()) * (supplier > 0)
        factor = np.where(is_link, 1 / np.maximum(needs, 1), supply / self.unit)
        return Limits(
            np.where(is_link, 0, resources.free[indexed.group_state[groups], own] / self.unit),
            np.where(is_z, 1, factor),
            np.where(is_z, purchases.opening[supplier], supplier),
        )


def site_rows(resources: Resources) -> tuple[Floats, Entries]:
    """For each resource of a site: what purchases take, less what its opening adds, is limited."""
    purchases, sites = resources.purchases, np.flatnonzero(resources.is_site)
    takers, kinds = np.nonzero(purchases.takes)
    closed = np.flatnonzero(resources.supplier[sites])
    return resources.free[0, sites], (
        np.append(np.searchsorted(sites, purchases.site[takers, kinds]), closed),
        np.append(takers, resources.supplier[sites[closed]]),
        np.append(purchases.takes[takers, kinds], -resources.supply[sites[closed]]),
    )
