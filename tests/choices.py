"""Seeded instances with site resources, several ends and moves, and an enumeration of moves."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product
from math import ceil, inf

import networkx as nx
from awkward import recovering_instance

from vnfr_bench import (
    Arc,
    Chain,
    Function,
    FunctionType,
    Install,
    Instance,
    Move,
    Node,
    Upgrade,
    solve,
)
from vnfr_bench.methods.moves.scope import pinned
from vnfr_bench.methods.posing import pose
from vnfr_bench.problem.moves import fault_of


def instance_with_choices(seed, **sizes):
    """Most sites have cores or memory, some in tenths, and half the chains have other ends."""
    base = recovering_instance(seed, **sizes)
    rng = random.Random(f"choices {seed}")
    unit = rng.choice([1, 0.1])
    sites = [node.id for node in base.nodes]

    def amounts(*sizes):
        return {kind: rng.choice(sizes) * unit for kind in ("cores", "memory") if rng.random() < 0.7}

    def others():
        return rng.sample(sites, rng.choice([0, 0, 1, 2]))

    return replace(
        base,
        nodes=[replace(n, slots=n.slots + 1, resources=amounts(0, 3, 4, 6)) for n in base.nodes[:-1]]
        + [base.nodes[-1]],
        functions=[replace(function, needs=amounts(1, 2, 3)) for function in base.functions],
        chains=[replace(chain, sources=others(), destinations=others()) for chain in base.chains],
    )


def small_instance(seed, movable=2):
    """Four sites and three chains, of which some have a price: few enough moves to try them all."""
    rng = random.Random(f"moves {seed}")
    sites = list("ABCD")
    links = [*pairwise("ABCDA"), ("A", "C")]
    is_modular = seed % 2 == 0
    arcs = []
    for link in links:
        bandwidth = rng.choice([0, 2, 4, 8]) if is_modular else 1000
        price = 0 if is_modular else rng.randint(1, 4)
        latency = rng.randint(1, 4)
        arcs += [Arc(*hop, latency, bandwidth, price) for hop in (link, link[::-1])]
    graph = nx.Graph(links)
    chains = []
    for number in range(3):
        path = rng.choice(list(nx.all_simple_paths(graph, *rng.sample(sites, 2))))
        functions = [Function(rng.choice("fg"), rng.choice(path))] * (rng.random() < 0.85)
        chain = Chain(f"c{number}", rng.randint(2, 9), path, functions)
        if rng.random() < 0.2:
            chain = replace(chain, destinations=[rng.choice(sites)])
        if rng.random() < 0.2:
            chain = replace(chain, max_latency=12)
        chains.append(replace(chain, move_cost=rng.choice([0, 1, 3])) if number < movable else chain)
    traffic = Counter()
    for chain in chains:
        traffic.update(dict.fromkeys(chain.pools, chain.rate))
    return Instance(
        [Node(site, rng.choice([0, 3, 6, 6]), rng.randint(5, 30)) for site in sites],
        arcs,
        [FunctionType(name, 10, rng.randint(3, 15)) for name in "fg"],
        chains,
        [Install(*pool, ceil(total / 10) + rng.randint(0, 1)) for pool, total in traffic.items()],
        upgrades=[Upgrade(link, 10, rng.randint(5, 25)) for link in links if is_modular],
    )


def possible_moves(instance, chain):
    """Every one whose legs have no cycle. A cycle only adds load and failures."""
    graph = nx.DiGraph(list(instance.arc))
    hosts = product(instance.node, repeat=len(chain.functions))
    for start, nodes, end in product(chain.starts, hosts, chain.ends):
        legs = [
            [[tail]] if tail == head else list(nx.all_simple_paths(graph, tail, head))
            for tail, head in pairwise((start, *nodes, end))
        ]
        for chosen in product(*legs):
            move = Move(chain.id, nodes, (start, *(node for leg in chosen for node in leg[1:])))
            if fault_of(instance, move) is None and (move.route, move.nodes) != chain.placement:
                yield move


def least_cost(instance, settings):
    """Over all choices of moves that reject no pair which is protected with nothing moved."""
    unmoved = solve(pinned(instance), "ilp", settings, explain=False, vacate=())
    movable = [
        chain
        for chain in instance.chains
        if chain.move_cost is not None or any(f.node in settings.vacate for f in chain.functions)
    ]
    choices = product(*([None, *possible_moves(instance, chain)] for chain in movable))
    problems = [pose(instance, settings, moves=list(filter(None, moves))) for moves in choices]
    least = inf
    for posed in sorted(problems, key=lambda posed: posed.cost):
        if posed.obstacles or posed.cost >= least:
            continue
        rest = solve(pinned(posed.instance), "ilp", posed.settings, explain=False)
        assert rest.status in ("optimal", "partial", "infeasible"), rest
        if rest.has_plan and rest.plan.rejected_keys <= unmoved.plan.rejected_keys:
            least = min(least, posed.cost + rest.added_cost if posed.paid else posed.cost + rest.cost)
    return least
