"""What commit 6684e41 released keeps working. That commit wrote the files in 6684e41/."""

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

RELEASE = Path(__file__).with_name("6684e41")
SWEEPS = {
    "operator": "sweep=operator sweep.axis=chains sweep.values=[4] sweep.instances=2 "
    "family=operator topology=sndlib/polska ducts=2 latency_slack=1.5 scheme=segment "
    "protection=scenario gap=0.1 methods=[dc]",
    "library": "sweep=library sweep.values=[real-polska] methods=[dc]",
}
"""The commands that wrote its results."""


def test_a_program_on_its_api_runs(tmp_path):
    source = {**os.environ, "PYTHONPATH": str(Path(vb.__file__).parents[1])}
    subprocess.run([sys.executable, RELEASE / "program.py", tmp_path], check=True, env=source)


def test_its_instance_and_plan_open_whole_and_are_written_back_byte_for_byte(tmp_path):
    instance = vb.read_instance(RELEASE / "instance.json")
    stored = vb.read_plan(RELEASE / "plan.json")
    found = vb.check(instance, stored.plan, stored.rules, stored.protection)
    assert (found.valid, found.complete, found.cost.total) == (True, True, stored.cost)
    assert vb.solve(instance, scheme="segment", protection="scenario").cost == pytest.approx(
        stored.cost
    )

    head = json.loads((RELEASE / "plan.json").read_text())
    said = {key: head[key] for key in ("cost", "bound", "method", "cpu_s", "protection")}
    vb.write_plan(vb.Result(stored.status, stored.plan, **said), tmp_path / "plan.json")
    vb.write_instance(instance, tmp_path / "instance.json")
    for name in ("instance.json", "plan.json"):
        assert (tmp_path / name).read_text() == (RELEASE / name).read_text()


def test_its_replay_is_the_same_but_for_lost_instances(tmp_path):
    files = [f"{key}={RELEASE / key}.json" for key in ("instance", "plan")]
    assert main(["task=verify", *files, f"replay={tmp_path / 'replay.json'}"]) == 0
    then, now = (json.loads((top / "replay.json").read_text()) for top in (RELEASE, tmp_path))
    now["outages"] = [
        outage for outage in now["outages"] if outage["failure"]["kind"] != "instance"
    ]
    now["survives"] = not now["outages"]
    assert then.items() <= now.items()


@pytest.mark.parametrize("sweep", SWEEPS)
def test_its_records_open_whole_and_give_their_instances_back(sweep):
    stored = pd.read_csv(RELEASE / "results" / sweep / "runs.csv")
    runs = vb.load_runs(RELEASE / "results", sweep)
    assert list(runs.columns[: len(stored.columns)]) == list(stored.columns)
    for column in ("instance", "variant", "method", "status", "scheme", "chain_survival"):
        assert list(runs[column]) == list(stored[column])
    assert set(runs.billing) == {"route"} and runs.best_known.notna().all() == (sweep == "library")
    for record in vb.load_records(RELEASE / "results", sweep):
        settings = record.settings
        found = vb.check(record.load_instance(), record.plan, settings.rules, settings.protection)
        assert (found.valid, found.cost.total) == (True, record.cost)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_its_commands_go_on_in_the_same_variant(tmp_path, sweep):
    shutil.copytree(RELEASE / "results" / sweep, tmp_path / sweep)
    assert main([*SWEEPS[sweep].split(), f"results={tmp_path}"]) == 0
    then, now = (vb.load_runs(top, sweep) for top in (RELEASE / "results", tmp_path))
    for column in ("variant", "instance"):
        assert list(now[column]) == list(then[column])


def test_its_configuration_is_read(tmp_path):
    words = ["--config-name", str(RELEASE / "config.yaml"), "task=solve"]
    assert (
        main([*words, f"instance={RELEASE / 'instance.json'}", f"plan={tmp_path / 'p.json'}"]) == 0
    )
    assert vb.read_plan(tmp_path / "p.json").cost == pytest.approx(
        vb.read_plan(RELEASE / "plan.json").cost
    )
