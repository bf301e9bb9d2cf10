"""Networks as operators have them: a few large chains, and bandwidth in modules or rented."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from vnfr_bench import generate, read_instance, replay, solve

PANEL = Path(__file__).parents[2] / "data" / "panel"
BEST = {
    row["instance"]: float(row["best"])
    for row in csv.DictReader((PANEL / "best.csv").read_text().splitlines())
}
SETTINGS = {"scheme": "failure", "time_limit": 900}


@pytest.mark.parametrize("name", [name for name in BEST if name.endswith("modules")])
def test_whole_modules_are_proved_optimal_with_little_work(name):
    instance = read_instance(PANEL / f"{name}.json")
    result = solve(instance, work_limit=20, **SETTINGS)
    assert (result.status, result.cost) == ("optimal", BEST[name])
    assert replay(instance, result.plan).survives


def test_ten_chains_on_rented_bandwidth_are_proved_optimal():
    result = solve(read_instance(PANEL / "polska-10-reserve.json"), **SETTINGS)
    assert (result.status, result.cost) == ("optimal", BEST["polska-10-reserve"])


@pytest.mark.parametrize("name", ["nobel-germany-20-reserve", "geant-40-reserve"])
def test_rented_bandwidth_comes_near_a_valid_bound(name):
    result = solve(read_instance(PANEL / f"{name}.json"), gap=0.04, work_limit=60, **SETTINGS)
    assert result.stopped_by == "gap" and result.bound <= BEST[name]


def test_modules_keep_to_latency_limits_as_ilp_does():
    dearer = 0
    for seed in range(4):
        recipe = {"topology": "sndlib/polska", "chains": 8, "sites": 2, "modules": 50}
        instance = generate("modules", seed, latency_slack=2.5, chain_length=2, **recipe)
        settings = SETTINGS | {"unprotectable": "skip", "solver": "highs"}
        known = solve(instance, "ilp", **settings)
        result = solve(instance, work_limit=20, **settings)
        assert result.cost == result.bound == known.cost and "work_metric_cuts" in result.stats
        chains = [replace(chain, max_latency=None) for chain in instance.chains]
        dearer += solve(replace(instance, chains=chains), **settings).cost != known.cost
    assert dearer
