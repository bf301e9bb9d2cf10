"""The hosts that pricing finds attractive for each section, and which of them get a route.

A *stop* is one of a section's functions at one host. It is *paid* if it needs a new instance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.paths.simplex.prices import Prices
from vnfr_bench.routing import Batch, Floats, Ints

_EXTRA_ROUTES = 1_000
"""In a round, a section gains its cheapest route, and its share of these, by other paid hosts."""


@dataclass(frozen=True)
class Stops:
    """Each is a function at a node, with the price of the cheapest walk that hosts it there."""

    batch: Ints
    step: Ints
    """Its place in that batch. Both are -1 for a detached loop."""
    section: Ints
    function: Ints
    node: Ints
    price: Floats

    def __getitem__(self, which: Ints | NDArray[np.bool_]) -> "Stops":
        return Stops(*(column[which] for column in vars(self).values()))

    def pools(self, flat: FlatProblem) -> Ints:
        return flat.function_pool[self.function] + self.node

    def are_paid(self, flat: FlatProblem) -> NDArray[np.bool_]:
        return flat.needs_alone(self.section, self.pools(flat)) > 0


def on_walks(flat: FlatProblem, batch: Batch, number: int, cutoff: Floats) -> Stops:
    """Those below their section's ``cutoff``, as of the batch's last search."""
    steps = batch.stops
    sections = batch.sections[batch.owner[steps]]
    functions = flat.first_function[sections] + batch.copy[steps]
    prices = batch.through(steps)
    nodes = ~batch.item[steps]
    batches = np.full(len(steps), number, np.int64)
    stops = Stops(batches, steps, sections, functions, nodes, prices)
    return stops[prices < cutoff[sections]]


def on_loops(prices: Prices, sections: Ints, direct: Floats, cutoff: Floats) -> Stops:
    """Under ``paper``: a ``direct`` route, and the shortest cycle through a host at its cost."""
    flat = prices.flat
    least = direct[:, None] + flat.rates[sections, None] * flat.digraph.cost.cycle_lengths
    owners, nodes = np.nonzero(least < cutoff[sections, None])
    sections = sections[owners]
    first = np.zeros_like(nodes)
    price = least[owners, nodes] + prices.of_hosts(sections, first, nodes)
    stops = Stops(first - 1, first - 1, sections, flat.first_function[sections], nodes, price)
    return stops[(price < cutoff[sections]) & flat.may_host(sections, first, nodes)]


def in_order(flat: FlatProblem, parts: list[Stops]) -> Stops:
    """By section, the cheapest first."""
    empty = (*np.empty((5, 0), np.int64), np.empty(0))
    columns = zip(empty, *(vars(part).values() for part in parts), strict=True)
    stops = Stops(*map(np.concatenate, columns))
    stops = stops[np.lexsort((stops.price, stops.section))]
    if flat.settings.rules == "paper":  # a host may be attractive on a walk and on a loop
        firsts = np.unique(stops.function * flat.nodes + stops.node, return_index=True)[1]
        stops = stops[np.sort(firsts)]
    return stops


def dismiss(prices: Prices, worth: Floats, stops: Stops) -> tuple[Prices, Stops]:
    """Charge each section all that it would gain at a pool, where that cannot pay for the pool.

    These fees are duals of rows y ≤ x and y ≤ z that the master then never needs.
    """
    flat = prices.flat
    unspent = prices.unspent
    installs = flat.resources.supplier[stops.pools(flat)]
    opening = flat.purchases.opening
    paid = stops.are_paid(flat)
    gains = (worth[stops.section] - stops.price) * paid
    wanted = np.bincount(installs, gains, len(unspent))
    from_install = np.minimum(wanted, unspent)
    from_opening = np.bincount(opening, wanted - from_install, len(unspent))
    stays_closed = flat.purchases.is_opening & (from_opening <= unspent)
    dismissed = (from_install == wanted) | stays_closed[opening]
    charged = paid & dismissed[installs]
    keys = stops.function[charged] * flat.nodes + stops.node[charged]
    spent = from_install * dismissed + from_opening * stays_closed
    return prices.with_fees(keys, gains[charged], spent), stops[~charged]


def chosen(flat: FlatProblem, stops: Stops) -> Stops:
    """Each section's cheapest, and its next few at paid hosts."""
    paid = stops.are_paid(flat)
    first = np.searchsorted(stops.section, stops.section)
    count = np.cumsum(paid)
    is_extra = paid & (count - count[first] <= _EXTRA_ROUTES // len(flat.sections))
    return stops[is_extra | (first == np.arange(len(first)))]
