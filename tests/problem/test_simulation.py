"""The replay and the checker against a simulation of whole traffic, on plans drawn at random."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import definitions
import networkx as nx
import pytest
import simulation
from awkward import SCHEMES, tangled_instance

from vnfr_bench import (
    Backup,
    Failure,
    Install,
    Modules,
    Plan,
    Rejection,
    Upgrade,
    check,
    replay,
)

SEEDS = range(40)


def crowded_instance(seed):
    """With plain traffic, weights, upgrades, and pools that are shared and nearly full."""
    rng, base = random.Random(seed), tangled_instance(seed, chains=6)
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
    served, rejected = {}, []
    for name, (cut, pool) in simulation.events(instance).items():
        for chain in instance.chains:
            if not simulation.is_hit(chain, cut, pool) or definitions.is_fatal(
                instance, chain, cut
            ):
                continue
            nodes = list(instance.node)
            hosts = [rng.choice([f.node] * 3 + [rng.choice(nodes)]) for f in chain.functions]
            route = walk(instance, [chain.path[0], *hosts, chain.path[-1]], cut)
            needs = chain.path, len(hosts), simulation.whole_bound(chain)
            if pool and rng.random() < 0.5:
                continue
            if route and simulation.works(instance, route, hosts, *needs):
                served.setdefault((chain.id, *map(tuple, (hosts, route))), []).append(
                    named(name, pool)
                )
            else:
                rejected.append(Rejection(chain.id, 0, "none was drawn", [named(name, pool)]))
    backups = [
        Backup(chain, 0, hosts[0] if hosts else None, route, nodes=hosts, failures=failures)
        for (chain, hosts, route), failures in served.items()
    ]
    return Plan([], backups, rejected, "failure")


def provided(instance, plan):
    """With just enough instances and modules."""
    capacity, today = simulation.whole_capacity(instance, plan), simulation.today(instance)
    installs, modules = [], Counter()
    for resource, extra in simulation.peaks(instance, plan).items():
        lack, (kind, *where) = extra + today[resource] - capacity[resource] - 1e-7, resource
        if lack > 0 and kind == "pool":
            installs.append(Install(*where, math.ceil(lack / simulation.size(instance, resource))))
        elif lack > 0:
            modules |= {tuple(sorted(where)): math.ceil(lack / 2)}
    return replace(plan, installs=installs, upgrades=[Modules(*own) for own in modules.items()])


def damaged(instance, plan, rng):
    backups = list(plan.backups)
    for index in rng.sample(range(len(backups)), min(len(backups), rng.choice([0, 1, 4]))):
        backup, node = backups[index], rng.choice(list(instance.node))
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
        [replace(own, count=own.count - (rng.random() < thrift)) for own in bought]
        for bought in (plan.installs, plan.upgrades)
    )
    return replace(plan, backups=backups, installs=installs, upgrades=upgrades)


def assert_same(instance, plan):
    fates, found = simulation.fates(instance, plan), replay(instance, plan)
    fatal = [pair for pair, fate in fates.items() if fate == "fatal"]
    down = fates.keys() - fatal
    assert sorted((str(f.failure), f.chain) for f in found.fatal) == sorted(fatal)
    assert sorted((str(o.failure), o.chain) for o in found.outages) == sorted(down)
    assert found.survives == (not down)
    chains = [instance.chain[chain] for _, chain in down]
    assert found.loss == pytest.approx(sum(chain.weight * chain.rate for chain in chains))

    verdict = check(instance, plan)
    assert verdict.valid == {"broken", "overloaded"}.isdisjoint(fates.values())
    if verdict.valid:
        left_out = {pair for pair, fate in fates.items() if fate == "left out"}
        assert {(str(key[2]), key[0]) for key in verdict.unprotected} == left_out
        cost = simulation.bill(instance, plan, simulation.peaks(instance, plan))
        assert verdict.cost.total == pytest.approx(cost)
    return found, verdict


def test_a_backup_for_each_failure_on_valid_plans_and_broken_ones():
    causes, verdicts = set(), Counter()
    for seed in SEEDS:
        instance, rng = crowded_instance(seed), random.Random(seed)
        bare = rerouted(instance, rng)
        plan = provided(instance, bare)
        assert assert_same(instance, plan)[1].valid
        for other in (bare, Plan(scheme="failure"), *(damaged(instance, plan, rng) for _ in "abc")):
            found, verdict = assert_same(instance, other)
            causes |= {outage.cause for outage in found.outages}
            verdicts[verdict.valid] += 1
    assert min(verdicts[True], verdicts[False]) > 10
    assert causes == {
        "no backup", "broken route", "host not on the route", "route too slow",
        "route crosses the failure", "arc overloaded", "function overloaded",
    }  # fmt: skip


def fixed_plan(instance, scheme, rng):
    """Some backups are missing, too slow or on the nominal host, and little is bought."""
    backups, installs = [], []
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


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_loss_of_an_instance_under_a_fixed_scheme(scheme):
    lost = tried = 0
    for seed in SEEDS:
        instance = crowded_instance(seed)
        plan = fixed_plan(instance, scheme, random.Random(seed))
        found = replay(instance, plan)
        down = [(str(o.failure), o.chain) for o in found.outages if o.failure.kind == "instance"]
        assert sorted(down) == sorted(simulation.down_with_an_instance(instance, plan)), seed
        assert found.lost_instances == len(instance.deployed)
        lost, tried = lost + len({name for name, _ in down}), tried + found.lost_instances
    assert 0.1 * tried < lost < 0.9 * tried


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_bill_of_fixed_backups_by_route_and_by_peak(scheme):
    for seed in SEEDS[:20]:
        instance = crowded_instance(seed)
        instance = replace(instance, chains=[c for c in instance.chains if c.functions])
        plan = fixed_plan(instance, scheme, random.Random(seed))
        routes = {backup.key: backup.route for backup in plan.backups}
        flows = [
            (piece.answers, (piece.chain.rate, simulation.uses(route, [], [])))
            for piece in definitions.pieces(instance, scheme)
            if (route := routes.get((piece.chain.id, piece.positions[0])))
        ]
        every = set().union(*(answers for answers, _ in flows))
        groups = {
            "dedicated": [[flow for _, flow in flows]],
            "shared": [[flow] for _, flow in flows],
            "scenario": [[flow for answers, flow in flows if name in answers] for name in every],
        }
        by_route = simulation.bill(instance, plan, simulation.traffic(*groups["dedicated"]))
        for protection, own in groups.items():
            peak = Counter()
            for group in own:
                peak |= simulation.traffic(group)
            bills = [
                check(instance, plan, protection=protection, billing=billing).cost.total
                for billing in ("route", "peak")
            ]
            assert bills == pytest.approx([by_route, simulation.bill(instance, plan, peak)])
