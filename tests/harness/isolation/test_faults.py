import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import vnfr_bench
from vnfr_bench import Family, InputError, Settings
from vnfr_bench.harness import JoblibExecutor, Sweep, load_records, run_sweep
from vnfr_bench.harness.isolation import process

FAULTS = {
    "is_killed": "the worker process died",
    "exits": "SystemExit: 3",
    "raises": "OSError: cannot open '.../model.lp'",
    "hogs": "passed memory_limit (600 MB)",
    "omits_everything": "invalid plan",
    "understates": "false cost",
    "invents_capacity": "has capacity 0",
}
KILLED_WITH_A_PLAN = {
    "reports_and_sleeps": "ignored time_limit",
    "reports_and_dies": "died",
    "reports_and_hogs": "passed memory_limit",
}


@pytest.fixture(scope="module")
def after_faults(small_sweep, unruly, tmp_path_factory):
    """One job, so that every run follows another's fault."""
    methods = [
        unruly(name) for name in (*FAULTS, "sleeps", *KILLED_WITH_A_PLAN, "counts_oddly", "behaves")
    ]
    sweep = small_sweep(values=[3], instances=1, methods=methods, settings=Settings(time_limit=1))
    folder = tmp_path_factory.mktemp("faults")
    run_sweep(sweep, folder, executor=JoblibExecutor(1), memory_limit=600)
    return {record.method: record for record in load_records(folder)}


def test_each_fault_is_one_row_and_the_sweep_goes_on(after_faults):
    for method, message in FAULTS.items():
        assert (after_faults[method].status, after_faults[method].cost) == ("error", None)
        assert message in after_faults[method].message
    assert after_faults["behaves"].status == "optimal"

    late = after_faults["sleeps"]
    assert (late.status, late.hit_limit) == ("timeout", True)
    assert late.wall_s >= 1.1 + 3
    assert after_faults["counts_oddly"].stats == {"threads": 1, "plan": 2}


def test_a_method_cannot_change_the_grown_instance_either(data, unruly):
    instance = vnfr_bench.read_instance(data / "detour.json")
    result = vnfr_bench.solve_isolated(instance, unruly("invents_capacity"), Settings(growth=1.1))
    assert result.status == "error" and "has capacity 0" in result.messages[0]


@pytest.mark.parametrize("method", KILLED_WITH_A_PLAN)
def test_a_killed_method_keeps_the_plan_that_it_reported(after_faults, method):
    kept = after_faults[method]
    whole = after_faults["behaves"]
    assert (kept.status, kept.hit_limit, kept.cost) == ("feasible", True, whole.cost)
    assert KILLED_WITH_A_PLAN[method] in kept.message and kept.survival == whole.survival
    assert [step[1:] for step in kept.trace] == [[whole.cost, kept.bound]]
    assert kept.bound == (1 if method == "reports_and_sleeps" else None)


def test_a_cpu_time_that_cannot_be_had_is_unknown(after_faults, unruly, monkeypatch, tmp_path):
    assert after_faults["is_killed"].cpu_s is after_faults["reports_and_dies"].cpu_s is None
    assert (after_faults["sleeps"].cpu_s is None) == (sys.platform in ("darwin", "win32"))

    monkeypatch.setattr(process, "_COUNTS_ENDED_CHILDREN", False)
    instance = after_faults["behaves"].load_instance()
    kept = vnfr_bench.solve_isolated(instance, unruly("reports_and_sleeps"), Settings(time_limit=1))
    assert kept.status == "feasible" and math.isnan(kept.cpu_s)
    vnfr_bench.write_plan(kept, tmp_path / "plan.json")
    assert '"cpu_s": null' in (tmp_path / "plan.json").read_text()


def test_a_folder_that_cannot_be_written_is_refused(small_sweep, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot store results here"):
        run_sweep(small_sweep(), tmp_path / "file")


def heed_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored, and children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(
    ("name", "jobs", "code"), [("SIGINT", 2, 130), ("SIGTERM", 1, 130), ("SIGKILL", 2, -9)]
)
def test_a_signal_loses_no_run_and_leaves_no_process(
    tmp_path, unruly, wait_until, running, monkeypatch, name, jobs, code
):
    for folder in ("method", "scratch"):
        (tmp_path / folder).mkdir()
    source = Path(__file__).parents[1] / "unruly.py"
    (tmp_path / "method" / "stalls_at_four.yaml").write_text(f"function: {source}:stalls_at_four")
    (tmp_path / "stall").touch()
    monkeypatch.setenv("STALL", str(tmp_path / "stall"))
    root = Path(vnfr_bench.__file__).parents[1]
    command = [
        sys.executable, "-m", "vnfr_bench", "--config-dir", ".", "sweep.name=s", "results=.",
        "sweep.axis=sections", "sweep.values=[3,4]", "sweep.instances=2", "family=typeB",
        "nodes=7", "methods=[stalls_at_four]", f"jobs={jobs}",
    ]  # fmt: skip
    variables = {**os.environ, "PYTHONPATH": str(root), "TMPDIR": str(tmp_path / "scratch")}
    with subprocess.Popen(
        command, cwd=tmp_path, env=variables, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c
    ) as main:
        try:
            wait_until(lambda: len(list(tmp_path.glob("stalled-*"))) == jobs)
            wait_until(lambda: len((tmp_path / "s" / "runs.csv").read_text().splitlines()) == 3)
            family = psutil.Process(main.pid).children(recursive=True)
            main.send_signal(getattr(signal, name))
            complaints = main.communicate(timeout=60)[1].decode()
        finally:
            main.kill()

    assert main.returncode == code
    assert complaints.count("\n") == (code == 130), complaints
    assert len(family) == 3 * jobs  # a worker, its guard and its solver
    wait_until(lambda: not running(family))
    assert not list((tmp_path / "scratch").iterdir())
    assert len(load_records(tmp_path)) == 2

    if name == "SIGKILL":
        (tmp_path / "stall").unlink()
        type_b = Family("typeB", nodes=7, density=0.8)
        sweep = Sweep("s", "sections", [3, 4], type_b, 2, [unruly("stalls_at_four")])
        resumed = run_sweep(sweep, tmp_path, executor=JoblibExecutor(1))
        assert (resumed.reused, list(resumed.runs.status)) == (2, ["optimal"] * 4)
