"""Schemes, verdicts and progress, as the command line gives them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import vnfr_bench as vb


@pytest.fixture
def files(data):
    return f"instance={data / 'one-site.json'} plan=plan.json"


def test_the_verdict_names_the_chains_the_failure_and_the_cure(cli, files):
    ran = cli(f"task=solve {files} replay=replay.json")
    assert ran.code == 0 and "use scheme=segment" in ran.err and "survives" not in ran.out
    assert "1 of 1 chain can go down" in ran.out and "Worst: node B (1 chain)" in ran.out
    findings = json.loads(Path("replay.json").read_text())
    failure = {"kind": "node", "where": ["B"]}
    assert findings["outages"] == [
        {"failure": failure, "chain": "web", "cause": "no section answers it"}
    ]
    assert [entry["failure"]["where"] for entry in findings["fatal"]] == [["A"], ["C"]]
    assert not findings["survives"] and cli(f"task=verify {files}").code == 0


def test_a_scheme_goes_with_the_plan_and_fatal_failures_are_not_counted(cli, files):
    ran = cli(f"task=solve {files} scheme=segment")
    assert (ran.code, ran.err) == (0, "") and "survives all 9 single failures" in ran.out
    assert "Fatal: 2 failures" in ran.out
    ran = cli(f"task=verify {files} map=map.svg")
    assert ran.code == 0 and "scheme=segment" in ran.out and Path("map.svg").exists()
    ran = cli(f"task=verify {files} scheme=function")
    assert ran.code == 1 and "needs a host for each function" in ran.out
    ran = cli(f"task=solve {files} scheme=segment rules=paper")
    assert ran.code == 2 and "needs rules=strict" in ran.err


def test_schemes_are_swept_apart_and_records_hold_their_chains(cli):
    sweep = "sweep.name=s sweep.axis=chains sweep.values=[4] sweep.instances=2 results=r gap=0.2"
    sweep += " family=operator topology=sndlib/nobel-germany unprotectable=skip"
    ran = cli(f"-m {sweep} scheme=function,segment methods=[paths,dc]")
    assert ran.code == 0 and "CONTRADICTION" not in ran.err
    runs = vb.load_runs("r").query("method == 'paths'").groupby("scheme").chain_survival.mean()
    assert runs["function"] < runs["segment"] == 1
    for record in vb.load_records("r"):
        instance = record.load_instance()
        assert vb.check(instance, record.plan).cost.total == record.cost
        assert vb.replay(instance, record.plan).chain_survival == record.chain_survival


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_writes_the_best_plan_so_far(data, tmp_path):
    file = "library/full-random"
    with subprocess.Popen(
        [
            sys.executable,
            "-m",
            "vnfr_bench",
            "task=solve",
            f"instance={file}",
            "plan=p.json",
            "time_limit=600",
        ],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(vb.__file__).parents[1])},
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as main:
        try:
            shown = next(line for line in main.stderr if "of the bound" in line)
            main.send_signal(signal.SIGINT)
            out, err = main.communicate(timeout=120)
        finally:
            main.kill()
    stored = vb.read_plan(tmp_path / "p.json")
    assert main.returncode == 130 and "best plan so far" in err and "Wrote p.json" in out
    assert stored.status == "feasible" and stored.cost <= float(
        shown.split("cost ")[1].split(",")[0]
    )
    assert vb.check(vb.read_instance(file), stored.plan).cost.total == stored.cost
