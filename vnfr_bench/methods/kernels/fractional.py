"""The kernels of the LP, in which a section may mix several routes.

A row's *pressure* is its load plus an ``offset``. Its price is ``stiffness`` times the pressure,
where that is positive: the derivative of an augmented Lagrangian.
"""

from math import inf

import numpy as np

from vnfr_bench.methods.kernels.arrays import (
    Floats,
    Ints,
    Mix,
    Network,
    Scratch,
    Sections,
)
from vnfr_bench.methods.kernels.routes import (
    add_share,
    list_rows,
    store_route,
    unit_cost,
)
from vnfr_bench.methods.kernels.walks import (
    grow_trees,
    is_on_time,
    lightest_walk,
    set_costs,
    set_fees,
    walk_on_trees,
)

_MOST_TREES = 30
"""With more hosts, a search for each section is quicker than shortest paths for each host."""
_KEPT = 1.03
"""An idle route stays known while its price is below this multiple of the least."""


def _weigh(net: Network, mix: Mix, scratch: Scratch, section: int, number: int) -> float:
    """The weight of one of the section's routes, at the weights and fees in ``scratch``."""
    total = 0.0
    position = 0
    for place in range(mix.sizes[section, number]):
        step = mix.steps[section, number, place]
        if net.host_at[step] >= 0:
            total += scratch.fee[position, net.host_at[step]]
            position += 1
        else:
            total += scratch.weight[step]
    return total


def _review(net: Network, mix: Mix, scratch: Scratch, section: int) -> tuple[float, int]:
    """Drop idle routes that are dear. Give the weight to beat, and the place for a new route."""
    sizes = mix.sizes[section]
    shares = mix.shares[section]
    least = inf
    for number in range(len(sizes)):
        if shares[number] > 0:
            least = min(least, _weigh(net, mix, scratch, section, number))
    spare = 0
    for number in range(len(sizes)):
        if sizes[number] >= 0 and shares[number] <= 0:
            total = _weigh(net, mix, scratch, section, number)
            if total >= _KEPT * least:
                sizes[number] = -1
            least = min(least, total)
        if sizes[number] < 0 or shares[number] < shares[spare]:
            spare = number
    return least * (1 - 1e-10), spare


def carry(net: Network, sections: Sections, mix: Mix, scratch: Scratch) -> None:
    """Work out the load afresh."""
    mix.load[:] = 0.0
    for section in range(len(sections.rate)):
        for number in range(mix.shares.shape[1]):
            share = mix.shares[section, number]
            if share:
                mix.shares[section, number] = 0.0
                add_share(net, sections, mix, scratch, section, number, share)


def price(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    chosen: Ints,
    prices: Floats,
    least: Floats,
) -> None:
    """Give each section its ``least`` price for a unit of traffic, and any cheaper route.

    The ``chosen`` come class by class. A large class shares the shortest paths of the hosts.
    """
    weight = scratch.weight
    trees = 3 * (len(scratch.fee) + 1)
    start = 0
    while start < len(chosen):
        class_ = sections.class_of[chosen[start]]
        stop = start
        while stop < len(chosen) and sections.class_of[chosen[stop]] == class_:
            stop += 1
        set_costs(net, sections, class_, 1e-300, weight)
        for member in range(sections.first_group[class_], sections.first_group[class_ + 1]):
            scratch.operations[0] += len(net.step) // 2
            for column in range(len(net.step)):
                weight[net.step[column]] += prices[sections.groups[member] * len(net.step) + column]
        has_trees = len(net.hosts) <= min(2 * (stop - start) - 1, _MOST_TREES)
        if has_trees:
            grow_trees(net, scratch, trees)

        for section in chosen[start:stop]:
            first = sections.first_function[section]
            functions = sections.first_function[section + 1] - first
            weight[-1] = sections.forfeit[section]
            scratch.operations[0] += 60 + functions * len(net.hosts)
            set_fees(net, sections, section, scratch)
            for position in range(functions):
                link = sections.link_of[first + position]
                for host in range(len(net.hosts) if link else 0):
                    for row in sections.links[link, host]:
                        scratch.fee[position, host] += prices[row] if row >= 0 else 0.0
            known, spare = _review(net, mix, scratch, section)
            limit = min(known, sections.forfeit[section])
            least[section] = limit
            size = -1
            needs_search = limit > 0
            if needs_search and has_trees and functions:
                least[section], size = walk_on_trees(net, sections, section, scratch, trees, limit)
                needs_search = not is_on_time(net, sections, section, scratch.route, size)
            if needs_search:
                least[section], size = lightest_walk(net, sections, section, scratch, limit)
            if size < 0 and limit < known:
                scratch.route[0] = len(weight) - 1
                size = 1
            if 0 <= size <= mix.steps.shape[2]:
                share = mix.shares[section, spare] if known < inf else 1.0
                if mix.shares[section, spare]:
                    add_share(net, sections, mix, scratch, section, spare, -share)
                store_route(mix, section, spare, scratch.route, size)
                if share:
                    add_share(net, sections, mix, scratch, section, spare, share)
        start = stop


