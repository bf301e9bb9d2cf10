"""What runs mean beside each other: gaps, medians, profiles and warnings."""

import math

import pytest

from vnfr_bench.report.statistics import Time
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.profiles import time_ratios
from vnfr_bench.report.sweeps.runs import heuristics_of, interpret, median_time

DC = {"method": "dc", "status": "feasible", "cost": 102.0}
CUT = {"status": "feasible", "cost": 101.0, "hit_limit": True, "cpu_s": 60.0}


def dc_gap(runs):
    return interpret(runs).query("method == 'dc'")["gap_pct"].item()


@pytest.mark.parametrize(
    "prover",
    [{}, {"method": "paths"}, {"method": "mine"}, {"solver": "highs", "variant": "v1"}],
)
def test_any_proof_of_the_same_problem_gives_a_gap(stored, prover):
    assert dc_gap(stored([DC, prover])) == pytest.approx(2)


@pytest.mark.parametrize(
    "other",
    [
        CUT,
        {"rules": "strict", "variant": "v1"},
        {"protection": "shared", "variant": "v1"},
        {"billing": "peak", "variant": "v1"},
        {"replicate": 1},
        {"cost": 0.0},
        {"cost": 103.0},  # a "proof" that the heuristic's own plan refutes
    ],
)
def test_nothing_else_gives_a_gap(stored, other):
    assert math.isnan(dc_gap(stored([DC, other])))


def test_a_partial_plan_has_no_gap_and_refutes_nothing(stored):
    runs = stored([{}, DC | {"status": "partial", "cost": 50.0, "rejected": 3}])
    assert math.isnan(dc_gap(runs))
    assert cautions(interpret(runs)) == ()


def test_solver_noise_is_neither_a_gap_nor_a_contradiction(stored):
    runs = stored([{}, {"method": "paths", "cost": 100 + 1e-8}, DC | {"cost": 100 + 1e-8}])
    assert dc_gap(runs) == 0
    assert cautions(interpret(runs)) == ()


def test_an_exact_method_at_the_limit_is_not_taken_for_a_heuristic(stored):
    runs = interpret(stored([CUT, DC, DC | {"method": "greedy"}]))
    assert heuristics_of(runs) == ["dc", "greedy"]


@pytest.mark.parametrize(
    ("others", "median"),
    [
        ([], Time(2)),
        ([CUT], Time(3)),
        ([CUT | {"cpu_s": 0.5}], Time(3)),  # starved of CPU, but still not a quick run
        ([CUT, CUT | {"cpu_s": math.nan, "wall_s": 9.0}], Time(6, exact=False)),
        ([CUT, {"status": "timeout", "cpu_s": 60.0}], Time(31.5, exact=False)),
        ([{"status": "error", "cpu_s": 9.0}, {"status": "infeasible", "cpu_s": 9.0}], Time(3)),
    ],
)
def test_the_median_never_takes_an_unfinished_run_for_solved(stored, others, median):
    runs = [{"cpu_s": 1.0}, {"cpu_s": 3.0}, *others]
    runs = stored(run | {"replicate": index} for index, run in enumerate(runs))
    assert median_time(interpret(runs)) == median


def test_points_are_in_order_of_size(stored):
    numbers = interpret(stored({"value": value} for value in (100, 25, 2.5)))
    assert list(numbers["point"]) == ["2.5", "25", "100"]
    sizes = {"a": 50, "b": 12}
    names = stored({"axis": "topology", "value": name, "nodes": n} for name, n in sizes.items())
    assert list(interpret(names)["point"]) == ["b", "a"]


@pytest.mark.parametrize("change", [{"solver": "highs"}, {"sweep_seed": 1}])
def test_other_settings_make_another_series(stored, change):
    runs = interpret(stored([{}, {"replicate": 1}, change | {"variant": "v1"}]))
    assert sorted(runs["series"].value_counts()) == [1, 2]
    (caution,) = cautions(runs)
    assert caution.startswith("nodes_typeA was run with 2 different settings")


def test_a_profile_counts_only_runs_that_got_to_a_good_plan(stored):
    good = DC | {"cost": 101.0}
    skips = {"status": "partial", "rejected": 2, "avoidable": 0}
    pairs = {
        "both": (({"cpu_s": 4.0}, good), [4, 1]),
        "too dear": (({"cpu_s": 4.0}, DC), [1, math.inf]),
        "at the limit": ((CUT, good), [60, 1]),
        "rejects": (({"cpu_s": 4.0}, DC | {"status": "partial", "rejected": 1}), [1, math.inf]),
        "neither": (({"status": "error"}, DC | {"status": "timeout"}), [math.inf, math.inf]),
        "skipped": ((skips, good | skips), [1, 1]),
        "infeasible": (({"status": "infeasible"}, DC | {"status": "partial"}), None),
        "under way": (({},), None),
    }
    runs = interpret(stored(run | {"instance": name} for name in pairs for run in pairs[name][0]))
    names = dict(zip(runs["case"], runs["instance"], strict=True))
    expected = {name: ratios for name, (_, ratios) in pairs.items() if ratios}
    assert time_ratios(runs).rename(index=names).T.to_dict("list") == expected


@pytest.mark.parametrize(
    ("liar", "claim"),
    [
        ({"cost": 120.0}, "mine says optimal at 120"),
        ({"status": "infeasible"}, "mine says infeasible"),
        ({"status": "timeout", "bound": 110.0}, "mine says no plan costs less than 110"),
    ],
)
def test_a_false_proof_is_named_and_spoils_no_gap(stored, liar, claim):
    runs = stored([{}, DC, liar | {"method": "mine"}])
    (warning,) = cautions(interpret(runs))
    assert warning.startswith("CONTRADICTION on instance typeA-nodes-20-0")
    assert f"{claim}, but ilp has a checked plan (optimal) at 100" in warning
    assert dc_gap(runs) == pytest.approx(2)


def test_many_contradictions_are_summed_up(stored):
    pair = ({}, {"method": "mine", "cost": 120.0})
    warnings = cautions(interpret(stored(r | {"replicate": i} for i in range(50) for r in pair)))
    assert len(warnings) == 6
    assert "45 more runs" in warnings[-1]


def test_different_machines_are_flagged(stored):
    other = {"machine": "m1", "cpu_model": "CPU 1"}
    (within,) = cautions(interpret(stored([{}, other | {"replicate": 1}])))
    assert "2 machines (CPU 0; CPU 1)" in within
    assert "within nodes_typeA" in within
    (between,) = cautions(interpret(stored([{}, other | {"family": "typeB"}])))
    assert "from one series to another" in between
