"""The replay and the checker against a simulation of whole traffic, on plans drawn at random."""

import random
from collections import Counter
from dataclasses import replace

import definitions
import pytest
import simulation
from awkward import SCHEMES
from drawn_plans import (
    crowded_instance,
    damaged,
    fixed_plan,
    plan_with_choices,
    provided,
    rerouted,
    with_choices,
)

from vnfr_bench import (
    Plan,
    check,
    headroom,
    replay,
)

SEEDS = range(40)


def assert_same(instance, plan):
    fates = simulation.fates(instance, plan)
    found = replay(instance, plan)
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
    causes = set()
    verdicts = Counter()
    for seed in SEEDS:
        instance = crowded_instance(seed)
        rng = random.Random(seed)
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
        lost = lost + len({name for name, _ in down})
        tried = tried + found.lost_instances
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
        for protection, of_protection in groups.items():
            peak = Counter()
            for group in of_protection:
                peak |= simulation.traffic(group)
            bills = [
                check(instance, plan, protection=protection, billing=billing).cost.total
                for billing in ("route", "peak")
            ]
            assert bills == pytest.approx([by_route, simulation.bill(instance, plan, peak)])


def pairs(entries):
    return {(str(entry.failure), entry.chain) for entry in entries}


@pytest.mark.parametrize(
    "sizing", [{}, {"years": 2}, {"years": 1.5, "growth": 1.2, "max_utilisation": 0.8}]
)
def test_several_ends_moves_and_years(sizing):
    seen = Counter()
    for seed in SEEDS[:20]:
        today, later, plan = plan_with_choices(seed, **sizing)
        for tried in (
            plan,
            replace(plan, installs=(), upgrades=()),
            damaged(today, plan, random.Random(seed)),
        ):
            fates = simulation.fates(later, tried)
            found = replay(today, tried, **sizing)
            fatal = {pair for pair, fate in fates.items() if fate == "fatal"}
            assert (pairs(found.fatal), pairs(found.outages)) == (fatal, fates.keys() - fatal), seed
            assert bool(found.overloads) == simulation.is_overloaded(later, tried)
            seen.update(fates.values())
        seen["moves"] += len(plan.moves)
        seen["other end"] += sum(b.route[-1] != today.chain[b.chain].path[-1] for b in plan.backups)
    assert all(seen[case] > 10 for case in ("fatal", "overloaded", "moves", "other end"))


def test_headroom_is_where_moved_and_grown_traffic_first_fails():
    for seed in SEEDS[:15]:
        today, _, plan = plan_with_choices(seed, years=2)
        factor = headroom(today, plan, years=2).factor
        assert factor == pytest.approx(replay(today, plan, years=2).headroom.factor)
        for margin in (0.999, 1.001):
            grown = simulation.later(today, plan.moves, growth=factor * margin, years=2)
            fates = simulation.fates(grown, plan).values()
            assert (simulation.is_overloaded(grown, plan) or "overloaded" in fates) == (margin > 1)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_fixed_scheme_takes_no_notice_of_other_ends(scheme):
    spared = 0
    for seed in SEEDS[:10]:
        plain = crowded_instance(seed)
        several = with_choices(plain, random.Random(seed))
        plan = fixed_plan(plain, scheme, random.Random(seed))
        found = replay(several, plan)
        assert found.to_dict() == replay(plain, plan).to_dict()
        spared += len(pairs(found.fatal) - pairs(replay(several, Plan(scheme="failure")).fatal))
    assert spared > 10
