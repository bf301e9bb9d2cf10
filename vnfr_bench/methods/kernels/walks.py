"""The kernels' shortest-path searches for one section, within its latency limit.

A section of k functions is searched in k + 1 copies of the network. To pass a host leads from one
copy to the next.
"""

from heapq import heappop, heappush
from math import inf

from vnfr_bench.methods.kernels.arrays import (
    Floats,
    Ints,
    Network,
    Scratch,
    Sections,
    Steps,
)

_MOST_LABELS = 50_000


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
    distance = scratch.distance[row]
    nodes = len(first) - 1
    front = 0
    while queued:
        node = scratch.queue[front]
        front = front + 1 if front + 1 < nodes else 0
        queued -= 1
        scratch.is_queued[node] = False
        scratch.operations[0] += 3 + first[node + 1] - first[node]
        for place in range(first[node], first[node + 1]):
            arc = arcs[place]
            end = ends[arc]
            reach = distance[node] + weight[arc]
            if reach < distance[end] and reach < limit:
                distance[end] = reach
                scratch.parent[row, end] = arc
                if not scratch.is_queued[end]:
                    back = front + queued
                    scratch.queue[back if back < nodes else back - nodes] = end
                    scratch.is_queued[end] = True
                    queued += 1


def _spread(
    net: Network,
    scratch: Scratch,
    origin: int,
    copies: int,
    weight: Floats,
    first_row: int,
    limit: float,
) -> None:
    """Distances from the origin, through one copy of the network after another.

    Only the first block of rows pays the hosts' fees. The next is for latency.
    """
    for row in range(first_row, first_row + copies):
        scratch.distance[row, :] = inf
        queued = 0
        if row == first_row:
            scratch.distance[row, origin] = 0.0
            scratch.parent[row, origin] = -1
            scratch.queue[0] = origin
            queued = 1
        for host in range(len(net.hosts) if row > first_row else 0):
            node = net.hosts[host]
            fee = scratch.fee[row - first_row - 1, host]
            reach = scratch.distance[row - 1, node] + (0.0 if first_row and fee < inf else fee)
            if reach < limit:
                scratch.distance[row, node] = reach
                scratch.parent[row, node] = -1
                scratch.queue[queued] = node
                scratch.is_queued[node] = True
                queued += 1
        _relax(net.first_exit, net.exits, net.head, weight, scratch, row, queued, limit)


