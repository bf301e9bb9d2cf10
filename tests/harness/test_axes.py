"""Sweeps over any key of the family, over files, and over the library."""

import shutil
from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main
from vnfr_bench.instances.library import index

ONE = vb.JoblibExecutor(1)


def run(sweep, folder):
    return vb.run_sweep(sweep, folder, executor=ONE)


@pytest.mark.parametrize(
    ("axis", "values", "labels"),
    [
        ("family.ranges.bandwidth", [60, [60, 120]], [60, "[60, 120]"]),
        ("family.chain_length", [1, [1, 2]], [1, "[1, 2]"]),
        ("share_instances", [None, True], [True, "null"]),
        ("function_types", [["a", "b"]], ['["a", "b"]']),
    ],
)
def test_any_key_is_swept_and_gives_its_instances_back(small_sweep, tmp_path, axis, values, labels):
    sweep = small_sweep(axis=axis, values=values, instances=1)
    run(sweep, tmp_path)
    records = vb.load_records(tmp_path)
    assert [record.value for record in records] == labels
    assert all(vb.check(record.load_instance(), record.plan).complete for record in records)
    assert run(sweep, tmp_path).reused == len(values)


def test_a_range_varies_on_the_same_networks(small_sweep, tmp_path):
    done = run(
        small_sweep(axis="family.ranges.bandwidth", values=[600, 900], instances=1), tmp_path
    )
    low, high = (record.load_instance() for record in done.records)
    assert [{arc.bandwidth for arc in instance.arcs} for instance in (low, high)] == [{600}, {900}]
    assert (low.arc.keys(), low.chains) == (high.arc.keys(), high.chains)


def test_files_folders_and_tables_are_swept_and_kept(data, tmp_path):
    for name in ("set/detour.json", "set/hairpin.json", "other/detour.json"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(data / name.split("/")[1], tmp_path / name)
    (tmp_path / "set" / "notes.txt").write_text("no instance")
    vb.write_template(tmp_path / "tables")
    values = [tmp_path / name for name in ("set", "other/*.json", "tables")]
    sweep = vb.Sweep("mine", "instance", values, methods=["paths"])
    names = [record.value for record in run(sweep, tmp_path / "out").records]
    assert names == ["set/detour.json", "hairpin.json", "other/detour.json", "tables"]

    shutil.copy(data / "duct.json", tmp_path / "set" / "hairpin.json")
    assert run(sweep, tmp_path / "out").reused == 3
    shutil.rmtree(tmp_path / "set")
    (edited,) = (r for r in vb.load_records(tmp_path / "out") if r.value == "hairpin.json")
    assert edited.load_instance() == vb.read_instance(data / "duct.json")
    assert str(tmp_path) not in (tmp_path / "out" / "mine" / "records.jsonl").read_text()


def test_each_instance_of_the_library_is_solved_as_it_is_posed(tmp_path):
    names = ["typeA-15x30", "real-nobel-germany"]
    done = run(vb.Sweep("library", "library", names, methods=["paths"]), tmp_path)
    runs = vb.load_runs(tmp_path).set_index("value").loc[names]
    assert list(runs.rules + " " + runs.scheme) == ["paper function", "strict segment"]
    assert list(runs.cost) == list(runs.best_known) == [3495, 2158]
    assert not done.improved and not (tmp_path / "library" / "improved").exists()
    for record in vb.load_records(tmp_path):
        assert vb.check(record.load_instance(), record.plan, record.settings.rules).complete


def test_the_best_known_cost_is_not_lent_to_another_problem(tmp_path):
    sweep = vb.Sweep("mine", "instance", ["library/typeA-15x30"], methods=["paths"])
    assert run(sweep, tmp_path).runs.best_known.isna().all()
    as_posed = replace(sweep, settings=vb.Settings(rules="paper"))
    assert list(run(as_posed, tmp_path).runs.best_known) == [3495]
    by_peak = replace(sweep, settings=vb.Settings(rules="paper", billing="peak"))
    assert run(by_peak, tmp_path).runs.best_known.isna().all()


def test_a_new_best_is_announced_and_saved(tmp_path, monkeypatch, capsys):
    entry = replace(index.benchmark("typeA-15x30"), best_known=3500, bound=3400)
    monkeypatch.setitem(index._by_problem(), index._problem(entry.digest, entry), entry)
    line = "sweep=library sweep.values=typeA-15x30 methods=paths jobs=1"
    assert main([*line.split(), f"results={tmp_path}"]) == 0
    assert "NEW BEST on typeA-15x30: paths has a checked plan at 3495" in capsys.readouterr().out
    assert "New best on typeA-15x30" in (tmp_path / "report.html").read_text(encoding="utf-8")
    saved = vb.read_plan(tmp_path / "library" / "improved" / "typeA-15x30.json")
    assert vb.check(entry.load_instance(), saved.plan, saved.rules).cost.total == 3495
