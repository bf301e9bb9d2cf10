"""Every kind of cut and bound, against the enumerated plans of tiny problems."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np
import pytest
from awkward import recovering_instance
from searching import least_value, needs_by_group, searched

from vnfr_bench import Arc, Chain, Instance, Node, Upgrade, solve
from vnfr_bench.methods.paths.cuts import Cut, opening_cut
from vnfr_bench.methods.paths.metric_inequalities import roundings

SETTINGS = {"scheme": "failure", "unprotectable": "skip", "solver": "highs"}
SOURCES = [
    ["metric_cuts"],
    ["admm", "benders"],
    ["simplex", "branching"],
    ["simplex", "proof"],
]


def tiny(seed):
    """Every other one has modules on every link, and no other bandwidth to speak of."""
    instance = recovering_instance(seed, nodes=4, links=5, chains=3, longest_chain=1)
    if seed % 2:
        return instance
    rate = max(chain.rate for chain in instance.chains)
    links = sorted({tuple(sorted(hop)) for hop in instance.arc})
    return replace(
        instance,
        arcs=[replace(arc, unit_cost=0, bandwidth=rate / 3) for arc in instance.arcs],
        upgrades=[
            Upgrade(link, rate * (0.4, 0.75, 1.5)[(seed + place) % 3], 1 + place)
            for place, link in enumerate(links)
        ],
    )


def some_plans(flat, tables, rng):
    for _ in range(100 * all(tables)):
        bought = np.max([table[rng.integers(len(table))] for table in tables], axis=0)
        if flat.resources.can_buy(bought[: len(flat.purchases)]):
            yield bought


def cuts_of(state):
    pool = state.cuts
    return {
        "rounding": pool.rounding,
        "opening": list(filter(None, [opening_cut(state.flat, pool.rounding)])),
        "metric": pool.feasibility,
        "cover": pool.covers,
    }


@pytest.mark.parametrize("sheds", [False, True], ids=["cost", "loss"])
def test_no_cut_rules_out_a_plan_and_no_bound_passes_the_optimum(
    sheds, kernels_for_all, monkeypatch
):
    seen = Counter()
    rng = np.random.default_rng(0)
    for seed in range(40):
        instance = tiny(seed)
        settings = SETTINGS | ({"budget": 3 + seed % 20} if sheds else {})
        flat = searched(instance, [], 1, **settings).flat
        if not flat.sections:
            continue
        tables = needs_by_group(flat)
        optimum, best = least_value(flat, tables)
        known = solve(instance, "ilp", explain=False, **settings)
        expected = known.loss - flat.skipped_loss if sheds else known.cost
        assert optimum == (inf if expected is None else pytest.approx(expected, abs=1e-6)), seed
        plans = [*some_plans(flat, tables, rng), *([] if best is None else [best])]

        for names in SOURCES[: 2 if sheds else None]:
            with monkeypatch.context() as patch:
                if "simplex" in names:
                    patch.setattr("vnfr_bench.methods.kernels.use._FEWEST_SECTIONS", inf)
                state = searched(instance, names, 0.3, **settings)
            assert state.best.bound <= optimum * (1 + 1e-8) + 1e-9, (seed, names)
            seen[names[-1]] += 0 < 0.9 * optimum <= state.best.bound < inf
            for kind, cuts in cuts_of(state).items():
                assert all(cut.holds(plan) for cut in cuts for plan in plans), (seed, kind)
                seen[kind] += bool(cuts and plans)
            for cut in state.cuts.optimality if best is not None else ():
                least = cut.constant + cut.reduced @ best[: len(cut.reduced)]
                assert least <= optimum + 1e-7 * (1 + optimum), seed
                seen["optimality"] += 1

    kinds = ["metric", "cover", "optimality", "benders", "metric_cuts"]
    kinds += [] if sheds else ["rounding", "opening", "branching", "proof"]
    assert [kind for kind in kinds if not seen[kind]] == []


@pytest.mark.parametrize("seed", range(30))
def test_a_rounding_keeps_every_whole_point_of_its_cut(seed):
    rng = np.random.default_rng(seed)
    weights = rng.choice([1e-3, 0.25, 1 / 3, 0.5, 1, rng.random()], 3)
    cut = Cut(np.arange(3), weights, rng.uniform(0.1, 4))
    points = np.array(np.meshgrid(*[np.arange(14.0)] * 3)).reshape(3, -1).T
    points = points[points @ weights >= cut.least]
    for rounded in roundings(cut):
        assert (points @ rounded.weights >= rounded.least - 1e-9).all()


def test_a_rounding_rules_out_half_a_module():
    cut = Cut(np.arange(2), np.array([1.0, 1.0]), 1.5)
    assert [(list(cut.weights), cut.least) for cut in roundings(cut)] == [([1, 1], 2)]


def test_a_cover_sees_that_a_chain_cannot_be_split(kernels_for_all):
    """A-B carries 10. Each of two ways round has 5 to spare, and a module costs 7."""
    links = ["AB", *pairwise("ACB"), *pairwise("ADB")]
    instance = Instance(
        [Node(name, 0, 0) for name in "ABCD"],
        [Arc(*hop, 1, 5, 0) for link in links for hop in (link, link[::-1])],
        [],
        [Chain("c", 10, "AB", [])],
        upgrades=[Upgrade(tuple(link), 5, 7) for link in links],
    )
    assert searched(instance, ["admm", "benders"], 0.3, **SETTINGS).best.bound == 0
    state = searched(instance, ["metric_cuts"], 0.3, **SETTINGS)
    assert state.best.bound == state.best.value == 14 and state.cuts.covers
