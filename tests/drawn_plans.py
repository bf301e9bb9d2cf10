"""Crowded instances, and plans for them that are drawn at random without a solver."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import definitions
import networkx as nx
import simulation
from awkward import tangled_instance

from vnfr_bench import (
    Backup,
    Failure,
    Install,
    Modules,
    Move,
    Plan,
    Rejection,
    Upgrade,
)


def crowded_instance(seed):
    """With plain traffic, weights, upgrades, and pools that are shared and nearly full."""
    rng = random.Random(seed)
    base = tangled_instance(seed, chains=6)
    chains = [
        replace(c, functions=c.functions * (rng.random() > 0.2), weight=rng.choice([0, 1, 1, 2.5]))
        for c in base.chains
    ]
    base = replace(base, chains=chains, deployed=())
    deployed = [
        Install(*pool[1:], math.ceil(load / simulation.size(base, pool)) + (rng.random() < 0.2))
        for pool, load in simulation.today(base).items()
        if pool[0] == "pool" and rng.random() < 0.8
    ]
    links = sorted({tuple(sorted(hop)) for hop in base.arc})
    return replace(
        base,
        nodes=[replace(node, slots=99) for node in base.nodes],
        functions=[replace(f, install_cost=f.install_cost | {"stub": 1}) for f in base.functions],
        arcs=[replace(arc, bandwidth=arc.bandwidth * rng.choice([0, 0.3, 1])) for arc in base.arcs],
        deployed=deployed,
        upgrades=[Upgrade(link[:: rng.choice([1, -1])], 2, rng.randint(0, 9)) for link in links],
    )


def walk(instance, stops, cut):
    graph = nx.DiGraph([hop for hop in instance.arc if not definitions.touches(hop, cut)])
    try:
        legs = [nx.shortest_path(graph, *leg)[1:] for leg in pairwise(stops)]
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return None
    return [stops[0], *(node for leg in legs for node in leg)]


def named(name, pool):
    kind, _, where = name.partition(" ")
    return Failure(kind, pool[1:] if pool else tuple(where.split(" - ")))


def rerouted(instance, rng):
    """Backups that work, with nothing bought. What has none is rejected, or else stays."""
    served = {}
    rejected = []
    for name, (cut, pool) in simulation.events(instance).items():
        for chain in instance.chains:
            if not simulation.is_hit(chain, cut, pool) or simulation.is_fatal(instance, chain, cut):
                continue
            way = drawn_route(instance, chain, cut, rng)
            if pool and rng.random() < 0.5:
                continue
            if way:
                served.setdefault((chain.id, *map(tuple, way)), []).append(named(name, pool))
            else:
                rejected.append(Rejection(chain.id, 0, "none was drawn", [named(name, pool)]))
    backups = [
        Backup(chain, 0, hosts[0] if hosts else None, route, nodes=hosts, failures=failures)
        for (chain, hosts, route), failures in served.items()
    ]
    return Plan([], backups, rejected, "failure")


def provided(instance, plan):
    """With just enough instances and modules."""
    capacity = simulation.whole_capacity(instance, plan)
    today = simulation.today(instance)
    installs = []
    modules = Counter()
    module = instance.upgrades[0].bandwidth
    for resource, extra in (
        dict.fromkeys(today, 0) | dict(simulation.peaks(instance, plan))
    ).items():
        lack = extra + today[resource] - capacity[resource] - 1e-7
        (kind, *where) = resource
        if lack > 0 and kind == "pool":
            installs.append(Install(*where, math.ceil(lack / simulation.size(instance, resource))))
        elif lack > 0:
            modules |= {tuple(sorted(where)): math.ceil(lack / module)}
    return replace(plan, installs=installs, upgrades=[Modules(*entry) for entry in modules.items()])


def damaged(instance, plan, rng):
    backups = list(plan.backups)
    for index in rng.sample(range(len(backups)), min(len(backups), rng.choice([0, 1, 4]))):
        backup = backups[index]
        node = rng.choice(list(instance.node))
        backups[index] = rng.choice(
            [
                replace(backup, route=instance.chain[backup.chain].path),
                replace(backup, route=backup.route[:-1]),
                replace(backup, route=(backup.route[0], node, *backup.route[1:])),
                replace(backup, route=(*backup.route[:2] * 4, *backup.route[2:])),
                replace(backup, node=node, nodes=(node, *backup.hosts[1:])),
                replace(backup, failures=backup.failures[1:] or backup.failures),
            ]
        )
    thrift = rng.choice([0, 0, 0.1])
    installs, upgrades = (
        [replace(purchase, count=purchase.count - (rng.random() < thrift)) for purchase in bought]
        for bought in (plan.installs, plan.upgrades)
    )
    return replace(plan, backups=backups, installs=installs, upgrades=upgrades)


def fixed_plan(instance, scheme, rng):
    """Some backups are missing, too slow or on the nominal host, and little is bought."""
    backups = []
    installs = []
    for section in instance.sections_under(scheme):
        hosts = [rng.choice(list(instance.node))] * len(section.types)
        route = walk(instance, [section.origin, *hosts, section.destination], simulation.NOTHING)
        if route and rng.random() < 0.9:
            first = hosts[0] if hosts else None
            backups.append(Backup(section.chain, section.position, first, route, nodes=hosts))
            pools = zip(hosts, section.types, strict=True)
            installs += [Install(*pool, rng.choice([0, 1, 1, 2])) for pool in pools]
    modules = [Modules(upgrade.link, rng.choice([0, 3, 9])) for upgrade in instance.upgrades]
    return Plan(installs, backups, [], scheme, modules)


def with_choices(instance, rng):
    """With other ends, a price for moving, and growth or decline for each chain."""
    sites = list(instance.node)
    chains = [
        replace(
            chain,
            sources=rng.sample(sites, rng.choice([0, 0, 1])),
            destinations=rng.sample(sites, rng.choice([0, 1, 2])),
            move_cost=1,
            yearly_growth=rng.choice([0, 0.1, 0.5]),
        )
        for chain in instance.chains
    ]
    return replace(instance, chains=chains)


def drawn_route(instance, chain, cut, rng):
    """Hosts and a route between any of the chain's ends; None if those do not work."""
    nodes = list(instance.node)
    hosts = [rng.choice([f.node] * 3 + [rng.choice(nodes)]) for f in chain.functions]
    starts, ends = simulation.ends_of(chain)
    start, end = (rng.choice(sites) if len(sites) > 1 else sites[0] for sites in (starts, ends))
    route = walk(instance, [start, *hosts, end], cut)
    needs = (starts, ends), len(hosts), simulation.whole_bound(chain)
    is_whole = route and not definitions.touches(route, cut)
    return (hosts, route) if is_whole and simulation.works(instance, route, hosts, *needs) else None


def drawn_moves(instance, rng):
    chosen = rng.sample(instance.chains, 3)
    ways = {chain.id: drawn_route(instance, chain, simulation.NOTHING, rng) for chain in chosen}
    return [Move(chain, *way) for chain, way in ways.items() if way]


def plan_with_choices(seed, **sizing):
    """Today's instance, what it becomes, and a plan with moves that has just enough for that."""
    rng = random.Random(seed)
    today = with_choices(crowded_instance(seed), rng)
    moves = drawn_moves(today, rng)
    later = simulation.later(today, moves, **sizing)
    return today, later, replace(provided(later, rerouted(later, rng)), moves=moves)
