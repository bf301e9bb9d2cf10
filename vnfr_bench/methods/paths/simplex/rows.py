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

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.routing import Floats, Ints, Route, spread


@dataclass(frozen=True)
class Limits:
    """The right-hand sides of some rows: ``fixed + factor * purchase``."""

    fixed: Floats
    factor: Floats
    purchase: Ints


class Rows:
    def __init__(self, flat: FlatProblem) -> None:
        self.flat = flat
        self.groups = len(flat.groups)
        self.first_link = len(flat.resources)
        """The items from here on are functions at hosts."""
        self.unit = power_of_two(float(np.median(flat.rates)))
        """Of traffic. It keeps coefficients near 1, whatever the user's unit."""
        self.group_counts = np.array(list(map(len, flat.groups_of)), np.int64)
        self.group_list = np.fromiter(chain.from_iterable(flat.groups_of), np.int64)
        self._first_group = np.cumsum(self.group_counts) - self.group_counts
        self._section_of = np.repeat(
            np.arange(len(flat.rates), dtype=np.int64), np.diff(flat.first_function)
        )

    def items(self, sections: Ints, routes: Sequence[Route]) -> tuple[Ints, Ints]:
        """Each use of an item, after the place in ``routes`` of the route that makes it."""
        flat = self.flat
        of_arcs = self.flat.resources.of_arcs
        arcs = np.fromiter(chain.from_iterable([route.arcs for route in routes]), np.int64)
        on_arc = np.repeat(
            np.arange(len(routes), dtype=np.int64), [len(route.arcs) for route in routes]
        )
        nodes = np.fromiter(chain.from_iterable([route.hosts for route in routes]), np.int64)
        first = flat.first_function[sections]
        at_node, functions = spread(first, flat.first_function[sections + 1] - first)
        pools = flat.function_pool[functions] + nodes
        paid = flat.needs_alone(sections[at_node], pools) > 0
        suppliers = flat.resources.supplier[pools]
        installs = paid & flat.purchases.needs_rounding[suppliers]
        opens = paid & (flat.purchases.opening[suppliers] > 0)
        links = self.first_link + 2 * (functions * flat.nodes + nodes)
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
        return use, keys, np.where(is_link, 1, self.flat.rates[sections] / self.unit)[use]

    def one_of_each(self, keys: Ints) -> Ints:
        """In order, with only the first for each section at each host: it often does for all."""
        nodes = self.flat.nodes
        items = keys // self.groups
        functions, hosts = np.divmod(np.maximum(items - self.first_link, 0) // 2, nodes)
        places = np.where(
            items < self.first_link, keys, ~(self._section_of[functions] * nodes + hosts)
        )
        return np.sort(keys[np.unique(places, return_index=True)[1]])

    def limits(self, keys: Ints) -> Limits:
        flat = self.flat
        items, groups = np.divmod(keys, self.groups)
        resources = flat.resources
        purchases = flat.purchases
        is_link = items >= self.first_link
        hosts, is_opening = np.divmod(np.where(is_link, items - self.first_link, 0), 2)
        functions, nodes = np.divmod(hosts, flat.nodes)
        loaded = np.where(is_link, flat.function_pool[functions] + nodes, items)
        needs = flat.needs_alone(self._section_of[functions], loaded)
        supplier = resources.supplier[loaded]
        # A unit that takes all the traffic there is does as well, and is safer as a big M.
        supply = np.minimum(resources.supply[loaded], 1e4 * flat.rates.sum()) * (supplier > 0)
        factor = np.where(is_link, 1 / np.maximum(needs, 1), supply / self.unit)
        return Limits(
            np.where(is_link, 0, resources.free[flat.group_state[groups], loaded] / self.unit),
            np.where(is_opening, 1, factor),
            np.where(is_opening, purchases.opening[supplier], supplier),
        )
