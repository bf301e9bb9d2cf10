"""The components on ADMM: their bounds are valid, and their plans pass the checker."""

import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from awkward import recovering_instance, scaled
from searching import searched

from vnfr_bench import Upgrade, generate, read_instance, replay, solve
from vnfr_bench.methods.runbook.finishing import with_reasons

DATA = Path(__file__).parents[2] / "data" / "recovery"
BEST = {
    row["instance"]: row for row in csv.DictReader((DATA / "best.csv").read_text().splitlines())
}
VARIANTS = [
    {"scheme": "failure"},
    {"scheme": "segment", "protection": "scenario", "billing": "peak"},
    {"scheme": "failure"},
    {"scheme": "function", "protection": "shared", "billing": "peak"},
]


def test_their_bound_and_their_plan_lie_either_side_of_the_optimum(kernels_for_all):
    tight = 0
    for seed in range(80):
        instance = recovering_instance(seed, chains=4)
        instance = scaled(replace(instance, upgrades=[]), 1e6, 1e-3) if seed % 7 == 0 else instance
        settings = VARIANTS[seed % 4] | {"unprotectable": "skip"}
        optimum = solve(instance, "ilp", solver="highs", explain=False, **settings).cost
        best = searched(instance, ["admm", "benders", "local_search"], 0.25, **settings).best
        if optimum is None:
            assert best.plan is None, seed
        else:
            assert best.bound <= optimum * (1 + 1e-9) and best.value >= optimum * (1 - 1e-9), seed
            tight += best.bound >= 0.8 * best.value
    assert tight > 30


@pytest.mark.parametrize(
    ("name", "gap", "threads"), [("large-50", 0.02, 1), ("large-200", 0.05, 2)]
)
def test_a_large_instance_is_proved_within_a_gap(name, gap, threads):
    instance = read_instance(DATA / f"{name}.json")
    known = BEST[name]
    result = solve(instance, scheme="failure", gap=gap, threads=threads, time_limit=600)
    assert len(instance.sections_under("failure")) == int(known["sections"])
    assert (result.status, result.hit_limit) == ("feasible", False)
    assert float(known["bound"]) <= result.cost <= (1 + gap) * result.bound
    assert result.bound <= float(known["best"])
    assert replay(instance, result.plan).survives


def test_too_little_bandwidth_is_proved_infeasible():
    instance = read_instance(DATA / "large-50.json")
    narrow = replace(instance, arcs=[replace(arc, bandwidth=20) for arc in instance.arcs])
    result = solve(narrow, scheme="failure", unprotectable="skip", time_limit=600, explain=False)
    assert result.status == "infeasible"


def test_latency_limits_ducts_and_plain_traffic_leave_only_pairs_with_a_cause():
    recipe = {"chains": 40, "ducts": 4, "latency_slack": 2, "screen": False}
    instance = generate("operator", topology="sndlib/nobel-germany", **recipe)
    chains = [replace(c, functions=[]) if n % 5 == 0 else c for n, c in enumerate(instance.chains)]
    instance = replace(instance, chains=chains)
    result = solve(instance, scheme="failure", unprotectable="skip", gap=0.9, time_limit=600)
    outages = {
        (outage.chain, 0, outage.failure) for outage in replay(instance, result.plan).outages
    }
    assert outages == result.plan.rejected_keys != set()
    assert all("against a bound" in rejection.reason for rejection in result.plan.rejected)


def moves_and_backups(instance, plan):
    moves = defaultdict(int)
    for backup in plan.backups:
        nominal = [function.node for function in instance.chain[backup.chain].functions]
        moved = sum(a != b for a, b in zip(backup.hosts, nominal, strict=True))
        moves[backup.chain] += moved * len(backup.failures)
    return np.array([sum(moves.values()), len(plan.backups)])


def test_tidying_moves_fewer_functions_and_leaves_fewer_backups_at_the_same_cost(monkeypatch):
    instances = [recovering_instance(seed) for seed in range(20)]
    settings = {"scheme": "failure", "unprotectable": "skip", "solver": "highs", "explain": False}
    tidy = [solve(instance, "ilp", **settings) for instance in instances]
    monkeypatch.setattr("vnfr_bench.methods.ilp.finished", with_reasons)
    rough = [solve(instance, "ilp", **settings) for instance in instances]
    assert [result.cost for result in tidy] == pytest.approx([result.cost for result in rough])
    savings = [
        moves_and_backups(instance, before.plan) - moves_and_backups(instance, after.plan)
        for instance, before, after in zip(instances, rough, tidy, strict=True)
    ]
    assert min(moves for moves, _ in savings) >= 0 and (sum(savings) > 0).all()


@pytest.mark.parametrize("unit_cost", [0, 1])
def test_a_network_of_plain_traffic_alone_is_planned(unit_cost):
    instance = read_instance(DATA / "large-50.json")
    instance = replace(
        instance,
        arcs=[replace(arc, unit_cost=unit_cost, bandwidth=0) for arc in instance.arcs],
        upgrades=[Upgrade(hop, 40, 25) for hop in instance.arc if hop[0] < hop[1]],
        chains=[replace(chain, functions=[]) for chain in instance.chains],
        functions=[],
        deployed=[],
    )
    result = solve(instance, scheme="failure", gap=0.7, time_limit=600)
    assert result.plan.upgrades and result.cost <= 1.7 * result.bound
    assert replay(instance, result.plan).survives
