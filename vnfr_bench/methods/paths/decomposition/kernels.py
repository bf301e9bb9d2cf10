"""The inner loops. They are plain Python, which ``compiled`` hands to numba.

They stay in one file, since numba renews a cached function only when its own file changes.
A column's *pressure* in a group is its load plus an ``offset``. Its price is ``stiffness`` times
the pressure, where that is positive: the derivative of an augmented Lagrangian.
"""

from math import inf

import numpy as np

from vnfr_bench.methods.paths.decomposition.arrays import (
    Floats,
    Ints,
    Mix,
    Network,
    Penalty,
    Scratch,
    Sections,
    Steps,
    Table,
)

_MOST_TREES = 30
"""With more hosts, a search for each section is quicker than shortest paths for each host."""

_LATENCY_TRIALS = 6
_KEPT = 1.03
"""An idle route stays known while its price is below this multiple of the least."""


# Shortest walks


def _relax(
    first: Ints,
    arcs: Ints,
    ends: Ints,
    weight: Floats,
    scratch: Scratch,
    row: int,
    queued: int,
    limit: float,
) -> None:
    """Label correcting, from the ``queued`` nodes. On small sparse graphs it beats a heap."""
    distance, parent = scratch.distance[row], scratch.parent[row]
    queue, is_queued, nodes, front = scratch.queue, scratch.is_queued, len(first) - 1, 0
    while queued:
        node = queue[front]
        front, queued, is_queued[node] = front + 1 if front + 1 < nodes else 0, queued - 1, False
        for place in range(first[node], first[node + 1]):
            arc = arcs[place]
            end, reach = ends[arc], distance[node] + weight[arc]
            if reach < distance[end] and reach < limit:
                distance[end], parent[end] = reach, arc
                if not is_queued[end]:
                    back = front + queued
                    queue[back if back < nodes else back - nodes] = end
                    queued, is_queued[end] = queued + 1, True


