"""The exact methods against known optima, against enumeration, and against each other."""

import csv
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from awkward import MODES, awkward_instance
from brute_force import brute_force

from vnfr_bench import (
    Arc,
    Chain,
    Function,
    FunctionType,
    Instance,
    Node,
    generate,
    read_instance,
    solve,
)
from vnfr_bench.methods.paths import relaxation, rounds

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


def known(instances, slow):
    """The rows of optima.csv for those instances; marked slow if their id has that start."""
    rows = {"-".join(row.values()): row for row in OPTIMA if row["instance"] in instances}
    return [
        pytest.param(
            row["instance"],
            {"rules": row["rules"], "protection": row["protection"], "explain": False},
            None if row["optimum"] == "infeasible" else float(row["optimum"]),
            id=name,
            marks=[pytest.mark.slow] if name.startswith(slow) else [],
        )
        for name, row in rows.items()
    ]


@pytest.mark.parametrize(
    ("name", "mode", "optimum"),
    known({row["instance"] for row in OPTIMA}, slow="tight-capacity-paper-dedicated"),
)
def test_paths_gives_the_known_optima(data, name, mode, optimum, solver):
    instance = read_instance(data / f"{name}.json")
    assert_optimum(solve(instance, "paths", solver=solver, **mode), optimum)


@pytest.mark.parametrize(("name", "mode", "optimum"), known(SMALL, slow="tight"))
def test_ilp_gives_the_known_optima_and_dc_no_less(data, name, mode, optimum):
    instance = read_instance(data / f"{name}.json")
    assert_optimum(solve(instance, "ilp", **mode), optimum)
    heuristic = solve(instance, "dc", **mode)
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
    monkeypatch.setattr(rounds, "_LEAST_ALLOWANCE", 10**6)
    handed_over = 0
    for instance, mode, optimum in zip(instances, modes, optima, strict=True):
        result = solve(instance, "paths", explain=False, **mode)
        assert_optimum(result, optimum)
        handed_over += result.stats["handed_over"]
    assert (handed_over > 3) == hands_over


def test_a_network_where_all_routes_tie_is_still_solved():
    ranges = {"unit_cost": (0, 0), "latency": (0, 0), "bandwidth": (20, 30)}
    instance = generate(nodes=10, density=0.6, sections=20, ranges=ranges)
    assert_optimum(solve(instance, "paths"), optimum_of(instance, "ilp", solver="highs"))


def test_a_ladder_of_exponentially_many_routes_is_handed_over():
    """Each rung is either fast or cheap, so that no route beats another."""
    rungs = 16
    arcs = [Arc("v0", f"v{rungs}", 1, 9, 1)]
    for k in range(rungs):
        arcs += [Arc(f"v{k}", f"v{k + 1}", 2**k, 9, 0), Arc(f"v{k}", f"m{k}", 0, 9, 2**k)]
        arcs.append(Arc(f"m{k}", f"v{k + 1}", 0, 9, 0))
    nodes = [Node(name, 1, 0) for name in dict.fromkeys(u for a in arcs for u in (a.tail, a.head))]
    chain = Chain("c", 1, ["v0", f"v{rungs}"], [Function("f", "v0", 2 ** (rungs - 1) - 1)])
    result = solve(Instance(nodes, arcs, [FunctionType("f", 9, 0)], [chain]))
    assert_optimum(result, 2 ** (rungs - 1))
    assert result.stats["handed_over"]


@pytest.mark.slow
def test_an_instance_with_no_plan_in_sight_is_handed_over_early(monkeypatch):
    instance = generate(nodes=15, density=0.8, sections=60, ranges={"bandwidth": (10, 25)})
    early = solve(instance, "paths", rules="paper", explain=False)
    monkeypatch.setattr(rounds, "_SHARE_WITHOUT_PLAN", 1)
    late = solve(instance, "paths", rules="paper", explain=False)
    assert early.status == late.status == "infeasible"
    assert early.stats["handed_over"] and early.stats["rounds"] < late.stats["rounds"]
