"""Seeded small instances with all that the paper's generator never makes.

They have one-way arcs, zero costs and latencies, fractions, chains of several functions, paths
that turn back, shared instances, and limits low enough to bind.
"""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, product
from math import ceil

from vnfr_bench import Arc, Chain, Function, FunctionType, Install, Instance, Node, Risk, Upgrade

MODES = list(product(["paper", "strict"], ["dedicated", "shared", "scenario"]))


def awkward_instance(seed, nodes=7, links=15, chains=5, longest_chain=2):
    rng = random.Random(seed)
    unit = rng.choice([1, 1, 0.1, 0.37])
    ids = [f"n{index}" for index in range(nodes)]
    ring = list(pairwise([*ids, ids[0]]))
    chords = [pair for pair in combinations(ids, 2) if {pair, pair[::-1]}.isdisjoint(ring)]
    hops = [hop for pair in ring for hop in (pair, pair[::-1])]
    for pair in rng.sample(chords, links - nodes):
        hops += [pair, pair[::-1]][: rng.choice([1, 2, 2, 2, 2])]
    narrowest = rng.choice([3, 5, 8, 30])
    arcs = [
        Arc(*hop, rng.randint(0, 6) * unit, rng.randint(narrowest, 2 * narrowest + 4) * unit, cost)
        for hop in hops
        for cost in [rng.randint(0, 5) * rng.choice([1, 1, 0.25])]
    ]
    functions = [
        FunctionType(name, rng.choice([4, 7, 12, 100]) * unit, {u: rng.randint(0, 9) for u in ids})
        for name in ("f", "g")
    ]
    instance = Instance(
        [Node(u, rng.randint(0, 3), rng.randint(0, 12), rng.random() < 0.2) for u in ids],
        arcs,
        functions,
        [_chain(rng, f"c{index}", ids, hops, unit, longest_chain) for index in range(chains)],
    )
    if rng.random() < 0.3:
        return replace(instance, deployed=[Install(rng.choice(ids), "f", chains * 4)])
    return instance


def _chain(rng, name, ids, hops, unit, longest):
    path = [rng.choice(ids)]
    for _ in range(rng.choice([0, 1, 1, 1, 2, 2, 3])):
        path.append(rng.choice([head for tail, head in hops if tail == path[-1]]))
    places = sorted(rng.choices(range(len(path)), k=rng.randint(1, longest)))
    functions = [
        Function(rng.choice("fg"), path[place], rng.choice([9, 12, 16, 99]) * unit)
        for place in places
    ]
    return Chain(name, rng.randint(1, 6) * unit, path, functions)


SCHEMES = ["function", "segment", "chain"]
VARIANTS = list(product(SCHEMES, ["dedicated", "shared", "scenario"]))


def tangled_instance(seed, nodes=7, links=16, chains=3, longest_chain=3):
    """With what schemes are for: shared sites, hairpins, bridges, risks and end-to-end bounds."""
    base = awkward_instance(seed, nodes, links, chains, longest_chain=1)
    rng = random.Random(f"tangled {seed}")
    ids = [node.id for node in base.nodes]
    rate = max(chain.rate for chain in base.chains)
    stub = [Arc(*hop, 1, 30 * rate, 1) for hop in (("stub", ids[0]), (ids[0], "stub"))]
    arcs = [
        replace(arc, bandwidth=arc.bandwidth + rng.choice([0, rate])) for arc in base.arcs
    ] + stub
    latency = {(arc.tail, arc.head): arc.latency for arc in arcs}
    unit = max(latency.values()) / 6
    pairs = [(arc.tail, arc.head) for arc in base.arcs]
    risks = [
        Risk(f"r{index}", rng.sample(pairs, rng.randint(1, 2)), rng.sample(ids, rng.random() < 0.3))
        for index in range(rng.choice([0, 1, 2]))
    ]
    return replace(
        base,
        nodes=[
            *(replace(node, slots=node.slots + rng.randint(0, 1)) for node in base.nodes),
            Node("stub", 0, 0),
        ],
        arcs=arcs,
        chains=[_tangled(rng, chain, latency, unit, longest_chain) for chain in base.chains],
        risks=risks,
        deployed=[replace(entry, count=entry.count * longest_chain) for entry in base.deployed],
    )