def _walk(
    net: Network, own: Sections, section: int, weight: Floats, scratch: Scratch, limit: float
) -> tuple[float, int]:
    """The lightest walk through the copies, if below ``limit``: its weight, and its size.

    Its steps are left in ``trial``.
    """
    first, distance, parent = own.first_function[section], scratch.distance, scratch.parent
    last = own.first_function[section + 1] - first
    for copy in range(last + 1):
        distance[copy, :], queued = inf, 0
        if copy == 0:
            node = own.origin[section]
            distance[0, node], parent[0, node], scratch.queue[0], queued = 0.0, -1, node, 1
        for place in range(len(net.hosts) if copy else 0):
            node = net.hosts[place]
            reach = distance[copy - 1, node] + scratch.fee[copy - 1, place]
            if reach < limit:
                distance[copy, node], parent[copy, node] = reach, -1
                scratch.queue[queued], scratch.is_queued[node] = node, True
                queued += 1
        _relax(net.first_exit, net.exits, net.head, weight, scratch, copy, queued, limit)
    here, left, size = own.destination[section], last, 0
    total = distance[last, here]
    if total == inf:
        return limit, -1
    while left or parent[0, here] >= 0:
        if parent[left, here] >= 0:
            scratch.trial[size] = parent[left, here]
            here = net.tail[parent[left, here]]
        else:
            left -= 1
            scratch.trial[size] = own.first_pool[first + left] + here
        size += 1
    for place in range(size // 2):
        other = size - 1 - place
        scratch.trial[place], scratch.trial[other] = scratch.trial[other], scratch.trial[place]
    return total, size


def _latency(net: Network, steps: Steps, size: int) -> float:
    total = 0.0
    for place in range(size):
        if steps[place] < len(net.latency):
            total += net.latency[steps[place]]
    return total * (1 + 1e-12)


def _timely_walk(
    net: Network, own: Sections, section: int, scratch: Scratch, limit: float
) -> tuple[float, int]:
    """A lower bound on the walks that are on time, and the size of a good one in ``route``.

    A walk that is late brings a Lagrange multiplier on latency, which is found by bisection.
    """
    allowed, blended = own.max_latency[section], scratch.blended
    bound, found, low, high, multiplier = 0.0, -1, 0.0, inf, 0.0
    lightest = limit
    for trial in range(_LATENCY_TRIALS + 1):
        credit = multiplier * allowed if trial else 0.0
        for arc in range(len(net.latency) if trial else 0):
            blended[arc] = scratch.weight[arc] + multiplier * net.latency[arc]
        weight = blended if trial else scratch.weight
        total, size = _walk(net, own, section, weight, scratch, limit + credit)
        bound = max(bound, total - credit)
        if size < 0:
            break
        if _latency(net, scratch.trial, size) <= allowed:
            high, own_weight = multiplier, 0.0
            for place in range(size):
                own_weight += scratch.weight[scratch.trial[place]]
            if own_weight < lightest:
                found, lightest = size, own_weight
                for place in range(size):
                    scratch.route[place] = scratch.trial[place]
            if not trial:
                break
        else:
            low = multiplier
        if high < inf:
            multiplier = (low + high) / 2
        else:
            reference = limit - total if limit < inf else total + 1e-9
            multiplier = 4 * low if trial else reference / max(allowed, 1e-100)
    return bound, found


def _set_costs(net: Network, own: Sections, class_: int, rate: float, weight: Floats) -> None:
    for step in range(len(weight)):
        weight[step] = net.cost[step]
    for arc in range(len(net.tail)):
        weight[arc] = weight[arc] if own.room[class_, arc] >= rate else inf


def _set_fees(net: Network, own: Sections, section: int, scratch: Scratch) -> None:
    first = own.first_function[section]
    for function in range(first, own.first_function[section + 1]):
        for place in range(len(net.hosts)):
            pool = own.first_pool[function] + net.hosts[place]
            is_allowed = own.may_host[function, place]
            scratch.fee[function - first, place] = scratch.weight[pool] if is_allowed else inf


def _grow_trees(net: Network, scratch: Scratch, first_row: int) -> None:
    """Shortest paths from each host, and then to each host."""
    hosts = len(net.hosts)
    for tree in range(2 * hosts):
        row, node = first_row + tree, net.hosts[tree % hosts]
        scratch.distance[row, :] = inf
        scratch.distance[row, node], scratch.parent[row, node], scratch.queue[0] = 0.0, -1, node
        if tree < hosts:
            _relax(net.first_exit, net.exits, net.head, scratch.weight, scratch, row, 1, inf)
        else:
            _relax(net.first_entry, net.entries, net.tail, scratch.weight, scratch, row, 1, inf)


def _walk_on_trees(
    net: Network, own: Sections, section: int, scratch: Scratch, first_row: int, limit: float
) -> tuple[float, int]:
    """As ``_walk``, by dynamic programming over the hosts, and into ``route``."""
    first, distance, parent = own.first_function[section], scratch.distance, scratch.parent
    last, hosts = own.first_function[section + 1] - first - 1, len(net.hosts)
    total, host = limit, -1
    for copy in range(last + 1):
        for place in range(hosts):
            best = distance[first_row + hosts + place, own.origin[section]] if copy == 0 else inf
            for before in range(hosts if copy else 0):
                reach = distance[copy - 1, before] + distance[first_row + before, net.hosts[place]]
                if reach < best:
                    best, parent[copy, place] = reach, before
            distance[copy, place] = best + scratch.fee[copy, place]
    for place in range(hosts):
        reach = distance[last, place] + distance[first_row + place, own.destination[section]]
        if reach < total:
            total, host = reach, place
    if host < 0:
        return limit, -1
    node, size, backwards = own.destination[section], 0, scratch.trial
    for copy in range(last, -1, -1):
        while node != net.hosts[host]:
            backwards[size] = parent[first_row + host, node]
            node, size = net.tail[backwards[size]], size + 1
        backwards[size], size = own.first_pool[first + copy] + node, size + 1
        host = parent[copy, host] if copy else host
    here, start = own.origin[section], 0
    while here != node:
        scratch.route[start] = parent[first_row + hosts + host, here]
        here, start = net.head[scratch.route[start]], start + 1
    for place in range(size):
        scratch.route[start + place] = backwards[size - 1 - place]
    return total, start + size


# Routes in a mix


def _carry(net: Network, own: Sections, mix: Mix, section: int, number: int, share: float) -> None:
    """Add to a route's share."""
    class_, traffic = own.class_of[section], share * own.rate[section]
    mix.shares[section, number] += share
    for member in range(own.first_group[class_], own.first_group[class_ + 1]):
        group = own.groups[member]
        for place in range(mix.sizes[section, number]):
            step, kind = mix.steps[section, number, place], 0
            while net.columns[step, kind] >= 0:
                column = net.columns[step, kind]
                mix.load[group, column] += traffic
                kind += 1


def _store(mix: Mix, section: int, number: int, steps: Steps, size: int) -> None:
    mix.sizes[section, number] = size
    for place in range(size):
        mix.steps[section, number, place] = steps[place]


def _is_shed(net: Network, mix: Mix, section: int, number: int) -> bool:
    return mix.sizes[section, number] == 1 and mix.steps[section, number, 0] == len(net.cost) - 1


def _weigh(mix: Mix, section: int, number: int, weight: Floats) -> float:
    total = 0.0
    for place in range(mix.sizes[section, number]):
        total += weight[mix.steps[section, number, place]]
    return total


def _review(mix: Mix, section: int, weight: Floats) -> tuple[float, int]:
    """Drop idle routes that are dear. Give the weight to beat, and the place for a new route."""
    least, spare = inf, 0
    for number in range(mix.sizes.shape[1]):
        if mix.shares[section, number] > 0:
            least = min(least, _weigh(mix, section, number, weight))
    for number in range(mix.sizes.shape[1]):
        if mix.sizes[section, number] >= 0 and mix.shares[section, number] <= 0:
            total = _weigh(mix, section, number, weight)
            if total >= _KEPT * least:
                mix.sizes[section, number] = -1
            least = min(least, total)
        if (
            mix.sizes[section, number] < 0
            or mix.shares[section, number] < mix.shares[section, spare]
        ):
            spare = number
    return least * (1 - 1e-10), spare


def rule_out_hosts(net: Network, own: Sections, scratch: Scratch) -> None:
    """Those by way of which a section has no walk that is on time. Sections come class by class."""
    hosts, distance = len(net.hosts), scratch.distance
    for section in range(len(own.rate)):
        class_ = own.class_of[section]
        if section == 0 or class_ != own.class_of[section - 1]:
            for arc in range(len(net.tail)):
                scratch.weight[arc] = net.latency[arc] if own.room[class_, arc] > 0 else inf
            _grow_trees(net, scratch, 0)
        for host in range(hosts):
            time = (
                distance[hosts + host, own.origin[section]]
                + distance[host, own.destination[section]]
            )
            if time == inf or time > own.max_latency[section] * (1 + 1e-12):
                for function in range(own.first_function[section], own.first_function[section + 1]):
                    own.may_host[function, host] = False


def carry(net: Network, own: Sections, mix: Mix) -> None:
    """Work out the load afresh."""
    mix.load[:, :] = 0.0
    for section in range(len(own.rate)):
        for number in range(mix.shares.shape[1]):
            share = mix.shares[section, number]
            if share:
                mix.shares[section, number] = 0.0
                _carry(net, own, mix, section, number, share)


def price(
    net: Network,
    own: Sections,
    mix: Mix,
    scratch: Scratch,
    sections: Ints,
    prices: Table,
    least: Floats,
) -> None:
    """Give each section its ``least`` price for a unit of traffic, and any cheaper route.

    ``sections`` come class by class. A large class shares the shortest paths of the hosts.
    """
    weight, trees, start = scratch.weight, len(scratch.fee) + 1, 0
    while start < len(sections):
        class_, stop = own.class_of[sections[start]], start
        while stop < len(sections) and own.class_of[sections[stop]] == class_:
            stop += 1
        _set_costs(net, own, class_, 1e-300, weight)
        for member in range(own.first_group[class_], own.first_group[class_ + 1]):
            for column in range(len(net.step)):
                weight[net.step[column]] += prices[own.groups[member], column]
        has_trees = len(net.hosts) <= min(2 * (stop - start) - 1, _MOST_TREES)
        if has_trees:
            _grow_trees(net, scratch, trees)
        for section in sections[start:stop]:
            weight[-1] = own.forfeit[section]
            known, spare = _review(mix, section, weight)
            limit = min(known, own.forfeit[section])
            least[section], size = limit, -1
            if limit > 0:
                _set_fees(net, own, section, scratch)
                needs_search = (
                    not has_trees or own.first_function[section + 1] == own.first_function[section]
                )
                if not needs_search:
                    least[section], size = _walk_on_trees(net, own, section, scratch, trees, limit)
                    needs_search = _latency(net, scratch.route, size) > own.max_latency[section]
                if needs_search:
                    least[section], size = _timely_walk(net, own, section, scratch, limit)
            if size < 0 and limit < known:
                scratch.route[0], size = len(weight) - 1, 1
            if size >= 0 and size <= mix.steps.shape[2]:
                share = mix.shares[section, spare] if known < inf else 1.0
                if mix.shares[section, spare]:
                    _carry(net, own, mix, section, spare, -share)
                _store(mix, section, spare, scratch.route, size)
                if share:
                    _carry(net, own, mix, section, spare, share)
        start = stop


def _gradient(
    net: Network,
    own: Sections,
    mix: Mix,
    offset: Table,
    stiffness: Floats,
    section: int,
    number: int,
) -> float:
    class_ = own.class_of[section]
    total = own.forfeit[section] if _is_shed(net, mix, section, number) else 0.0
    for place in range(mix.sizes[section, number]):
        total += net.cost[mix.steps[section, number, place]]
    for member in range(own.first_group[class_], own.first_group[class_ + 1]):
        group = own.groups[member]
        for place in range(mix.sizes[section, number]):
            step, kind = mix.steps[section, number, place], 0
            while net.columns[step, kind] >= 0:
                column = net.columns[step, kind]
                total += stiffness[column] * max(
                    0.0, mix.load[group, column] + offset[group, column]
                )
                kind += 1
    return total


def shift(
    net: Network,
    own: Sections,
    mix: Mix,
    scratch: Scratch,
    sections: Ints,
    offset: Table,
    stiffness: Floats,
) -> None:
    """Gradient projection: each section moves traffic from its dearest route to its cheapest."""
    change = scratch.blended
    change[:] = 0.0
    for section in sections:
        best, worst, lowest, highest, known = 0, 0, inf, -inf, 0
        for number in range(mix.sizes.shape[1]):
            known += mix.sizes[section, number] >= 0
        for number in range(mix.sizes.shape[1] if known > 1 else 0):
            if mix.sizes[section, number] >= 0:
                gradient = _gradient(net, own, mix, offset, stiffness, section, number)
                if gradient < lowest:
                    best, lowest = number, gradient
                if gradient > highest and mix.shares[section, number] > 0:
                    worst, highest = number, gradient
        if not highest > lowest:
            continue
        for number, sign in ((best, 1.0), (worst, -1.0)):
            for place in range(mix.sizes[section, number]):
                change[mix.steps[section, number, place]] += sign
        class_, most, curvature = own.class_of[section], mix.shares[section, worst], 1e-300
        for number in (best, worst):
            for place in range(mix.sizes[section, number]):
                step, kind = mix.steps[section, number, place], 0
                times, change[step] = change[step], 0.0
                rise = max(times, 0.0) * most * own.rate[section]
                while times and net.columns[step, kind] >= 0:
                    column = net.columns[step, kind]
                    for member in range(own.first_group[class_], own.first_group[class_ + 1]):
                        group = own.groups[member]
                        if mix.load[group, column] + offset[group, column] + rise > 0:
                            curvature += stiffness[column] * times * times
                    kind += 1
        share = min(most, (highest - lowest) / (curvature * own.rate[section] + 1e-300))
        _carry(net, own, mix, section, worst, -share)
        _carry(net, own, mix, section, best, share)


# Whole routes, each section's in the first place of its mix


def _added(mix: Mix, penalty: Penalty, group: int, column: int, rate: float) -> float:
    """What more traffic adds to the penalty, for each unit of its ``rate``."""
    load = mix.load[group, column]
    pressure, excess = load + penalty.offset[group, column], load - penalty.limit[group, column]
    before, after = max(pressure, 0.0), max(pressure + rate, 0.0)
    quadratic = 0.5 * penalty.stiffness[column] * (after + before) * (after - before)
    linear = penalty.fine[group, column] * (max(excess + rate, 0.0) - max(excess, 0.0))
    return (quadratic + linear) * (1 / rate)


def _place(
    net: Network, own: Sections, mix: Mix, penalty: Penalty, section: int, sign: float
) -> float:
    """Put a section's route on or take it off. Give what that costs for a unit of its traffic."""
    class_, rate = own.class_of[section], sign * own.rate[section]
    total = own.forfeit[section] if _is_shed(net, mix, section, 0) else 0.0
    for place in range(mix.sizes[section, 0]):
        step, kind = mix.steps[section, 0, place], 0
        total += net.cost[step]
        while net.columns[step, kind] >= 0:
            column, kind = net.columns[step, kind], kind + 1
            for member in range(own.first_group[class_], own.first_group[class_ + 1]):
                group = own.groups[member]
                total += _added(mix, penalty, group, column, rate)
                mix.load[group, column] += rate
    return total


def _moves(net: Network, own: Sections, mix: Mix, section: int) -> int:
    """How many functions the route runs away from their nominal hosts."""
    function, moves = own.first_function[section], 0
    for place in range(mix.sizes[section, 0]):
        if len(net.tail) <= mix.steps[section, 0, place] < len(net.cost) - 1:
            nominal = own.first_pool[function] + own.nominal_host[function]
            function, moves = function + 1, moves + (mix.steps[section, 0, place] != nominal)
    return moves


def reroute(
    net: Network,
    own: Sections,
    mix: Mix,
    scratch: Scratch,
    sections: Ints,
    penalty: Penalty,
    move_fee: float,
) -> None:
    """Each section in turn takes the route that adds least to the penalty."""
    weight = scratch.weight
    for section in sections:
        class_, rate, first = own.class_of[section], own.rate[section], own.first_function[section]
        before = _place(net, own, mix, penalty, section, -1.0)
        before += move_fee * _moves(net, own, mix, section) if move_fee else 0.0
        size, limit = -1, min(before, own.forfeit[section])
        if before > 0:
            _set_costs(net, own, class_, rate, weight)
            for member in range(own.first_group[class_], own.first_group[class_ + 1]):
                group = own.groups[member]
                for column in range(len(net.step)):
                    weight[net.step[column]] += _added(mix, penalty, group, column, rate)
            _set_fees(net, own, section, scratch)
            for function in range(first, own.first_function[section + 1] if move_fee else first):
                for place in range(len(net.hosts)):
                    if net.hosts[place] != own.nominal_host[function]:
                        scratch.fee[function - first, place] += move_fee
            size = _timely_walk(net, own, section, scratch, limit * (1 - 1e-9))[1]
        if size >= 0 and size <= mix.steps.shape[2]:
            # The search does not see what a walk uses twice, so the new route may be no better.
            old_size = mix.sizes[section, 0]
            for place in range(old_size):
                scratch.trial[place] = mix.steps[section, 0, place]
            _store(mix, section, 0, scratch.route, size)
            after = _place(net, own, mix, penalty, section, 1.0)
            if after + move_fee * _moves(net, own, mix, section) < limit:
                continue
            _place(net, own, mix, penalty, section, -1.0)
            _store(mix, section, 0, scratch.trial, old_size)
        if limit < before:
            mix.sizes[section, 0], mix.steps[section, 0, 0] = 1, len(weight) - 1
        _carry(net, own, mix, section, 0, 1.0)
        mix.shares[section, 0] = 1.0


def _can_take(
    net: Network, own: Sections, mix: Mix, penalty: Penalty, section: int, donor: int
) -> bool:
    """Whether the route of another section of the chain would do as well, and meet no penalty."""
    class_ = own.class_of[section]
    group = own.groups[own.first_group[class_]]
    if _is_shed(net, mix, donor, 0):
        return False
    if _moves(net, own, mix, donor) > _moves(net, own, mix, section):
        return False
    for place in range(mix.sizes[donor, 0]):
        step, kind, times = mix.steps[donor, 0, place], 0, 0
        if step < len(net.tail) and own.room[class_, step] <= 0:
            return False
        for other in range(mix.sizes[donor, 0]):
            times += mix.steps[donor, 0, other] == step
        while net.columns[step, kind] >= 0:
            column, kind = net.columns[step, kind], kind + 1
            if mix.load[group, column] + times * own.rate[section] > penalty.limit[group, column]:
                return False
    return True


def share_routes(
    net: Network, own: Sections, mix: Mix, first: Ints, sections: Ints, penalty: Penalty
) -> None:
    """Few distinct routes for each chain, by greedy set covering.

    A chain has the ``sections`` from its ``first`` to the next chain's, each alone in its group.
    """
    for chain in range(len(first) - 1):
        members = sections[first[chain] : first[chain + 1]]
        serves = np.zeros((len(members), len(members)), np.int64)
        for taker in range(len(members)):
            _carry(net, own, mix, members[taker], 0, -1.0)
            for donor in range(len(members)):
                if donor == taker or _can_take(
                    net, own, mix, penalty, members[taker], members[donor]
                ):
                    serves[donor, taker] = 1
        for _ in range(len(members)):
            best, most = 0, 0
            for donor in range(len(members)):
                count = 0
                for taker in range(len(members)):
                    count += serves[donor, taker] * serves[donor, donor]
                if count > most:
                    best, most = donor, count
            for taker in range(len(members) if most else 0):
                if serves[best, taker]:
                    steps, size = mix.steps[members[best], 0], mix.sizes[members[best], 0]
                    _store(mix, members[taker], 0, steps, size)
                    _carry(net, own, mix, members[taker], 0, 1.0)
                    for donor in range(len(members)):
                        serves[donor, taker] = 0


# Purchases


def buy(
    first_column: Ints,
    columns: Ints,
    supply: Table,
    stiffness: Floats,
    pressure: Table,
    cost: Floats,
    inertia: Floats,
    lower: Floats,
    upper: Floats,
    bought: Floats,
) -> None:
    """Set each purchase to where its cost meets the prices of its columns.

    ``pressure`` is with nothing bought. ``inertia`` weighs a proximal term on the change.
    """
    levels, weights = np.empty(pressure.size), np.empty(pressure.size)
    for purchase in range(len(cost)):
        if lower[purchase] == upper[purchase]:
            bought[purchase] = lower[purchase]
            continue
        count, amount = 0, lower[purchase]
        for column in columns[first_column[purchase] : first_column[purchase + 1]]:
            for group in range(len(pressure)):
                unit = supply[group, column]
                if pressure[group, column] > amount * unit:
                    levels[count] = pressure[group, column] / unit
                    weights[count] = stiffness[column] * unit * unit
                    pull = max(cost[purchase] + inertia[purchase] * upper[purchase], 0.0)
                    amount, count = max(amount, levels[count] - pull / weights[count]), count + 1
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
