"""What commit af4c026 released keeps working. That commit wrote the files in af4c026/."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main
from vnfr_bench.instances import instance_digest

RELEASE = Path(__file__).with_name("af4c026")


def test_a_program_on_its_api_runs(tmp_path):
    source = {**os.environ, "PYTHONPATH": str(Path(vb.__file__).parents[1])}
    subprocess.run([sys.executable, RELEASE / "program.py", tmp_path], check=True, env=source)


def test_its_instance_is_written_back_byte_for_byte(tmp_path):
    vb.write_instance(vb.read_instance(RELEASE / "instance.json"), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (RELEASE / "instance.json").read_text()


def test_its_plan_opens_whole_and_is_written_back_the_same(tmp_path):
    instance = vb.read_instance(RELEASE / "instance.json")
    stored = vb.read_plan(RELEASE / "plan.json")
    text = (RELEASE / "plan.json").read_text()
    found = vb.check(instance, stored.plan, stored.rules, stored.protection)
    assert (found.valid, found.complete, found.cost.total) == (True, True, stored.cost)
    assert vb.solve(instance).cost == pytest.approx(stored.cost)

    said = {key: json.loads(text)[key] for key in ("cost", "bound", "method", "cpu_s")}
    vb.write_plan(vb.Result(stored.status, stored.plan, **said), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == text


def test_its_replay_keeps_its_keys(tmp_path):
    files = [f"{key}={RELEASE / key}.json" for key in ("instance", "plan")]
    assert main(["task=verify", *files, f"replay={tmp_path / 'replay.json'}"]) == 0
    then, now = (json.loads((top / "replay.json").read_text()) for top in (RELEASE, tmp_path))
    assert then.keys() <= now.keys()
    for key in ("format", "failures", "backups", "surviving", "losses", "exposed"):
        assert now[key] == then[key]


@pytest.mark.parametrize("sweep", ["smoke", "real_networks"])
def test_its_records_open_whole_and_give_their_instances_back(sweep):
    stored = pd.read_csv(RELEASE / "results" / sweep / "runs.csv", dtype=str, na_filter=False)
    runs = vb.load_runs(RELEASE / "results", sweep)
    assert list(runs.columns[: len(stored.columns)]) == list(stored.columns)
    for column in ("instance", "variant", "method", "status", "protection"):
        assert list(runs[column]) == list(stored[column])
    assert list(runs.survival) == list(stored.survival.astype(float))
    for record in vb.load_records(RELEASE / "results", sweep):
        settings = record.settings
        found = vb.check(record.load_instance(), record.plan, settings.rules, settings.protection)
        assert (found.valid, found.complete, found.cost.total) == (True, True, record.cost)


def test_its_results_resume_and_draw(tmp_path, capsys):
    shutil.copytree(RELEASE / "results", results := tmp_path / "results")
    assert main(["sweep=smoke", "sweep.values=[8]", "methods=[ilp,dc]", f"results={results}"]) == 0
    assert "4 already stored, nothing to do" in capsys.readouterr().out
    assert "real_networks" in (results / "report.html").read_text()


def test_its_seeds_give_the_same_instances_on_every_real_network():
    """Fitted bandwidths follow the routes of ``list_routes``, so this also pins its ties."""
    rows = list(csv.DictReader((RELEASE / "digests.csv").read_text().splitlines()))
    assert len(rows) == 207
    for row in rows:
        recipe = {"topology": row["topology"], "chain_length": int(row["chain_length"])}
        instance = vb.generate(seed=int(row["seed"]), sections=300, **recipe)
        assert instance_digest(instance) == row["digest"], row


def test_its_scenario_runs_on_overlapping_sections_are_done_again(tmp_path):
    """They loaded both sections, so their optima need not be today's."""
    shutil.copytree(RELEASE / "results", results := tmp_path / "results")
    family = vb.Family("real", sections=30, topology="sndlib/polska", chain_length=2)
    settings = vb.Settings(protection="scenario")
    sweep = vb.Sweep("real_networks", "topology", ["topozoo/Abilene"], family, 1, ["dc"], settings)
    (before,) = {record.variant for record in vb.load_records(results, "real_networks")}
    done = vb.run_sweep(sweep, results)
    assert (done.reused, done.records[0].variant) == (0, before)
    assert vb.run_sweep(sweep, results).reused == 1