def _reverse(steps: Steps, start: int, stop: int) -> None:
    for offset in range((stop - start) // 2):
        early = start + offset
        late = stop - 1 - offset
        steps[early], steps[late] = steps[late], steps[early]


def is_on_time(net: Network, sections: Sections, section: int, steps: Steps, size: int) -> bool:
    total = 0.0
    for place in range(size):
        if steps[place] < len(net.latency):
            total += net.latency[steps[place]]
    return total * (1 + 1e-12) <= sections.max_latency[section]


def lightest_walk(
    net: Network, sections: Sections, section: int, scratch: Scratch, limit: float
) -> tuple[float, int]:
    """The lightest walk that is on time, if below ``limit``: a bound on its weight, and its size.

    Its steps are left in ``route``. Without one, the size is -1.
    """
    first = sections.first_function[section]
    copy = sections.first_function[section + 1] - first
    _spread(net, scratch, sections.origin[section], copy + 1, scratch.weight, 0, limit)
    node = sections.destination[section]
    total = scratch.distance[copy, node]
    if total == inf:
        return limit, -1
    size = 0
    while copy or scratch.parent[0, node] >= 0:
        arc = scratch.parent[copy, node]
        if arc >= 0:
            scratch.route[size] = arc
            node = net.tail[arc]
        else:
            copy -= 1
            scratch.route[size] = sections.first_pool[first + copy] + node
        size += 1
    _reverse(scratch.route, 0, size)
    if is_on_time(net, sections, section, scratch.route, size):
        return total, size
    return _walk_by_labels(net, sections, section, scratch, limit)


def _walk_by_labels(
    net: Network, sections: Sections, section: int, scratch: Scratch, limit: float
) -> tuple[float, int]:
    """Bi-objective A*, backwards from the destination, guided by ``lightest_walk``'s distances.

    Labels reach a node in order of weight, so only one that is faster than all before it counts.
    """
    first = sections.first_function[section]
    copies = sections.first_function[section + 1] - first + 1
    origin = sections.origin[section]
    allowed = sections.max_latency[section] / (1 + 1e-12)
    for arc in range(len(net.latency)):
        scratch.delay[arc] = net.latency[arc] if scratch.weight[arc] < inf else inf
    _spread(net, scratch, origin, copies, scratch.delay, copies, inf)
    lightest = scratch.distance[:copies]
    soonest = scratch.distance[copies : 2 * copies]
    fastest = scratch.distance[2 * copies : 3 * copies]
    fastest[:, :] = inf

    # A label: its bound, latency and weight; its copy and node; its step and the label it leads to.
    heap = [(0.0, 0.0, 0.0, copies - 1, sections.destination[section], -1, -1)]
    settled = [(-1, -1)]
    while heap:
        bound, latency, weight, copy, node, step, successor = heappop(heap)
        scratch.operations[0] += 40
        if len(settled) > _MOST_LABELS:
            return bound, -1
        if latency >= fastest[copy, node]:
            continue
        fastest[copy, node] = latency
        if copy == 0 and node == origin:
            size = 0
            while step >= 0:
                scratch.route[size] = step
                size += 1
                step, successor = settled[successor]
            return weight, size
        label = len(settled)
        settled.append((step, successor))
        for place in range(net.first_entry[node], net.first_entry[node + 1]):
            arc = net.entries[place]
            tail = net.tail[arc]
            later = latency + scratch.delay[arc]
            heavier = weight + scratch.weight[arc]
            bound = heavier + lightest[copy, tail]
            if bound < limit and later + soonest[copy, tail] <= allowed:
                heappush(heap, (bound, later, heavier, copy, tail, arc, label))
        pool = sections.first_pool[first + copy - 1] + node if copy else -1
        if copy and net.host_at[pool] >= 0:
            heavier = weight + scratch.fee[copy - 1, net.host_at[pool]]
            bound = heavier + lightest[copy - 1, node]
            if bound < limit and latency + soonest[copy - 1, node] <= allowed:
                heappush(heap, (bound, latency, heavier, copy - 1, node, pool, label))
    return limit, -1


def grow_trees(net: Network, scratch: Scratch, first_row: int) -> None:
    """Shortest paths from each host, and then to each host."""
    hosts = len(net.hosts)
    for tree in range(2 * hosts):
        row = first_row + tree
        node = net.hosts[tree % hosts]
        scratch.distance[row, :] = inf
        scratch.distance[row, node] = 0.0
        scratch.queue[0] = node
        if tree < hosts:
            _relax(net.first_exit, net.exits, net.head, scratch.weight, scratch, row, 1, inf)
        else:
            _relax(net.first_entry, net.entries, net.tail, scratch.weight, scratch, row, 1, inf)


def walk_on_trees(
    net: Network, sections: Sections, section: int, scratch: Scratch, from_host: int, limit: float
) -> tuple[float, int]:
    """As ``lightest_walk``, but blind to latency, by dynamic programming over the hosts."""
    first = sections.first_function[section]
    functions = sections.first_function[section + 1] - first
    hosts = len(net.hosts)
    to_host = from_host + hosts
    distance = scratch.distance
    parent = scratch.parent
    scratch.operations[0] += functions * hosts * hosts // 3
    for copy in range(functions):
        for host in range(hosts):
            best = distance[to_host + host, sections.origin[section]] if copy == 0 else inf
            for before in range(hosts if copy else 0):
                reach = distance[copy - 1, before] + distance[from_host + before, net.hosts[host]]
                if reach < best:
                    best = reach
                    parent[copy, host] = before
            distance[copy, host] = best + scratch.fee[copy, host]

    node = sections.destination[section]
    total = limit
    chosen = -1
    for host in range(hosts):
        reach = distance[functions - 1, host] + distance[from_host + host, node]
        if reach < total:
            total = reach
            chosen = host
    if chosen < 0:
        return limit, -1

    size = 0
    for copy in range(functions - 1, -1, -1):
        while node != net.hosts[chosen]:
            scratch.route[size] = parent[from_host + chosen, node]
            node = net.tail[scratch.route[size]]
            size += 1
        scratch.route[size] = sections.first_pool[first + copy] + node
        size += 1
        chosen = parent[copy, chosen] if copy else chosen
    first_leg = size
    here = sections.origin[section]
    while here != node:
        scratch.route[size] = parent[to_host + chosen, here]
        here = net.head[scratch.route[size]]
        size += 1
    _reverse(scratch.route, first_leg, size)
    _reverse(scratch.route, 0, size)
    return total, size


def set_costs(net: Network, sections: Sections, class_: int, rate: float, weight: Floats) -> None:
    """Set each step's weight to its cost, or to infinity on an arc too narrow for the rate."""
    for step in range(len(weight)):
        weight[step] = net.cost[step]
    for arc in range(len(net.tail)):
        if sections.room[class_, arc] < rate:
            weight[arc] = inf


def set_fees(net: Network, sections: Sections, section: int, scratch: Scratch) -> None:
    """Set each function's fee at each host to that pool's weight, or to infinity if barred."""
    first = sections.first_function[section]
    for function in range(first, sections.first_function[section + 1]):
        for host in range(len(net.hosts)):
            fee = scratch.weight[sections.first_pool[function] + net.hosts[host]]
            scratch.fee[function - first, host] = fee if sections.may_host[function, host] else inf
