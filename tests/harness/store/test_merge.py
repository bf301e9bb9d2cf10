import json
import shutil

import pytest

import vnfr_bench as vb


def lines_of(folder):
    return list(map(json.loads, (folder / "small" / "records.jsonl").read_text().splitlines()))


@pytest.fixture
def part(stored, tmp_path):
    """A results folder with some of the eight stored runs, and ``changes`` to them."""

    def make(name, chosen, **changes):
        lines = lines_of(stored)
        runs = [line for line in lines if line["kind"] == "run"]
        kept = [line for line in lines if line["kind"] != "run"]
        kept += [runs[index] | changes for index in chosen]
        (tmp_path / name / "small").mkdir(parents=True)
        text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in kept)
        (tmp_path / name / "small" / "records.jsonl").write_text(text)
        return tmp_path / name

    return make


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_no_run_is_lost_or_doubled(stored, part, tmp_path, small_sweep):
    a = part("a", range(5))
    b = part("b", range(3, 8))
    whole = tmp_path / "whole"
    before = contents(a)
    assert vb.merge_results([a, b, a], whole) == vb.Merged(runs=8, added=8, repeated=0)
    assert vb.load_records(whole) == vb.load_records(stored)
    assert [line["kind"] for line in lines_of(whole)] == ["setup", "environment", *["run"] * 8]
    assert (whole / "small/runs.csv").read_text() == (stored / "small/runs.csv").read_text()
    assert contents(a) == before

    before = contents(whole)
    assert vb.merge_results([b, whole, a], whole).added == 0 and contents(whole) == before
    assert vb.run_sweep(small_sweep(methods=["paths", "ilp"]), whole).reused == 8


@pytest.mark.parametrize("order", [1, -1])
def test_of_a_run_made_twice_the_later_is_kept_unless_it_failed(part, tmp_path, order):
    early = part("early", [0, 1], message="early", finished="2026-01-01T00:00:00Z")
    late = part("late", [0], message="late", finished="2026-01-02T00:00:00Z", cost=9e9)
    failed = part("failed", [1, 2], message="no", finished="2026-01-03T00:00:00Z", status="error")
    target, *others = [early, late, failed][::order]
    merged = vb.merge_results(others, target)
    assert (merged.runs, merged.repeated) == (3, 2)
    assert sorted(record.message for record in vb.load_records(target)) == ["early", "late", "no"]


def test_repeats_and_other_sweeps_stay_apart(part, tmp_path):
    a = part("a", [0])
    b = part("b", [0], repeat=1)
    shutil.copytree(b / "small", b / "other")
    vb.merge_results([a, b], tmp_path / "whole")
    runs = vb.load_runs(tmp_path / "whole")
    assert runs[["sweep", "repeat"]].to_numpy().tolist() == [
        ["other", 1],
        ["small", 0],
        ["small", 1],
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"method_version": "9"}, "has 9. They cannot be pooled"), ({"instance": "x"}, "different")],
)
def test_runs_that_would_hide_others_are_refused(part, tmp_path, changes, message):
    with pytest.raises(vb.InputError, match=message):
        vb.merge_results([part("a", range(8)), part("b", [0], **changes)], tmp_path / "whole")
    assert not (tmp_path / "whole").exists()


def test_instances_and_studies_come_along(data, part, tmp_path):
    a = part("a", [0])
    b = part("b", [1])
    whole = tmp_path / "whole"
    sweep = vb.Sweep("own", "instance", [data / "detour.json"], methods=["paths"])
    vb.run_sweep(sweep, b, executor=vb.JoblibExecutor(1))
    for folder in (a, b):
        (folder / "studies").mkdir()
        (folder / "studies" / "x.csv").write_text(folder.name)
    (warning,) = vb.merge_results([a, b], whole).warnings
    assert "x.csv differs" in warning and (whole / "studies" / "x.csv").read_text() == "a"
    shutil.rmtree(b)
    (record,) = vb.load_records(whole, "own")
    assert vb.check(record.load_instance(), record.plan).cost.total == 270
