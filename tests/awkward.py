"""Seeded small instances with all that the paper's generator never makes.

They have one-way arcs, zero costs and latencies, fractions, chains of several functions, paths
that turn back, shared instances, and limits low enough to bind.
"""

import random
from dataclasses import replace
from itertools import combinations, pairwise, product

from vnfr_bench import Arc, Chain, Function, FunctionType, Install, Instance, Node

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
