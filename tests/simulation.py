"""Whole traffic under each single failure, as slowly as need be.

Like ``definitions``, it reads nothing but the fields of an instance and of a plan. Failures go by
their names. A resource is ("arc", tail, head) or ("pool", node, type).
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from definitions import failures, is_fatal, pieces, touches

NOTHING = set(), set()


def over(load, capacity):
    return load > capacity + 1e-7


def pools(chain):
    return [("pool", function.node, function.type) for function in chain.functions]


def uses(walk, hosts, functions):
    """Each resource, once for each use."""
    arcs = [("arc", *hop) for hop in pairwise(walk)]
    return arcs + [("pool", host, f.type) for host, f in zip(hosts, functions, strict=True)]


def uses_today(chain):
    return uses(chain.path, [function.node for function in chain.functions], chain.functions)


def traffic(flows):
    total = Counter()
    for rate, resources in flows:
        for resource in resources:
            total[resource] += rate
    return total


def today(instance):
    return traffic((chain.rate, uses_today(chain)) for chain in instance.chains)


def size(instance, pool):
    return next(function.max_rate for function in instance.functions if function.id == pool[2])


def whole_capacity(instance, plan):
    counts, capacity, nominal = Counter(), Counter(), today(instance)
    for chain in instance.chains:
        for pool in pools(chain):
            counts[pool] += math.ceil(chain.rate / size(instance, pool) - 1e-9)
    for entry in instance.deployed:
        counts["pool", entry.node, entry.type] = entry.count
    for entry in plan.installs:
        counts["pool", entry.node, entry.type] += entry.count
    for pool, count in counts.items():
        capacity[pool] = count * size(instance, pool)
    for arc in instance.arcs:
        resource = "arc", arc.tail, arc.head
        capacity[resource] = nominal[resource] + arc.bandwidth
        for upgrade in (u for u in instance.upgrades if set(u.link) == {arc.tail, arc.head}):
            bought = sum(m.count for m in plan.upgrades if set(m.link) == set(upgrade.link))
            capacity[resource] += bought * upgrade.bandwidth
    return capacity


def events(instance):
    """For each failure: what it cuts, and the pool from which it takes an instance, if any."""
    found = {name: (cut, None) for name, cut in failures(instance).items()}
    for pool in (pool for chain in instance.chains for pool in pools(chain)):
        found[f"instance {pool[2]} at {pool[1]}"] = NOTHING, pool
    return found


def is_hit(chain, cut, pool):
    return bool(touches(chain.path, cut)) or pool in pools(chain)


def hosts_of(backup):
    return list(backup.nodes) or [backup.node] * (backup.node is not None)


def works(instance, route, hosts, span, count, bound):
    """Whether it is a walk between the span's ends, by ``count`` hosts in order, and on time."""
    latency = {(arc.tail, arc.head): arc.latency for arc in instance.arcs}
    rest = list(route)
    for host in hosts:
        while rest and rest[0] != host:
            del rest[0]
    return (
        bool(rest)
        and len(hosts) == count
        and (route[0], route[-1]) == (span[0], span[-1])
        and not over(sum(latency.get(hop, 1e99) for hop in pairwise(route)), min(bound, 1e98))
    )


def whole_bound(chain):
    own = [math.inf if f.max_latency is None else f.max_latency for f in chain.functions]
    overall = math.inf if chain.max_latency is None else chain.max_latency
    return min(overall, sum(own) if own else math.inf)


def names(entries, chain, failure):
    return [e for e in entries if e.chain == chain.id and failure in map(str, e.failures)]


def states(instance, plan):
    """Under ``scheme=failure``, for each failure: what each chain uses, or why it is down."""
    for name, (cut, pool) in events(instance).items():
        state = {}
        for chain in instance.chains:
            offers = [(b.route, hosts_of(b)) for b in names(plan.backups, chain, name)]
            if pool and not offers and not names(plan.rejected, chain, name):
                offers = [(chain.path, [function.node for function in chain.functions])]
            needs = chain.path, len(chain.functions), whole_bound(chain)
            if not is_hit(chain, cut, pool):
                state[chain] = uses_today(chain)
            elif is_fatal(instance, chain, cut):
                state[chain] = "fatal"
            elif not offers:
                state[chain] = "left out"
            elif works(instance, *offers[0], *needs) and not touches(offers[0][0], cut):
                state[chain] = uses(*offers[0], chain.functions)
            else:
                state[chain] = "broken" if names(plan.backups, chain, name) else "left out"
        yield name, cut, pool, state


