"""Tabu search for the generalised assignment problem, which is what fixed purchases leave.

That is so where every section has one function and all are in one group, as in the paper: each
section goes to a pool, and pools are knapsacks. Bandwidth is left out, and checked afterwards.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from math import inf
from time import monotonic

import numpy as np
from numpy.random import Generator

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.routing import Floats, Ints, Route

_MOST_ITEMS = 600
"""Every step weighs every swap."""

_TENURE = 2, 8
_HARDER, _SOFTER = 1.04, 0.6
"""At a local optimum, overloaded pools get a higher fine; if there are none, all a lower one."""


def assigned(
    indexed: Indexed,
    options: Mapping[int, Sequence[Route]],
    bought: Floats,
    patience: int,
    rng: Generator,
) -> Ledger | None:
    """Routes from among the ``options`` that fit these purchases, if the search finds any."""
    is_simple = len(indexed.groups) == 1 and indexed.first_function[-1] == len(indexed.sections)
    if not is_simple or len(options) < len(indexed.sections):
        return None
    resources, purchases, by_type = indexed.resources, indexed.purchases, defaultdict(list)
    for section, (first,) in enumerate(indexed.pools):
        by_type[first].append(section)
    # What comes out whole by itself is bought as needed, wherever its site is open.
    is_open = (purchases.opening == 0) | (bought[purchases.opening] > 0.5)
    amounts = np.where(purchases.needs_rounding, np.round(bought), purchases.most * is_open)
    capacities = resources.capacities(indexed.state.item(0), amounts)
    prices = (purchases.cost * ~purchases.needs_rounding)[resources.supplier]
    routes: dict[int, Route] = {}
    for first, sections in by_type.items():
        pools = first + np.flatnonzero(capacities[first : first + indexed.nodes])
        column = {pool - first: place for place, pool in enumerate(pools.tolist())}
        lengths, cheapest = np.full((len(sections), len(pools)), inf), {}
        for row, section in enumerate(sections):
            for route in options[section]:
                place = column.get(route.hosts[0])
                if place is not None and route.length < lengths[row, place]:
                    lengths[row, place], cheapest[row, place] = route.length, route
        if len(sections) > _MOST_ITEMS or not np.isfinite(lengths).any(axis=1).all():
            return None
        rates = indexed.rates[sections]
        costs = rates[:, None] * (lengths + prices[pools] / resources.supply[pools])
        if (
            places := tabu_search(costs, rates, capacities[pools], patience, indexed.deadline, rng)
        ) is None:
            return None
        routes |= {sections[row]: cheapest[row, at] for row, at in enumerate(places.tolist())}
    return Ledger(indexed, routes)


def tabu_search(
    costs: Floats, sizes: Floats, capacities: Floats, patience: int, until: float, rng: Generator
) -> Ints | None:
    """A bin for each item. Each step moves one item or swaps two, and overloads are fined."""
    items, at = np.arange(len(sizes)), costs.argmin(axis=1)
    fines = np.full(len(capacities), (costs[costs < inf].std() or 1) / sizes.mean() / 4)
    banned_until, growth = np.zeros(costs.shape, np.int64), sizes - sizes[:, None]
    least, best, last = inf, None, 3 * patience
    for step in count():
        if step > last or monotonic() > until:
            break
        excess = np.bincount(at, sizes, len(capacities)) - capacities
        over, own = np.maximum(excess, 0), costs[items, at]
        if not over.any() and own.sum() < least:
            least, best, last = own.sum(), at.copy(), step and step + patience
        change = np.where(banned_until > step, inf, costs - own[:, None])
        change[items, at] = inf
        leaving = fines[at] * (np.maximum(excess[at] - sizes, 0) - over[at])
        moves = change + leaving[:, None] + fines * (np.maximum(excess + sizes[:, None], 0) - over)
        fined = fines[at, None] * (np.maximum(excess[at, None] + growth, 0) - over[at, None])
        swaps = (half := change[:, at] + fined) + half.T
        if (delta := min(moves.min(), swaps.min())) == inf:
            continue
        if moves.min() == delta:
            chosen = [divmod(moves.argmin(), len(capacities))]
        else:
            one, other = divmod(swaps.argmin(), len(sizes))
            chosen = [(one, at[other]), (other, at[one])]
        for item, place in chosen:
            banned_until[item, at[item]], at[item] = step + rng.integers(*_TENURE), place
        if delta >= 0:
            fines *= np.where(over > 0, _HARDER, 1 if over.any() else _SOFTER)
    return best
