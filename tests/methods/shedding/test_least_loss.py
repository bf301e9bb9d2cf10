"""The least loss within a budget, and then the least cost."""

import csv
import os
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

import highspy
import pytest
from awkward import recovering_instance, scaled
from searching import searched

import vnfr_bench as vb
from vnfr_bench.methods.flat import FlatProblem

CASES = int(os.environ.get("AGREEMENT_CASES", "24"))
DATA = Path(__file__).parents[2] / "data" / "recovery"
VARIANTS = [
    {"scheme": "failure"},
    {"scheme": "segment", "protection": "scenario", "billing": "peak"},
    {"scheme": "failure"},
    {"scheme": "chain", "protection": "dedicated"},
    {"scheme": "function", "protection": "shared"},
    {"scheme": "function", "protection": "scenario", "rules": "paper"},
]
EXACT = {"solver": "highs", "time_limit": 600, "explain": False}


def weighted(seed, **recipe):
    instance = recovering_instance(seed, **recipe)
    random = Random(seed)
    chains = [replace(c, weight=random.choice([0, 0.5, 1, 1, 1, 10])) for c in instance.chains]
    if random.random() < 0.5:  # with room for any one chain, but hardly for two
        room = max(chain.rate for chain in chains)
        arcs = [replace(arc, bandwidth=room) for arc in instance.arcs]
        instance = replace(instance, arcs=arcs, upgrades=[])
    return replace(instance, chains=chains)


def proved(result):
    assert (result.loss_bound, result.bound, result.hit_limit) == (result.loss, result.cost, False)
    return result.loss, result.cost


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize(
    "row",
    list(csv.DictReader((DATA / "budgets.csv").read_text().splitlines())),
    ids=lambda r: r["budget"],
)
def test_the_known_losses_and_costs_are_met(row, method):
    instance = vb.read_instance(DATA / f"{row['instance']}.json")
    budget = float(row["budget"]) if row["budget"] else None
    result = vb.solve(instance, method, scheme="failure", shortage="shed", budget=budget, **EXACT)
    assert (result.status, *proved(result)) == ("partial", float(row["loss"]), float(row["cost"]))
    assert vb.replay(instance, result.plan).loss == result.loss


def test_the_methods_agree_and_the_loss_never_rises_with_the_budget():
    seen = Counter()
    for seed in range(CASES):
        instance = weighted(seed, chains=6)
        settings = VARIANTS[seed % len(VARIANTS)] | EXACT
        unlimited = vb.solve(instance, "ilp", shortage="shed", **settings)
        losses = []
        for budget in (0, 0.4 * unlimited.cost, unlimited.cost, None):
            settings |= {"shortage": "shed", "budget": budget}
            result = vb.solve(instance, **settings | {"solver": ("highs", "cbc")[seed % 2]})
            assert proved(result) == pytest.approx(proved(vb.solve(instance, "ilp", **settings)))
            if settings["scheme"] == "failure":
                assert vb.replay(instance, result.plan).loss == pytest.approx(result.loss), seed
            losses.append(result.loss)
        assert losses == sorted(losses, reverse=True) and losses[2] == losses[3], seed
        seen["falls twice"] += losses[0] > losses[1] > losses[2]
        seen["short"] += any("goes to other" in r.reason for r in unlimited.plan.rejected)
    assert seen["falls twice"] > CASES / 4 and seen["short"]


@pytest.mark.parametrize("seed", range(6))
def test_no_choice_of_chains_does_better(seed):
    """Each choice is solved as a problem in which all chosen chains must be protected."""
    instance = recovering_instance(seed, chains=4)
    settings = {"scheme": "chain", **EXACT}
    skipped = {rejection.chain for rejection in vb.unprotectable(instance, scheme="chain")}
    options = []
    for weights in product([0, 1], repeat=4):
        chains = [replace(c, weight=w) for c, w in zip(instance.chains, weights, strict=True)]
        result = vb.solve(replace(instance, chains=chains), "ilp", shortage="shed", **settings)
        chosen = {c.id for c in chains if c.weight} - skipped
        if chosen == {backup.chain for backup in result.plan.backups}:
            outages = vb.replay(instance, result.plan).outages
            lost = [o.chain for o in outages if o.cause == "no backup"]
            options.append((sum(instance.chain[chain].rate for chain in lost), result.cost))
    for budget in {cost for _, cost in options}:
        least = min(option for option in options if option[1] <= budget)
        assert proved(vb.solve(instance, budget=budget, **settings)) == pytest.approx(least)


