"""Counted work, seeds, patience and starts: nothing but the time limit reads the clock."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from awkward import awkward_instance, recovering_instance
from searching import only

from vnfr_bench import Arc, Chain, Instance, Node, Plan, check, read_instance, solve

DATA = Path(__file__).parents[2] / "data"
FAILURE = {"scheme": "failure", "time_limit": 900}


def outcome(result):
    return result.plan, result.cost, result.bound, result.loss, result.stats, result.stopped_by


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        (DATA / "recovery" / "large-200.json", FAILURE | {"work_limit": 4}),
        (DATA / "recovery" / "large-200.json", FAILURE | {"work_limit": 3, "budget": 9000}),
        (DATA / "panel" / "nobel-eu-80-modules.json", FAILURE | {"work_limit": 0.8}),
        (DATA / "panel" / "geant-40-reserve.json", FAILURE | {"work_limit": 4}),
        ("library/full-random", {"time_limit": 900, "work_limit": 4}),
    ],
    ids=["reserve", "budget", "modules", "metric cuts", "simplex"],
)
def test_work_and_seed_decide_the_result_whatever_the_threads_load_and_listeners(source, settings):
    instance = read_instance(source)
    quiet = solve(instance, seed=3, **settings)
    busy = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    try:
        settings = settings | {"time_limit": 800, "threads": 2}
        loaded = solve(instance, seed=3, on_progress=lambda _: None, **settings)
    finally:
        busy.kill()
        busy.wait()
    assert quiet.has_plan and (quiet.stopped_by, quiet.hit_limit) == ("work_limit", True)
    assert outcome(loaded) == outcome(quiet)


def test_another_seed_gives_another_plan():
    instance = read_instance(DATA / "recovery" / "large-50.json")
    plans = {solve(instance, seed=seed, work_limit=0.5, **FAILURE).plan for seed in (1, 2)}
    assert len(plans) == 2


def test_patience_stops_a_search_that_has_stopped_gaining():
    instance = read_instance(DATA / "recovery" / "large-50.json")
    method = only("admm", "local_search")
    brief, longer = (solve(instance, method, patience=work, **FAILURE) for work in (0.3, 1.5))
    assert (brief.stopped_by, brief.hit_limit) == (longer.stopped_by, False) == ("patience", False)
    assert brief.stats["work"] < longer.stats["work"] and longer.cost <= brief.cost


def test_the_time_limit_still_stops_a_run_and_says_so():
    instance = read_instance(DATA / "recovery" / "large-200.json")
    result = solve(instance, scheme="failure", time_limit=0.5, work_limit=1000)
    assert (result.stopped_by, result.hit_limit) == ("time_limit", True)


@pytest.mark.parametrize("seed", range(18))
def test_a_valid_start_is_a_plan_before_any_component_has_run(seed):
    draw, settings = [
        (awkward_instance, {"rules": "paper"}),
        (recovering_instance, {"scheme": "failure", "growth": 1.1}),
        (recovering_instance, {"scheme": "segment", "budget": 30}),
    ][seed % 3]
    settings = settings | {"unprotectable": "skip", "solver": "highs", "explain": False}
    known = solve(draw(seed), "ilp", **settings)
    result = solve(draw(seed), only(), start=known.plan, **settings)
    assert (result.cost, result.loss) == pytest.approx((known.cost, known.loss))


def test_an_invalid_start_is_repaired():
    instance = read_instance(DATA / "panel" / "polska-10-modules.json")
    plan = solve(instance, **FAILURE).plan
    first, second, third, *rest = plan.backups
    broken = [replace(first, route=("nowhere",)), replace(second, route=second.route[::-1]), *rest]
    start = replace(plan, backups=broken, upgrades=(), installs=())
    result = solve(instance, only(), start=start, **FAILURE)
    assert not check(instance, start).valid and third not in start.backups
    assert result.status == "feasible" and check(instance, result.plan).complete
    assert solve(instance, only(), start=Plan(scheme="failure"), **FAILURE).status == "feasible"


def test_a_start_that_goes_round_in_circles_is_cut_short():
    instance = Instance(
        [Node(name, 0, 0) for name in "ABCD"],
        [Arc(*hop, 1, 9, 0) for link in ("AB", "BC", "CD", "DA") for hop in (link, link[::-1])],
        [],
        [Chain("c", 1, "AB", [])],
    )
    plan = solve(instance, **FAILURE).plan
    start = replace(plan, backups=[replace(plan.backups[0], route="ADCDCDCB")])
    assert check(instance, start).valid
    assert solve(instance, start=start, **FAILURE).plan == plan


def test_a_start_beyond_the_budget_sheds_until_it_fits():
    instance = read_instance(DATA / "recovery" / "polska.json")
    plan = solve(instance, gap=0.5, **FAILURE).plan
    nothing = solve(instance, only(), budget=1500, **FAILURE)
    result = solve(instance, only(), start=plan, budget=1500, **FAILURE)
    assert result.cost <= 1500 and 0 < result.loss < nothing.loss