def shift(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    chosen: Ints,
    offset: Floats,
    stiffness: Floats,
) -> None:
    """Gradient projection: each section moves traffic from its dearest route to its cheapest."""
    rows = scratch.rows
    change = scratch.change
    for section in chosen:
        known = 0
        for number in range(mix.sizes.shape[1]):
            known += mix.sizes[section, number] >= 0
        scratch.operations[0] += 4
        best = worst = stop = 0
        best_rows = worst_rows = (0, 0)
        lowest = inf
        highest = -inf
        for number in range(mix.sizes.shape[1] if known > 1 else 0):
            if mix.sizes[section, number] < 0:
                continue
            start = stop
            stop = list_rows(net, sections, mix, scratch, section, number, start)
            gradient = unit_cost(net, sections, mix, section, number)
            for place in range(start, stop):
                row = rows[place]
                gradient += stiffness[row] * max(0.0, mix.load[row] + offset[row])
            if gradient < lowest:
                best = number
                best_rows = (start, stop)
                lowest = gradient
            if gradient > highest and mix.shares[section, number] > 0:
                worst = number
                worst_rows = (start, stop)
                highest = gradient
        if not highest > lowest:
            continue

        for place in range(*best_rows):
            change[rows[place]] += 1
        for place in range(*worst_rows):
            change[rows[place]] -= 1
        rate = sections.rate[section]
        most = mix.shares[section, worst]
        curvature = 1e-300
        for start, stop in (best_rows, worst_rows):
            scratch.operations[0] += 3 * (stop - start)
            for place in range(start, stop):
                row = rows[place]
                times = change[row]
                change[row] = 0.0
                is_priced = mix.load[row] + offset[row] + max(times, 0.0) * most * rate > 0
                curvature += is_priced * stiffness[row] * times * times
        share = min(most, (highest - lowest) / (curvature * rate + 1e-300))
        mix.shares[section, worst] -= share
        mix.shares[section, best] += share
        for place in range(*best_rows):
            mix.load[rows[place]] += share * rate
        for place in range(*worst_rows):
            mix.load[rows[place]] -= share * rate


def buy(
    first_row: Ints,
    rows: Ints,
    supply: Floats,
    stiffness: Floats,
    pressure: Floats,
    cost: Floats,
    inertia: Floats,
    lower: Floats,
    upper: Floats,
    bought: Floats,
) -> None:
    """Set each purchase to where its cost meets the prices of its rows.

    ``pressure`` is with nothing bought. ``inertia`` weighs a proximal term on the change.
    """
    levels = np.empty(len(pressure))
    weights = np.empty(len(pressure))
    for purchase in range(len(cost)):
        amount = lower[purchase]
        if amount == upper[purchase]:
            bought[purchase] = amount
            continue
        pull = max(cost[purchase] + inertia[purchase] * upper[purchase], 0.0)
        count = 0
        for row in rows[first_row[purchase] : first_row[purchase + 1]]:
            if pressure[row] > amount * supply[row]:
                levels[count] = pressure[row] / supply[row]
                weights[count] = stiffness[row] * supply[row] * supply[row]
                amount = max(amount, levels[count] - pull / weights[count])
                count += 1
        for _ in range(count + 1):  # Newton's method from below: each step passes a level, or ends
            slope = inertia[purchase]
            excess = slope * (bought[purchase] - amount) - cost[purchase]
            for place in range(count):
                if levels[place] > amount:
                    excess += weights[place] * (levels[place] - amount)
                    slope += weights[place]
            if excess <= 0 or slope == 0 or amount + excess / slope <= amount * (1 + 1e-13):
                break
            amount += excess / slope
        bought[purchase] = min(amount, upper[purchase])
