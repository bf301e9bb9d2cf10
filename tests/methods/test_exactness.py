"""The exact methods against known optima, against enumeration, and against each other."""

import csv
import os
from collections import Counter
from functools import partial
from pathlib import Path

import highspy
import pytest
from awkward import MODES, VARIANTS, awkward_instance, loosened, tangled_instance
from brute_force import brute_force

from vnfr_bench import (
    Arc,
    Chain,
    Function,
    FunctionType,
    Instance,
    Node,
    Settings,
    generate,
    read_instance,
    replay,
    solve,
    write_model,
)
from vnfr_bench.methods.paths import repair
from vnfr_bench.methods.paths.simplex import pricing, reduced_cost_fixing

CASES = int(os.environ.get("AGREEMENT_CASES", "72"))
DATA = Path(__file__).parents[1] / "data"
OPTIMA, SCHEME_OPTIMA = (
    list(csv.DictReader((DATA / name).read_text().splitlines()))
    for name in ("optima.csv", "schemes.csv")
)
SMALL = ("detour", "odd-chains", "tight-capacity", "tight-latency")
PATIENT = {"time_limit": 600, "explain": False}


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


def known(rows):
    return pytest.mark.parametrize(
        ("name", "mode", "optimum", "row"),
        [
            pytest.param(
                row["instance"],
                {key: row[key] for key in ("rules", "scheme", "protection") if key in row}
                | PATIENT,
                None if row["optimum"] == "infeasible" else float(row["optimum"]),
                row,
                id="-".join(list(row.values())[:3]),
            )
            for row in rows
        ],
    )


@known(OPTIMA)
def test_paths_gives_the_known_optima(data, name, mode, optimum, row, solver):
    instance = read_instance(data / f"{name}.json")
    assert_optimum(solve(instance, "paths", solver=solver, **mode), optimum)


@known(row for row in OPTIMA if row["instance"] in SMALL)
def test_ilp_gives_the_known_optima_and_dc_no_less(data, name, mode, optimum, row):
    instance = read_instance(data / f"{name}.json")
    assert_optimum(solve(instance, "ilp", **mode), optimum)
    heuristic = solve(instance, "dc", **mode)
    assert heuristic.status == "partial" or heuristic.cost >= optimum


@known(row for row in OPTIMA + SCHEME_OPTIMA if row["instance"] in (*SMALL, "one-site", "hairpin"))
@pytest.mark.parametrize("back_end", ["scip", "gurobi", "cplex", "cbcbox"], indirect=True)
def test_the_optional_solvers_give_the_small_optima(
    data, name, mode, optimum, row, back_end, licensed
):
    instance = read_instance(data / f"{name}.json")
    for method in ("paths", "ilp"):
        assert_optimum(licensed(solve(instance, method, **back_end, **mode)), optimum)


@known(row for row in OPTIMA + SCHEME_OPTIMA if row["instance"] in (*SMALL, "one-site", "hairpin"))
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_known_optimum(data, name, mode, optimum, row, suffix, tmp_path):
    settings = Settings(**{key: value for key, value in mode.items() if key != "explain"})
    write_model(read_instance(data / f"{name}.json"), file := tmp_path / f"m{suffix}", settings)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    assert status == ("Infeasible" if optimum is None else "Optimal")
    assert optimum is None or highs.getObjectiveValue() == pytest.approx(optimum)


@known(SCHEME_OPTIMA)
@pytest.mark.parametrize(
    ("method", "solver"), [("paths", "cbc"), ("paths", "highs"), ("ilp", "highs")]
)
def test_each_scheme_has_its_known_optima_and_outages(
    data, name, mode, optimum, row, method, solver
):
    instance = read_instance(data / f"{name}.json")
    assert len(instance.sections_under(row["scheme"])) == int(row["sections"])
    assert_optimum(result := solve(instance, method, solver=solver, **mode), optimum)
    planned = [o for o in replay(instance, result.plan).outages if o.failure.kind != "instance"]
    assert optimum is None or len(planned) == int(row["outages"])


@pytest.mark.parametrize(("scheme", "protection"), VARIANTS)
def test_each_scheme_equals_enumeration(scheme, protection):
    optima = []
    for seed in range(20):
        instance = tangled_instance(seed, nodes=4, links=6, chains=2, longest_chain=2)
        optima.append(brute_force(instance, "strict", protection, scheme))
        for method in ("paths", "ilp"):
            result = solve(instance, method, scheme=scheme, protection=protection, explain=False)
            assert_optimum(result, optima[-1])
    assert len(set(optima)) > 4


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


@pytest.mark.parametrize(
    ("draw", "first", "modes", "kinds"),
    [(awkward_instance, "rules", MODES, 5), (tangled_instance, "scheme", VARIANTS, 6)],
    ids=["rules", "schemes"],
)
def test_paths_agrees_with_ilp_while_every_kind_of_limit_binds(draw, first, modes, kinds):
    """AGREEMENT_CASES=540 makes this a long run; with -s, it prints how often each limit binds."""
    counts = Counter()
    for seed in range(CASES):
        instance = draw(seed)
        mode = dict(zip((first, "protection"), modes[seed % len(modes)], strict=True))
        optimum = optimum_of(instance, "ilp", solver="highs", **mode)
        for solver in ("cbc", "highs"):
            assert_optimum(solve(instance, "paths", solver=solver, explain=False, **mode), optimum)
        heuristic = solve(instance, "dc", solver="highs", **mode)
        assert heuristic.status == "partial" or heuristic.cost >= optimum - 1e-6, heuristic
        counts["infeasible" if optimum is None else "optimal"] += 1
        for kind, looser in loosened(instance).items():
            counts[kind] += optimum_of(looser, "paths", **mode) != pytest.approx(optimum)
    print(dict(counts))
    assert counts.pop("optimal") > CASES / 2
    assert len(+counts) == kinds


@pytest.mark.parametrize(
    "changes",
    [
        {(repair, "cheapest_within"): partial(repair.cheapest_within, labels=1)},
        {(reduced_cost_fixing, "_LABELS"): 0},
        {(pricing, "_FEW_STEPS"): 0},
    ],
    ids=["label searches cut short", "flows for lists", "narrow corridors"],
)
def test_paths_stays_exact_on_the_ways_that_large_instances_take(monkeypatch, changes):
    cases = [
        (awkward_instance(seed, chains=6), {"rules": MODES[seed % 6][0]})
        for seed in range(100, 124)
    ]
    cases += [(tangled_instance(seed), {"scheme": "segment"}) for seed in range(100, 124)]
    optima = [optimum_of(instance, "ilp", solver="highs", **mode) for instance, mode in cases]
    for place, value in changes.items():
        monkeypatch.setattr(*place, value)
    for (instance, mode), optimum in zip(cases, optima, strict=True):
        assert_optimum(solve(instance, "paths", explain=False, **mode), optimum)


def test_a_network_where_all_routes_tie_is_still_solved():
    ranges = {"unit_cost": (0, 0), "latency": (0, 0), "bandwidth": (20, 30)}
    instance = generate(nodes=10, density=0.6, sections=20, ranges=ranges)
    assert_optimum(solve(instance, "paths"), optimum_of(instance, "ilp", solver="highs"))


def test_a_ladder_of_exponentially_many_routes_is_solved():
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
