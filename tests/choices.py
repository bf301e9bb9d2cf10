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
    Plan,
    Upgrade,
    solve,
)
from vnfr_bench.methods.moves.scope import pinned
from vnfr_bench.methods.posing import pose
from vnfr_bench.problem.moves import fault_of
from vnfr_bench.problem.plan import Basis, Paid


def instance_with_choices(seed, **sizes):
    """Most sites have cores or memory, some in tenths, and half the chains have other ends."""
    base = recovering_instance(seed, **sizes)
    rng = random.Random(f"choices {seed}")
    unit = rng.choice([1, 0.1])
    sites = [node.id for node in base.nodes]

    def amounts(*sizes):
        return {
            kind: rng.choice(sizes) * unit for kind in ("cores", "memory") if rng.random() < 0.7
        }

    def others():
        return rng.sample(sites, rng.choice([0, 0, 1, 2]))

    return replace(
        base,
        nodes=[
            replace(n, slots=n.slots + 1, resources=amounts(0, 3, 4, 6)) for n in base.nodes[:-1]
        ]
        + [base.nodes[-1]],
        functions=[replace(function, needs=amounts(1, 2, 3)) for function in base.functions],
        chains=[replace(chain, sources=others(), destinations=others()) for chain in base.chains],
    )


def small_instance(seed, movable=2):
    """Four sites and four chains, the largest with a price: few enough moves to try them all."""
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
    hosts = rng.sample(sites, 3)
    chains = []
    for number, rate in enumerate(sorted(rng.choices(range(2, 10), k=4), reverse=True)):
        start, end = rng.sample(sites, 2)
        host = rng.choice(hosts[:2])
        path = nx.shortest_path(graph, start, host) + nx.shortest_path(graph, host, end)[1:]
        functions = [Function("nat", host)] * (rng.random() < 0.9)
        chain = Chain(f"c{number}", rate, path, functions)
        if rng.random() < 0.2:
            chain = replace(chain, destinations=[rng.choice(sites)])
        if rng.random() < 0.2:
            chain = replace(chain, max_latency=16)
        if number < movable:
            chain = replace(chain, move_cost=rng.choice([0, 1, 3]))
        chains.append(chain)
    traffic = Counter(dict.fromkeys(hosts[: rng.choice([2, 3])], 0))
    for chain in chains:
        traffic.update({function.node: chain.rate for function in chain.functions})
    return Instance(
        [Node(site, 6 * (site in hosts), rng.randint(5, 30)) for site in sites],
        arcs,
        [FunctionType("nat", 10, rng.randint(3, 15))],
        chains,
        [
            Install(site, "nat", ceil(load / 10) + rng.randint(0, 1))
            for site, load in traffic.items()
        ],
        upgrades=[Upgrade(link, 10, rng.randint(5, 25)) for link in links if is_modular],
    )


def possible_moves(instance, chain):
    """Every one whose legs have no cycle. A cycle only adds load and failures."""
    graph = nx.DiGraph(list(instance.arc))
    sites = [node.id for node in instance.nodes if node.slots or node.id in instance.open_nodes]
    hosts = product(sites, repeat=len(chain.functions))
    for start, nodes, end in product(chain.starts, hosts, chain.ends):
        legs = [
            [[tail]] if tail == head else list(nx.all_simple_paths(graph, tail, head))
            for tail, head in pairwise((start, *nodes, end))
        ]
        for chosen in product(*legs):
            move = Move(chain.id, nodes, (start, *(node for leg in chosen for node in leg[1:])))
            if fault_of(instance, move) is None and (move.route, move.nodes) != chain.placement:
                yield move


def choices_of_moves(instance, vacate=()):
    options = []
    for chain in instance.chains:
        must_move = any(function.node in vacate for function in chain.functions)
        if must_move or chain.move_cost is not None:
            moves = [m for m in possible_moves(instance, chain) if set(vacate).isdisjoint(m.nodes)]
            options.append(moves if must_move else [None, *moves])
    return [list(filter(None, moves)) for moves in product(*options)]


def least_cost(instance, settings, choices):
    """Over the choices of moves that reject no pair which is protected with nothing moved."""
    unmoved = solve(pinned(instance), "ilp", settings, explain=False, vacate=())
    problems = [pose(instance, settings, moves=moves) for moves in choices]
    least = inf
    for posed in sorted(problems, key=lambda posed: posed.cost):
        if posed.obstacles or posed.cost >= least:
            continue
        in_force = Plan(scheme="failure", basis=Basis((posed.paid or Paid()).reserves))
        rest = solve(
            pinned(posed.instance), "ilp", posed.settings, baseline=in_force, explain=False
        )
        assert rest.status in ("optimal", "partial", "infeasible"), rest
        if rest.has_plan and rest.plan.rejected_keys <= unmoved.plan.rejected_keys:
            least = min(least, posed.cost + rest.added_cost)
    return least