def test_the_bounds_and_the_plan_of_admm_lie_either_side_of_the_optimum(kernels_for_all):
    tight = 0
    for seed in range(60):
        instance = weighted(seed, chains=4)
        instance = scaled(replace(instance, upgrades=[]), 1e6, 1e-3) if seed % 7 == 0 else instance
        settings = VARIANTS[seed % 5] | {"shortage": "shed", "solver": "highs", "time_limit": 600}
        if seed % 3:
            settings["budget"] = seed % 4 / 4 * vb.solve(instance, "ilp", **settings).cost
        optimum = vb.solve(instance, "ilp", **settings)
        best = searched(instance, ["admm", "benders", "local_search"], 0.25, **settings).best
        if not best.flat.sections:
            continue
        least = optimum.loss - best.flat.skipped_loss
        assert best.bound <= least + 1e-9 * optimum.loss >= 0, seed
        assert best.value >= least - 1e-9 * optimum.loss, seed
        assert best.cost_bound <= optimum.cost * (1 + 1e-9), seed
        assert vb.check(instance, best.result().plan, "strict", settings.get("protection")).valid
        tight += best.bound >= 0.8 * best.value
    assert tight > 20


def test_a_large_network_that_is_short_of_bandwidth_gets_a_plan_within_a_gap():
    instance = vb.read_instance(DATA / "large-50.json")
    narrow = replace(instance, arcs=[replace(arc, bandwidth=20) for arc in instance.arcs])
    result = vb.solve(narrow, scheme="failure", budget=2000, gap=0.5, time_limit=600)
    assert (result.status, result.hit_limit) == ("partial", False)
    assert 0 < result.loss == vb.replay(narrow, result.plan).loss <= 1.5 * result.loss_bound


def test_where_all_can_be_protected_shedding_changes_nothing():
    instance = vb.read_instance(DATA / "ring.json")
    result = vb.solve(instance, scheme="failure", shortage="shed")
    assert (result.status, *proved(result)) == ("optimal", 0, 90)
    assert vb.solve(instance, scheme="failure", budget=89).loss > 0


def test_nothing_is_bought_for_a_chain_of_weight_0():
    instance = vb.read_instance(DATA / "ring.json")
    instance = replace(instance, chains=[replace(chain, weight=0) for chain in instance.chains])
    result = vb.solve(instance, scheme="failure", shortage="shed")
    assert proved(result) == (0, 0) and "weight is 0" in result.plan.rejected[0].reason


def test_a_method_cannot_spend_more_than_the_budget_or_claim_a_false_loss():
    instance = vb.read_instance(DATA / "ring.json")
    honest = vb.solve(instance, scheme="failure")
    for answer, budget, fault in [
        (honest, 89, "the plan costs 90, and the budget is 89"),
        (replace(honest, loss_bound=1), 90, "false bound: 1 for a plan that loses 0"),
    ]:
        method = vb.Method("mine", lambda *_, answer=answer: answer)
        assert vb.solve(instance, method, scheme="failure", budget=budget).messages == (fault,)
    assert "cannot keep to a budget" in vb.solve(instance, "dc", budget=90).messages[0]


def test_the_exported_model_has_the_least_loss(tmp_path):
    settings = vb.Settings(scheme="failure", budget=0)
    vb.write_model(instance := vb.read_instance(DATA / "short.json"), tmp_path / "m.lp", settings)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    assert highs.getObjectiveValue() + FlatProblem(instance, settings).skipped_loss == 3159