def _tangled(rng, chain, latency, unit, longest):
    path = ["stub"] if rng.random() < 0.15 else [chain.path[0]]
    for _ in range(rng.choice([1, 2, 2, 3, 4])):
        turns_back = len(path) > 1 and (path[-1], path[-2]) in latency and rng.random() < 0.15
        onward = [head for tail, head in latency if tail == path[-1]]
        path.append(path[-2] if turns_back else rng.choice(onward))
    places = sorted(rng.choices(range(len(path)), k=rng.randint(1, longest)))
    functions = [
        Function(rng.choice("fg"), path[place], rng.choice([None, None, None, 12 * unit]))
        for place in places
    ]
    nominal = sum(latency[hop] for hop in pairwise(path))
    bound = rng.choice([None, nominal + 7 * unit, nominal + 12 * unit])
    return Chain(chain.id, chain.rate, path, functions, bound)


def recovering_instance(seed, nodes=6, links=10, chains=3, longest_chain=2):
    """Tangled, and with plain traffic, shared instances, upgrades and links that could be built."""
    base = tangled_instance(seed, nodes, links, chains, longest_chain)
    rng = random.Random(f"recovering {seed}")
    rate = max(chain.rate for chain in base.chains)
    pairs = sorted({tuple(sorted(hop)) for hop in base.arc})
    upgrades = [
        Upgrade(link, rate * rng.choice([0.5, 1, 2]), rng.randint(0, 9), rng.choice([None, 1, 2]))
        for link in rng.sample(pairs, rng.choice([0, 2, 5]))
    ]
    empty = {upgrade.link for upgrade in upgrades if rng.random() < 0.6}
    chains = [replace(c, functions=[]) if rng.random() < 0.2 else c for c in base.chains]
    traffic = Counter()
    for chain in chains:
        for function in chain.functions:
            traffic[function.node, function.type] += chain.rate
    deployed = [
        Install(node, type_, ceil(total / base.function[type_].max_rate) + rng.randint(0, 1))
        for (node, type_), total in traffic.items()
        if rng.random() < 0.5
    ]
    return replace(
        base,
        arcs=[
            replace(arc, bandwidth=0) if tuple(sorted(hop)) in empty else arc
            for hop, arc in base.arc.items()
        ],
        nodes=[replace(node, slots=min(node.slots, 1 + seed % 3)) for node in base.nodes],
        chains=chains,
        deployed=deployed,
        upgrades=upgrades,
    )


def scaled(instance, traffic=1, money=1):
    """The same problem in other units."""
    return replace(
        instance,
        nodes=[replace(n, opening_cost=n.opening_cost * money) for n in instance.nodes],
        arcs=[
            replace(a, bandwidth=a.bandwidth * traffic, unit_cost=a.unit_cost * money / traffic)
            for a in instance.arcs
        ],
        functions=[
            replace(
                f,
                max_rate=f.max_rate * traffic,
                install_cost={node: f.cost_at(node) * money for node in instance.node},
            )
            for f in instance.functions
        ],
        chains=[replace(chain, rate=chain.rate * traffic) for chain in instance.chains],
    )


def loosened(instance):
    """The instance without each of its kinds of limit, in turn."""
    chains = [
        replace(c, max_latency=None, functions=[replace(f, max_latency=None) for f in c.functions])
        for c in instance.chains
    ]
    changes = {
        "arcs": [replace(arc, bandwidth=1e4) for arc in instance.arcs],
        "functions": [replace(function, max_rate=1e4) for function in instance.functions],
        "nodes": [replace(node, slots=node.slots * 20) for node in instance.nodes],
        "chains": chains,
        **({"risks": []} if instance.risks else {}),
    }
    return {kind: replace(instance, **{kind: change}) for kind, change in changes.items()}
