"""Seeds, repeats, and what else a run's record says of the settings."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import vnfr_bench as vb

ONE = vb.JoblibExecutor(1)


@pytest.fixture
def lottery():
    def draw(instance, settings):
        with ThreadPoolExecutor() as threads:
            seed = threads.submit(vb.run_seed).result()
        return vb.Result("timeout", stats={"seed": seed, "drawn": random.Random(seed).random()})

    return vb.Method("lottery", draw)


def test_each_run_has_its_own_seed_whatever_the_order(small_sweep, lottery, tmp_path):
    methods = [lottery, vb.Method("twin", lottery.function)]
    first = vb.run_sweep(small_sweep(methods=methods, repeats=3), tmp_path / "a", executor=ONE)
    seeds = {record.slot: record.stats["seed"] for record in first.records}
    assert len(set(seeds.values())) == 4 * 2 * 3
    assert list(first.runs["run_seed"]) == list(seeds.values())
    assert first.runs["repeat"].value_counts().to_dict() == {0: 8, 1: 8, 2: 8}

    fewer = small_sweep(methods=methods[::-1], values=[4], repeats=2)
    again = vb.run_sweep(fewer, tmp_path / "b", executor=vb.JoblibExecutor(2))
    assert all(record.stats["seed"] == seeds[record.slot] for record in again.records)
    more = vb.run_sweep(small_sweep(methods=methods, repeats=4), tmp_path / "a", executor=ONE)
    assert (more.reused, len(more.records)) == (24, 32)


@pytest.mark.parametrize("solve", [vb.solve, vb.solve_isolated])
def test_a_stored_run_is_made_again_from_its_seed(small_sweep, lottery, tmp_path, solve):
    sweep = small_sweep(methods=[lottery], values=[3], instances=1, repeats=2)
    _, record = vb.run_sweep(sweep, tmp_path, executor=ONE).records
    with vb.seeded(record.run_seed):
        assert solve(record.load_instance(), lottery, record.settings).stats == record.stats
    assert vb.run_seed() == 0


@pytest.mark.parametrize("seed", [-1, 1.5, "7", True])
def test_a_seed_is_a_whole_number(seed):
    with pytest.raises(vb.InputError, match="whole number from 0"), vb.seeded(seed):
        pass


@pytest.mark.parametrize("scheme", ["function", "segment", "failure"])
def test_reporting_progress_imports_nothing_on_the_methods_time(data, scheme):
    instance = vb.read_instance(data / "detour.json")
    plan = vb.solve(instance, "ilp", scheme=scheme).plan

    def reporting(instance, settings):
        before = set(sys.modules)
        vb.report_progress(plan, bound=vb.run_seed())
        vb.check(instance, plan, scheme=scheme)
        return vb.Result("feasible", plan, messages=tuple(sys.modules.keys() - before))

    result = vb.solve_isolated(instance, vb.Method("mine", reporting), vb.Settings(scheme=scheme))
    assert (result.status, result.messages) == ("feasible", ())


def test_a_budget_and_growth_are_stored_with_the_loss(data, tmp_path):
    def sweep(**keys):
        settings = vb.Settings(scheme="segment", **keys)
        made = vb.Sweep("s", "instance", [data / "detour.json"], methods=["ilp"], settings=settings)
        return vb.run_sweep(made, tmp_path, executor=ONE)

    (record,) = sweep(budget=0, growth=2).records
    direct = vb.solve(record.load_instance(), "ilp", record.settings)
    assert record.loss == record.loss_bound == direct.loss > 0
    assert sweep(budget=0.0, growth=2.0).reused == 1
    sweep()
    runs = vb.load_runs(tmp_path).sort_values("growth").fillna({"budget": -1})
    assert runs[["shortage", "budget", "growth", "loss"]].to_numpy().tolist() == [
        ["fail", -1, 1, 0],
        ["shed", 0, 2, record.loss],
    ]


def test_less_traffic_sets_no_record_on_the_library(tmp_path):
    settings = vb.Settings(growth=0.5)
    sweep = vb.Sweep("s", "library", ["typeB-15x30"], methods=["paths"], settings=settings)
    outcome = vb.run_sweep(sweep, tmp_path, executor=ONE)
    (entry,) = (entry for entry in vb.list_library() if entry.name == "typeB-15x30")
    assert outcome.records[0].cost < entry.best_known and not outcome.improved


def test_a_record_counts_the_rejections_that_skip_does_not_excuse(tmp_path):
    """Chain x has no way round the link to E, and y has one."""
    links = ["AB", "BC", "AD", "DC", "CE"]
    instance = vb.Instance(
        [vb.Node(name, 1, 0) for name in "ABCDE"],
        [vb.Arc(*hop, 1, 50, 1) for link in links for hop in (link, link[::-1])],
        [vb.FunctionType("nat", 100, 5)],
        [
            vb.Chain(name, 1, path, [vb.Function("nat", "B")])
            for name, path in (("x", "ABCE"), ("y", "ABC"))
        ],
    )
    vb.write_instance(instance, file := tmp_path / "bridge.json")
    idle = vb.Method("idle", lambda *_: vb.Plan(rejected=[vb.Rejection(c, 0, "no") for c in "xy"]))
    settings = vb.Settings(unprotectable="skip")
    sweep = vb.Sweep("s", "instance", [file], methods=["paths", idle], settings=settings)
    records = vb.run_sweep(sweep, tmp_path, executor=ONE).records
    assert [(record.rejected, record.avoidable) for record in records] == [(1, 0), (2, 1)]
