"""Whole traffic under each single failure, as slowly as need be.

Like ``definitions``, it reads nothing but the fields of an instance and of a plan. Failures go by
their names. A resource is ("arc", tail, head) or ("pool", node, type).
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, product
from types import SimpleNamespace

from definitions import failures, pieces, touches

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
    counts = Counter()
    capacity = Counter()
    nominal = today(instance)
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


@dataclass
class Later:
    """It stands in for an instance, and may be overloaded."""

    nodes: list
    node: dict
    arcs: list
    arc: dict
    functions: list
    risks: list
    chains: list
    deployed: list
    upgrades: list


def later(instance, moves=(), growth=1, max_utilisation=1, years=0):
    """The same equipment, with the chains moved and grown."""
    chains = {
        chain.id: replace(chain, rate=chain.rate * growth * (1 + chain.yearly_growth) ** years)
        for chain in instance.chains
    }
    for move in moves:
        chain = chains[move.chain]
        starts, ends = ends_of(chain)
        functions = [replace(f, node=at) for f, at in zip(chain.functions, move.nodes, strict=True)]
        chains[chain.id] = replace(
            chain, path=move.route, functions=functions, sources=starts, destinations=ends
        )
    capacity = whole_capacity(instance, SimpleNamespace(installs=(), upgrades=()))
    load = traffic((chain.rate, uses_today(chain)) for chain in chains.values())
    arcs = [
        SimpleNamespace(**vars(arc) | {"bandwidth": max_utilisation * capacity[key] - load[key]})
        for arc in instance.arcs
        for key in [("arc", arc.tail, arc.head)]
    ]
    deployed = [
        SimpleNamespace(node=key[1], type=key[2], count=round(capacity[key] / size(instance, key)))
        for key in [*capacity, *load]
        if key[0] == "pool"
    ]
    upgrades = [replace(u, bandwidth=max_utilisation * u.bandwidth) for u in instance.upgrades]
    network = instance.nodes, instance.node, arcs, instance.arc
    return Later(
        *network, instance.functions, instance.risks, [*chains.values()], deployed, upgrades
    )


def is_overloaded(instance, plan):
    """Without any failure."""
    capacity = whole_capacity(instance, plan)
    return any(over(load, capacity[resource]) for resource, load in today(instance).items())


def ends_of(chain):
    return (chain.path[0], *chain.sources), (chain.path[-1], *chain.destinations)


def is_fatal(instance, chain, cut):
    starts, ends = ends_of(chain)
    reached = set(starts) - cut[1]
    for _ in instance.nodes:
        reached |= {h for t, h in instance.arc if t in reached and not touches((t, h), cut)}
    return reached.isdisjoint(ends)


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


def works(instance, route, hosts, ends, count, bound):
    """Whether it is a walk from one start to one end, by ``count`` hosts in order, and on time."""
    latency = {(arc.tail, arc.head): arc.latency for arc in instance.arcs}
    rest = list(route)
    for host in hosts:
        while rest and rest[0] != host:
            del rest[0]
    return (
        bool(rest)
        and len(hosts) == count
        and (route[0], route[-1]) in product(*ends)
        and not over(sum(latency.get(hop, 1e99) for hop in pairwise(route)), min(bound, 1e98))
    )


def whole_bound(chain):
    limits = [math.inf if f.max_latency is None else f.max_latency for f in chain.functions]
    overall = math.inf if chain.max_latency is None else chain.max_latency
    return min(overall, sum(limits) if limits else math.inf)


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
            needs = ends_of(chain), len(chain.functions), whole_bound(chain)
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
    return traffic(
        (chain.rate, outcome) for chain, outcome in state.items() if isinstance(outcome, list)
    )


def fates(instance, plan):
    """Under ``scheme=failure``, what befalls each pair of a failure and a chain that is down."""
    found = {}
    for name, cut, pool, state in states(instance, plan):
        load = carried(state)
        capacity = whole_capacity(instance, plan)
        if pool:
            capacity[pool] -= size(instance, pool)
        for chain, outcome in state.items():
            if isinstance(outcome, str):
                found[name, chain.id] = outcome
            elif is_hit(chain, cut, pool) and any(over(load[r], capacity[r]) for r in outcome):
                found[name, chain.id] = "overloaded"
    return found


def peaks(instance, plan):
    """Under ``scheme=failure``, the most that each resource needs beyond today's traffic."""
    worst = Counter()
    nominal = today(instance)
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
        installed = [
            install for install in plan.installs if install.node == node.id and install.count
        ]
        total += node.opening_cost if installed and not node.open and node.id not in running else 0
        for function in instance.functions:
            each = function.install_cost
            each = each.get(node.id, 0) if isinstance(each, dict) else each
            total += each * sum(
                install.count for install in installed if install.type == function.id
            )
    for upgrade in instance.upgrades:
        total += upgrade.cost * sum(
            m.count for m in plan.upgrades if set(m.link) == set(upgrade.link)
        )
    return total