def carried(state):
    return traffic((chain.rate, own) for chain, own in state.items() if isinstance(own, list))


def fates(instance, plan):
    """Under ``scheme=failure``, what befalls each pair of a failure and a chain that is down."""
    found = {}
    for name, cut, pool, state in states(instance, plan):
        load, capacity = carried(state), whole_capacity(instance, plan)
        if pool:
            capacity[pool] -= size(instance, pool)
        for chain, own in state.items():
            if isinstance(own, str):
                found[name, chain.id] = own
            elif is_hit(chain, cut, pool) and any(over(load[r], capacity[r]) for r in own):
                found[name, chain.id] = "overloaded"
    return found


def peaks(instance, plan):
    """Under ``scheme=failure``, the most that each resource needs beyond today's traffic."""
    worst, nominal = Counter(), today(instance)
    for _, _, pool, state in states(instance, plan):
        for resource, load in carried(state).items():
            lost = size(instance, pool) if resource == pool else 0
            worst[resource] = max(worst[resource], load + lost - nominal[resource])
    return worst


def bill(instance, plan, reserved):
    """``reserved`` is the bandwidth to pay for on each arc."""
    running = {f.node for chain in instance.chains for f in chain.functions}
    running |= {entry.node for entry in instance.deployed if entry.count}
    total = sum(arc.unit_cost * reserved["arc", arc.tail, arc.head] for arc in instance.arcs)
    for node in instance.nodes:
        own = [install for install in plan.installs if install.node == node.id and install.count]
        total += node.opening_cost if own and not node.open and node.id not in running else 0
        for function in instance.functions:
            each = function.install_cost
            each = each.get(node.id, 0) if isinstance(each, dict) else each
            total += each * sum(install.count for install in own if install.type == function.id)
    for upgrade in instance.upgrades:
        total += upgrade.cost * sum(
            m.count for m in plan.upgrades if set(m.link) == set(upgrade.link)
        )
    return total


def down_with_an_instance(instance, plan):
    """Under a fixed scheme, the pairs of a lost instance and a chain that goes down with it."""
    served = replace(instance, chains=[chain for chain in instance.chains if chain.functions])
    parts, down = pieces(served, plan.scheme), set()
    for entry in instance.deployed:
        pool = "pool", entry.node, entry.type
        capacity, nominal = whole_capacity(instance, plan), today(instance)
        capacity[pool] -= size(instance, pool)
        on_pool = [p for p in parts if pool in (pools(p.chain)[at] for at in p.positions)]
        load, left = nominal.copy(), []
        for piece in sorted(on_pool, key=lambda piece: -piece.chain.rate):
            added = _fixed_backup(instance, plan, piece)
            fits = added is not None and not any(
                over(load[resource] + more, capacity[resource]) for resource, more in added.items()
            )
            if fits and over(load[pool], capacity[pool]):
                load.update(added)
                own = [pools(piece.chain)[at] for at in piece.positions]
                load[pool] -= piece.chain.rate * own.count(pool)
            else:
                left.append(piece.chain.id)
        if over(load[pool], capacity[pool]):
            down |= {(f"instance {entry.type} at {entry.node}", chain) for chain in left}
    return down


def _fixed_backup(instance, plan, piece):
    """Its traffic, if it has one that works."""
    chain = piece.chain
    functions = [chain.functions[at] for at in piece.positions]
    span = chain.path[piece.start : piece.end + 1]
    for backup in plan.backups:
        hosts = hosts_of(backup)
        if (
            (backup.chain, backup.position) == (chain.id, piece.positions[0])
            and works(instance, backup.route, hosts, span, len(functions), piece.bound)
            and all(host != f.node for host, f in zip(hosts, functions, strict=True))
        ):
            return traffic([(chain.rate, uses(backup.route, hosts, functions))])
    return None
