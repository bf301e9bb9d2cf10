"""``paths`` holds a checked plan and a valid bound at any time. No test here races the clock."""

import csv
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from awkward import tangled_instance
from searching import without

from vnfr_bench import InputError, Settings, check, generate, read_instance, replay, solve
from vnfr_bench.methods import progress
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.simplex import components, reduced_milp
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration
from vnfr_bench.milp import OutOfTime, SolverError

HARD = Path(__file__).parents[2] / "data" / "hard.csv"
KNOWN = {row["instance"]: row for row in csv.DictReader(HARD.read_text().splitlines())}


@pytest.fixture
def eager(monkeypatch):
    """Every improvement is reported."""
    monkeypatch.setattr(progress, "_QUIET_S", 0)
    monkeypatch.setattr(progress, "_PAUSE", 0)


@pytest.mark.parametrize("name", KNOWN)
def test_a_gap_stops_a_hard_instance_with_a_plan_and_a_valid_bound(name):
    known = KNOWN[name]
    instance = read_instance(f"library/{name}")
    variant = {"scheme": known["scheme"], "protection": known["protection"]}
    result = solve(instance, gap=0.025, time_limit=600, **variant)
    assert result.status in ("feasible", "optimal") and not result.hit_limit
    assert (result.status == "optimal") == (result.cost == result.bound)
    assert float(known["bound"]) <= result.cost <= 1.025 * result.bound
    assert result.bound <= float(known["best"])
    kinds = {outage.failure.kind for outage in replay(instance, result.plan).outages}
    assert known["scheme"] == "function" or kinds <= {"instance"}


def test_each_report_is_checked_and_none_is_worse_than_the_last(data, eager):
    instance = read_instance(data / "sites-risks.json")
    seen = []
    result = solve(instance, scheme="chain", on_progress=seen.append)
    plans = [report for report in seen if report.cost is not None]
    assert len(plans) > 1 and len(plans) < len(seen) and result.cost == 6110
    for report in plans:
        found = check(instance, report.plan)
        assert (found.valid, found.complete, found.cost.total) == (True, True, report.cost)
        assert (report.status, report.method, report.scheme) == ("feasible", "paths", "chain")
    assert all(a.cost >= b.cost >= 6110 for a, b in pairwise(plans))
    assert all(a.bound <= b.bound <= 6110 for a, b in pairwise(seen))


def test_a_run_that_is_cut_short_keeps_its_plan_and_bound(data, monkeypatch):
    def fail(*_):
        raise SolverError("boom")

    def run_out(*_):
        raise OutOfTime

    monkeypatch.setattr(components.BranchAndPrice, "prove_whole", fail)
    monkeypatch.setattr(components.Dive, "run", run_out)
    result = solve(read_instance(data / "typeA-30x200.json"))
    assert (result.status, result.hit_limit) == ("feasible", True)
    assert result.bound < 12974 <= result.cost
    assert result.messages == ("a solver failed on the way: boom",)


def test_dives_parts_and_branching_come_near_the_optimum_without_the_proof(data, monkeypatch):
    instance = read_instance(data / "sites-risks.json")
    rough = solve(instance, gap=0.9)
    monkeypatch.setattr(reduced_milp.ReducedMilp, "bound", lambda self, solved, *_: solved.bound)
    result = solve(instance, without("compact"), gap=0.02, time_limit=600)
    assert 10700 < result.bound <= 10981 <= result.cost < rough.cost
    assert result.stats["nodes"] and not result.hit_limit


def test_proofs_at_the_leaves_alone_find_the_same_optima(monkeypatch):
    instances = [tangled_instance(seed, chains=4) for seed in range(200, 240)]
    optima = [
        solve(instance, "ilp", scheme="segment", solver="highs").cost for instance in instances
    ]
    whole = components.BranchAndPrice.prove_whole
    monkeypatch.setattr(
        components.BranchAndPrice,
        "prove_whole",
        lambda t, *how: t._open[0].split or t._open[0].branches or whole(t, *how),
    )
    method = without("lns", "compact")
    results = [solve(instance, method, scheme="segment", explain=False) for instance in instances]
    assert [result.cost for result in results] == pytest.approx(optima)
    assert {result.status for result in results} == {"optimal", "infeasible"}
    assert sum("nodes" in result.stats for result in results) > 5


def test_an_infeasible_lp_is_a_proof_and_names_the_bottleneck():
    instance = generate(nodes=20, density=0.3, sections=150, headroom=0.95)
    result = solve(instance)
    assert result.status == "infeasible" and "proofs" not in result.stats
    named = result.messages[0].partition("the bottleneck is the bandwidth of ")[2].partition(";")[0]
    wider = [
        replace(arc, bandwidth=2 * arc.bandwidth)
        if f"{arc.tail} -> {arc.head}" in named.split(", ")
        else arc
        for arc in instance.arcs
    ]
    assert 0 < len(named.split(", ")) < 8
    assert solve(replace(instance, arcs=wider), gap=0.5).status != "infeasible"


def test_the_lp_alone_keeps_to_latency_bounds(data):
    """Its bound rises above the optimum without them, so late routes are not priced."""
    instance = read_instance(data / "sites-latency.json")
    chains = [replace(chain, max_latency=None) for chain in instance.chains]
    unbounded = solve(replace(instance, chains=chains), scheme="chain").cost
    settings = Settings(scheme="chain")
    *_, last = ColumnGeneration(FlatProblem(instance, settings), Meter(settings)).rounds()
    assert unbounded < last.bound <= 6209


@pytest.mark.parametrize("gap", [1, -0.1, "1%", True])
def test_a_gap_is_a_share(gap):
    with pytest.raises(InputError, match="01 for 1%"):
        Settings(gap=gap)