def down_with_an_instance(instance, plan):
    """Under a fixed scheme, the pairs of a lost instance and a chain that goes down with it."""
    served = replace(instance, chains=[chain for chain in instance.chains if chain.functions])
    parts = pieces(served, plan.scheme)
    down = set()
    for entry in instance.deployed:
        pool = "pool", entry.node, entry.type
        capacity = whole_capacity(instance, plan)
        nominal = today(instance)
        capacity[pool] -= size(instance, pool)
        on_pool = [p for p in parts if pool in (pools(p.chain)[at] for at in p.positions)]
        load = nominal.copy()
        left = []
        for piece in sorted(on_pool, key=lambda piece: -piece.chain.rate):
            added = _fixed_backup(instance, plan, piece)
            fits = added is not None and not any(
                over(load[resource] + more, capacity[resource]) for resource, more in added.items()
            )
            if fits and over(load[pool], capacity[pool]):
                load.update(added)
                replaced = [pools(piece.chain)[at] for at in piece.positions]
                load[pool] -= piece.chain.rate * replaced.count(pool)
            else:
                left.append(piece.chain.id)
        if over(load[pool], capacity[pool]):
            down |= {(f"instance {entry.type} at {entry.node}", chain) for chain in left}
    return down


def _fixed_backup(instance, plan, piece):
    """Its traffic, if it has one that works."""
    chain = piece.chain
    functions = [chain.functions[at] for at in piece.positions]
    ends = [chain.path[piece.start]], [chain.path[piece.end]]
    for backup in plan.backups:
        hosts = hosts_of(backup)
        if (
            (backup.chain, backup.position) == (chain.id, piece.positions[0])
            and works(instance, backup.route, hosts, ends, len(functions), piece.bound)
            and all(host != f.node for host, f in zip(hosts, functions, strict=True))
        ):
            return traffic([(chain.rate, uses(backup.route, hosts, functions))])
    return None


def crashes(chain, positions):
    return {f"function {chain.id}[{position}]" for position in positions}


def instance_losses(chain):
    return {f"instance {type_} at {node}" for _, node, type_ in pools(chain)}


def offers(instance, plan, chain):
    """Each way that the chain may take, if it works at all.

    That is its whole walk, what it uses, the failures that it is made for, and the crashes that it
    does not get round.
    """
    every = range(len(chain.functions))
    if plan.scheme == "failure":
        entries = [*plan.backups, *plan.rejected]
        stays = {name for name in instance_losses(chain) if not names(entries, chain, name)}
        yield chain.path, uses_today(chain), stays, set()
    for backup in (backup for backup in plan.backups if backup.chain == chain.id):
        hosts = hosts_of(backup)
        used = uses(backup.route, hosts, chain.functions[backup.position :][: len(hosts)])
        if plan.scheme == "failure":
            yield backup.route, used, set(map(str, backup.failures)), set()
        elif not chain.functions:
            if works(instance, backup.route, [], ends_of(chain), 0, whole_bound(chain)):
                yield backup.route, used, set(failures(instance)), set()
        else:
            parts = pieces(replace(instance, chains=[chain]), plan.scheme)
            [piece] = (piece for piece in parts if piece.positions[0] == backup.position)
            walk = *chain.path[: piece.start], *backup.route, *chain.path[piece.end + 1 :]
            if _fixed_backup(instance, plan, piece) is not None:
                yield walk, used, piece.answers, crashes(chain, set(every) - set(piece.positions))


def cut_by(instance, state):
    """The links and the nodes that all these failures take out."""
    cuts = [cut for name, cut in failures(instance).items() if name in state]
    return [set().union(*(cut[part] for cut in cuts)) for part in (0, 1)]


def chains_down(instance, plan, state, offered):
    """Those that are down under these failures, and whether any is so for lack of room."""
    cut = cut_by(instance, state)
    state = set(state)
    hit = [
        chain
        for chain in instance.chains
        if touches(chain.path, cut)
        or state & (instance_losses(chain) | crashes(chain, range(len(chain.functions))))
    ]
    staying = [c for c in instance.chains if c not in hit or plan.scheme != "failure"]
    load = traffic((chain.rate, uses_today(chain)) for chain in staying)
    capacity = whole_capacity(instance, plan)
    for key in capacity:
        if f"instance {key[2]} at {key[1]}" in state and key[0] == "pool":
            capacity[key] -= size(instance, key)
    whole = {
        chain: [
            (used, bool(made_for & state))
            for walk, used, made_for, crashing in offered[chain.id]
            if not (touches(walk, cut) or crashing & state)
        ]
        for chain in hit
    }
    down = set(hit)
    crowded = set()
    if len(state) == 1:  # each does as the plan says, whether or not there is room
        taken = {chain: used for chain in hit for used, is_planned in whole[chain] if is_planned}
        load.update(traffic((chain.rate, used) for chain, used in taken.items()))
        up = {c for c in taken if not any(over(load[r], capacity[r]) for r in taken[c])}
        return {chain.id for chain in down - up}, len(up) < len(taken)
    for _, equals in groupby(sorted(hit, key=lambda c: -c.weight), key=lambda c: c.weight):
        for turn, chain in product((True, False), list(equals)):
            for used, is_planned in whole[chain]:
                if chain in down and is_planned == turn:
                    added = traffic([(chain.rate, used)])
                    if any(over(load[r] + added[r], capacity[r]) for r in added):
                        crowded.add(chain)
                    else:
                        load.update(added)
                        down.remove(chain)
    return {chain.id for chain in down}, bool(crowded & down)
