import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from vnfr_bench import Family, Method, Settings, solve
from vnfr_bench.harness import JoblibExecutor, load_records, load_runs, run_sweep

ONE_JOB = JoblibExecutor(1)


@pytest.fixture
def results(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "results")


def stored_runs(results):
    return (results / "small" / "records.jsonl").read_text().count('"kind":"run"')


def test_a_finished_sweep_solves_nothing_whatever_the_order(small_sweep, results):
    again = small_sweep(methods=["ilp", "paths"], values=[4, 3])
    assert run_sweep(again, results, executor=ONE_JOB, memory_limit=1).reused == 8
    assert stored_runs(results) == 8


def test_more_points_and_instances_reuse_the_old_runs(small_sweep, results):
    seen = []
    more = small_sweep(values=[3, 4, 5], instances=3)
    outcome = run_sweep(more, results, executor=ONE_JOB, on_progress=seen.append)
    assert (len(outcome.runs), outcome.reused, stored_runs(results)) == (9, 4, 13)
    assert [(p.total, p.reused, p.done) for p in seen] == [(9, 4, done) for done in range(6)]


def test_other_settings_make_another_variant_on_the_same_instances(small_sweep, results):
    paper = small_sweep(settings=Settings(rules="paper"))
    assert run_sweep(paper, results, executor=ONE_JOB).reused == 0
    runs = load_runs(results)
    assert (len(runs), runs.variant.nunique(), runs.instance.nunique()) == (12, 2, 4)


def test_force_replaces_runs_with_equal_ones(small_sweep, results, stored):
    assert run_sweep(small_sweep(), results, executor=ONE_JOB, force=True).reused == 0
    assert stored_runs(results) == 12
    columns = ["instance", "method", "status", "cost"]
    assert load_runs(results)[columns].equals(load_runs(stored)[columns])
    assert len((results / "small" / "runs.csv").read_text().splitlines()) == 1 + 8


def test_an_error_is_retried_and_a_new_version_hides_the_old(small_sweep, tmp_path):
    def sweep(function, version, instances):
        methods = [Method("mine", function, version)]
        plan = small_sweep(values=[3], instances=instances, methods=methods)
        return run_sweep(plan, tmp_path, executor=ONE_JOB)

    def works(instance, settings):
        return solve(instance, "paths", settings)

    assert len(sweep(lambda instance, settings: 1 / 0, "1", 1).errors) == 1
    assert sweep(works, "1", 2).reused == 0
    assert [record.status for record in load_records(tmp_path)] == ["optimal", "optimal"]
    assert sweep(works, "2", 1).reused == 0
    assert [record.method_version for record in load_records(tmp_path)] == ["2"]


def test_two_writers_of_one_sweep_store_each_run_once(small_sweep, tmp_path):
    sweep = small_sweep(instances=6)
    with ThreadPoolExecutor() as pool:
        both = [pool.submit(run_sweep, sweep, tmp_path, executor=ONE_JOB) for _ in range(2)]
    assert [len(future.result().records) for future in both] == [12, 12]
    assert stored_runs(tmp_path) == 12
    assert len((tmp_path / "small" / "runs.csv").read_text().splitlines()) == 1 + 12


def test_a_users_network_is_kept_with_the_runs_and_an_edit_redoes_them(small_sweep, tmp_path):
    links = tmp_path / "ring.csv"
    links.write_text("from,to\na,b\nb,c\nc,d\nd,a\n")
    sweep = small_sweep(values=[3], instances=1, family=Family(topology=str(links)))
    run_sweep(sweep, tmp_path, executor=ONE_JOB)
    links.write_text(links.read_text() + "a,c\n")
    as_axis = replace(sweep, axis="topology", values=[str(links)])
    assert [draw.value for draw in as_axis.draws()] == ["ring.csv"]
    assert run_sweep(sweep, tmp_path, executor=ONE_JOB).reused == 0

    links.unlink()
    records = load_records(tmp_path)
    assert sorted(len(record.load_instance().arcs) for record in records) == [8, 10]
    assert records[0].variant != records[1].variant
    for file in (tmp_path / "small").rglob("*.*"):
        assert str(tmp_path) not in file.read_text()
