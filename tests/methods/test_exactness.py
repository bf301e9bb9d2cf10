"""The exact methods against known optima, against enumeration, and against each other."""

import csv
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from awkward import MODES, awkward_instance
from brute_force import brute_force

from vnfr_bench import generate, read_instance, solve
from vnfr_bench.methods.paths import relaxation

CASES = int(os.environ.get("AGREEMENT_CASES", "36"))
OPTIMA = list(csv.DictReader((Path(__file__).parents[1] / "data/optima.csv").open()))
SMALL = ("detour", "odd-chains", "tight-capacity", "tight-latency")


def assert_optimum(result, optimum):
    if optimum is None:
        assert result.status == "infeasible", result
    else:
        assert result.status == "optimal", result
        assert result.cost == result.bound == pytest.approx(optimum, abs=1e-6)


def optimum_of(instance, method, **settings):
    result = solve(instance, method, explain=False, **settings)
    assert result.status in ("optimal", "infeasible"), result
    return result.cost


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: "-".join(row.values()))
def test_known_optima(data, row, solver):
    instance = read_instance(data / f"{row['instance']}.json")
    optimum = None if row["optimum"] == "infeasible" else float(row["optimum"])
    settings = {"rules": row["rules"], "protection": row["protection"], "solver": solver}
    assert_optimum(solve(instance, "paths", explain=False, **settings), optimum)
    if row["instance"] in SMALL and solver == "cbc":
        assert_optimum(solve(instance, "ilp", explain=False, **settings), optimum)
        heuristic = solve(instance, "dc", **settings)
        assert heuristic.status == "partial" or heuristic.cost >= optimum


@pytest.mark.parametrize(("rules", "protection"), MODES)
def test_every_exact_method_equals_enumeration(rules, protection, solver):
    optima = []
    for seed in range(12):
        instance = awkward_instance(seed, nodes=4, links=6, chains=3, longest_chain=1)
        optima.append(brute_force(instance, rules, protection))
        settings = {"rules": rules, "protection": protection, "solver": solver, "explain": False}
        assert_optimum(solve(instance, "paths", **settings), optima[-1])
        for formulation in ("tight", "printed"):
            assert_optimum(solve(instance, "ilp", formulation=formulation, **settings), optima[-1])
    assert len(set(optima)) > 5


def loosened(instance):
    """The instance without each of its four kinds of limit, in turn."""
    chains = [
        replace(chain, functions=[replace(f, max_latency=1e4) for f in chain.functions])
        for chain in instance.chains
    ]
    changes = {
        "arcs": [replace(arc, bandwidth=1e4) for arc in instance.arcs],
        "functions": [replace(function, max_rate=1e4) for function in instance.functions],
        "nodes": [replace(node, slots=node.slots * 20) for node in instance.nodes],
        "chains": chains,
    }
    return {kind: replace(instance, **{kind: change}) for kind, change in changes.items()}


def test_paths_agrees_with_ilp_while_every_kind_of_limit_binds():
    """AGREEMENT_CASES=1200 makes this a long run; with -s, it prints how often each limit binds."""
    counts = Counter()
    for seed in range(CASES):
        instance = awkward_instance(seed)
        rules, protection = MODES[seed % 6]
        mode = {"rules": rules, "protection": protection}
        optimum = optimum_of(instance, "ilp", solver="highs", **mode)
        for solver in ("cbc", "highs"):
            assert_optimum(solve(instance, "paths", solver=solver, explain=False, **mode), optimum)
        counts["infeasible" if optimum is None else "optimal"] += 1
        for kind, looser in loosened(instance).items():
            counts[kind] += optimum_of(looser, "paths", **mode) != pytest.approx(optimum)
    print(dict(counts))
    assert counts["optimal"] > CASES / 2
    assert all(counts[kind] for kind in ("infeasible", "arcs", "functions", "nodes", "chains"))


@pytest.mark.parametrize(("last_budget", "hands_over"), [(10**6, False), (1, True)])
def test_paths_stays_exact_when_its_searches_are_cut_short(monkeypatch, last_budget, hands_over):
    instances = [awkward_instance(seed, chains=6) for seed in range(100, 124)]
    modes = [{"rules": rules, "protection": "dedicated"} for rules in ("paper", "strict")] * 12
    optima = [optimum_of(i, "paths", **mode) for i, mode in zip(instances, modes, strict=True)]
    monkeypatch.setattr(relaxation, "_FIRST_BUDGET", 1)
    monkeypatch.setattr(relaxation, "_LAST_BUDGET", last_budget)
    handed_over = 0
    for instance, mode, optimum in zip(instances, modes, optima, strict=True):
        result = solve(instance, "paths", explain=False, **mode)
        assert_optimum(result, optimum)
        handed_over += result.stats["handed_over"]
    assert (handed_over > 3) == hands_over


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize(("traffic", "money"), [(1e9, 1), (1e-6, 1), (1, 1e-7), (1e6, 1e8)])
def test_the_units_do_not_matter(data, method, solver, traffic, money):
    instance = read_instance(data / "tight-capacity.json")
    scaled = replace(
        instance,
        nodes=[replace(n, opening_cost=n.opening_cost * money) for n in instance.nodes],
        arcs=[
            replace(a, bandwidth=a.bandwidth * traffic, unit_cost=a.unit_cost * money / traffic)
            for a in instance.arcs
        ],
        functions=[
            replace(
                f,
                max_rate=f.max_rate * traffic,
                install_cost={node: f.cost_at(node) * money for node in instance.node},
            )
            for f in instance.functions
        ],
        chains=[replace(chain, rate=chain.rate * traffic) for chain in instance.chains],
    )
    result = solve(scaled, method, rules="paper", protection="scenario", solver=solver)
    assert result.status == "optimal", result
    assert result.cost / money == pytest.approx(2124)


def test_a_network_where_all_routes_tie_is_still_solved():
    ranges = {"unit_cost": (0, 0), "latency": (0, 0), "bandwidth": (20, 30)}
    instance = generate(nodes=10, density=0.6, sections=20, ranges=ranges)
    assert_optimum(solve(instance, "paths"), optimum_of(instance, "ilp", solver="highs"))
