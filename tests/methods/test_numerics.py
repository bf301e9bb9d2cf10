"""Odd units, prohibitive costs and loads a hair over a limit change no optimum."""

from dataclasses import replace
from itertools import pairwise

import pytest
from awkward import awkward_instance, recovering_instance, scaled
from brute_force import brute_force

from vnfr_bench import Arc, Chain, Function, FunctionType, Instance, Node, read_instance, solve


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize(("traffic", "money"), [(1e9, 1), (1e-6, 1), (1, 1e-7), (1e6, 1e8)])
def test_the_units_do_not_matter(data, method, back_end, licensed, traffic, money):
    other = scaled(read_instance(data / "tight-capacity.json"), traffic, money)
    result = licensed(solve(other, method, rules="paper", protection="scenario", **back_end))
    assert result.status == "optimal", result
    assert result.cost / money == pytest.approx(2124)


@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
@pytest.mark.parametrize(("rates", "bandwidth"), [([33.333334] * 3, 100), ([5e6, 5e6, 1], 1e7)])
def test_a_load_just_over_the_limit_takes_the_detour(method, back_end, rates, bandwidth):
    limits = {"AB": (1e9, 1), "AC": (bandwidth, 0), "CB": (1e9, 0), "AD": (1e9, 1), "DB": (1e9, 0)}
    instance = Instance(
        [Node(name, int(name in "CD"), 0) for name in "ABCD"],
        [Arc(*hop, 1, *values) for hop, values in limits.items()],
        [FunctionType("f", 1e9, 0)],
        [Chain(f"c{n}", rate, "AB", [Function("f", "A", 9)]) for n, rate in enumerate(rates)],
    )
    assert solve(instance, method, **back_end).cost == pytest.approx(min(rates))


@pytest.mark.parametrize(
    ("field", "every", "change"),
    [
        ("nodes", 3, {"opening_cost": 1e12}),
        ("nodes", 1, {"slots": 10**9}),
        ("arcs", 5, {"unit_cost": 1e9}),
        ("arcs", 5, {"latency": 1e12}),
    ],
)
def test_huge_numbers_beside_ordinary_ones(back_end, field, every, change):
    for seed in range(8):
        instance = awkward_instance(seed, nodes=4, links=6, chains=3, longest_chain=1)
        items = enumerate(getattr(instance, field))
        changed = [item if index % every else replace(item, **change) for index, item in items]
        instance = replace(instance, **{field: changed})
        optimum = brute_force(instance, "strict", "dedicated")
        for method in ("ilp", "paths"):
            result = solve(instance, method, **back_end, explain=False)
            assert result.status == ("infeasible" if optimum is None else "optimal")
            assert optimum is None or result.cost == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "variant"),
    [("wide-costs-lp", {"protection": "scenario"}), ("wide-costs-dive", {"scheme": "segment"})],
)
def test_costs_that_defeat_one_lp_do_not_end_the_search(data, name, variant):
    instance = read_instance(data / f"{name}.json")
    settings = {"unprotectable": "skip", **variant}
    result, known = (solve(instance, m, solver="highs", **settings) for m in ("paths", "ilp"))
    assert result.cost == result.bound == pytest.approx(known.cost, rel=1e-8)


def test_a_very_slow_link_lets_no_late_route_into_the_proof(data, solver):
    settings = {"scheme": "segment", "protection": "scenario", "unprotectable": "skip"}
    result = solve(read_instance(data / "slow-link.json"), solver=solver, **settings)
    assert result.cost == result.bound == 3836


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("nodes", {"opening_cost": 1e12}),
        ("nodes", {"slots": 10**9}),
        ("arcs", {"unit_cost": 1e9}),
        ("arcs", {"unit_cost": 1e-6}),
        ("arcs", {"latency": 1e12}),
        ("arcs", {"latency": 1e-9}),
        ("arcs", {"bandwidth": 1e14}),
        ("arcs", {"bandwidth": 1e-9}),
        ("functions", {"max_rate": 1e12}),
        ("functions", {"install_cost": 1e12}),
        ("chains", {"rate": 1e-3}),
        ("upgrades", {"bandwidth": 1e12}),
        ("upgrades", {"cost": 1e12}),
    ],
    ids=str,
)
def test_paths_agrees_with_ilp_at_extreme_magnitudes(field, change):
    for seed in range(10):
        instance = recovering_instance(seed)
        in_use = {hop for chain in instance.chains for hop in pairwise(chain.path)}
        fixed = [instance.node["stub"], *map(instance.arc.get, in_use)]
        items = enumerate(getattr(instance, field))
        changed = [
            part if at % 3 or part in fixed else replace(part, **change) for at, part in items
        ]
        instance = replace(instance, **{field: changed})
        settings = {"scheme": ("failure", "segment")[seed % 2], "protection": "scenario"}
        settings |= {"unprotectable": "skip", "solver": "highs", "explain": False}
        known, result = (solve(instance, method, **settings) for method in ("ilp", "paths"))
        assert result.status == known.status != "error", (seed, result, known)
        assert known.cost is None or result.cost == pytest.approx(known.cost, rel=1e-8), seed


def test_a_bound_near_1e12_is_not_a_unit_above_the_optimum(solver):
    """Every plan pays one huge opening, beside which plans differ by single units."""
    for seed in range(30):
        instance = awkward_instance(seed, nodes=4, links=6, chains=3, longest_chain=1)
        instance = replace(
            instance,
            nodes=[*instance.nodes, Node("far", 1, 1e12), Node("home", 0, 0)],
            arcs=[*instance.arcs, Arc("home", "far", 0, 9, 0), Arc("far", "home", 0, 9, 0)],
            functions=[
                replace(f, install_cost=f.install_cost | {"far": 0}) for f in instance.functions
            ],
            chains=[*instance.chains, Chain("dear", 0.5, ["home"], [Function("f", "home")])],
        )
        optimum = brute_force(instance, "strict", "dedicated")
        result = solve(instance, solver=solver, explain=False)
        assert optimum is None or result.bound < optimum + 0.5 > result.cost, seed
