"""The keys of the search, and what ``task=plan`` makes of its audit and its curve."""

import json
import re
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.cli.tasks import outlook
from vnfr_bench.cli.terminal import steps

BACKBONE = Path(__file__).parents[3] / "examples" / "backbone"


@pytest.fixture
def method(write):
    """Define a method by its body, and give the arguments that choose it."""

    def define(*lines):
        write("method/mine.yaml", "function: mine.py:mine")
        head = "import time\nimport vnfr_bench as vb\ndef mine(instance, settings):"
        write("method/mine.py", "\n    ".join([head, *lines]))
        return "--config-dir . method=mine"

    return define


@pytest.fixture
def ring(data):
    return f"instance={data / 'recovery' / 'ring.json'}"


@pytest.mark.parametrize(
    ("keys", "opening"),
    [
        ("", "60 s at most, or until it stops gaining (patience=5.00"),
        ("patience=2 work_limit=9", "60 s or work_limit=9 at most, or until it stops gaining"),
        ("patience=off", "60 s at most. "),
        ("patience=null", "60 s at most. "),
        ("method=ilp", "60 s at most. "),
    ],
)
def test_the_opening_line_says_what_will_stop_the_search(cli, keys, opening):
    assert f"Solving for {opening}" in cli(f"task=plan instance=detour.json out=o {keys}").err


@pytest.mark.parametrize("limit", ["work_limit", "patience"])
def test_the_status_and_the_advice_name_the_limit(cli, method, limit):
    line = f"task=plan instance=detour.json out=o {limit}=3"
    plan = "vb.solve(instance, 'ilp', settings).plan"
    ran = cli(f"{line} " + method(f"return vb.Result('feasible', {plan}, stopped_by='{limit}')"))
    assert f"stopped by {limit}" in ran.out
    assert f"A higher {limit} may narrow" in Path("o/report.html").read_text("utf-8")
    ran = cli(f"{line} " + method(f"return vb.Result('timeout', stopped_by='{limit}')"))
    assert f"No plan within {limit}=3; raise {limit}." in ran.out
    assert f"with a higher {limit}" in Path("o/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("then", "ending"),
    [
        ("import os; os._exit(3)", "stopped early"),
        ("time.sleep(60)", "stopped by time_limit"),
        (
            "time.sleep(3); return vb.Result('feasible', plan, hit_limit=True)",
            "stopped by time_limit",
        ),
        ("return vb.Result('feasible', plan, messages=('its best plan so far is kept',))", None),
    ],
)
def test_the_status_tells_a_crash_from_the_time_limit(cli, method, then, ending):
    vb.write_plan(vb.solve(vb.read_instance("detour.json"), "ilp"), "known.json")
    chosen = method("plan = vb.read_plan('known.json').plan", "vb.report_progress(plan)", then)
    ran = cli(f"task=solve instance=detour.json time_limit=3 {chosen}")
    status = re.search(r"Status: feasible.*?(?:, (stopped.*))? \(method=mine", ran.out)
    assert status[1] == ending


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("task=solve plan=p.json", "p.json"),
        ("task=plan out=o", "o/plan.json"),
        ("task=plan out=o", "o"),
    ],
)
def test_a_run_may_start_from_the_plan_that_it_replaces(cli, method, line, file):
    first = cli(f"{line} instance=detour.json")
    again = cli(f"{line} instance=detour.json start={file} " + method("return settings.start"))
    assert again.code == first.code and "Status: feasible (method=mine" in again.out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("task=plan out=o start=absent.json", "start=absent.json"),
        ("task=plan out=o start=detour.json", "start=detour.json"),
        ("task=plan out=o patience=0", "patience=off sets none"),
        ("task=solve work_limit=much", "work_limit must be a number"),
        ("task=solve 'method=paths[lsn=false]'", "unknown parameter 'lsn'"),
        ("sweep=smoke results=o start=p.json", "a sweep takes no start"),
        ("sweep=smoke results=o 'methods=[dc,paths[lns=3,simplex=true]]'", "true or false"),
    ],
)
def test_mistakes_are_refused_before_any_work(cli, line, message):
    ran = cli(f"{line} instance=detour.json")
    assert ran.code == 2 and message in ran.err
    assert "Solving" not in ran.err and not Path("o").exists()


def test_paths_takes_parameters_in_a_single_run_and_in_a_sweep(cli):
    name = "paths[lns=false,stiffness=0.1]"
    ran = cli("task=solve instance=detour.json seed=1 'method=paths[stiffness=.1,lns=false]'")
    assert ran.code == 0 and f"method={name}" in ran.out and "no effect" not in ran.err
    assert cli(f"sweep=smoke sweep.values=[8] jobs=1 results=r 'methods=[{name}]'").code == 0
    assert set(vb.load_runs("r").method) == {name}


def test_the_audit_and_the_curve_are_bounded_by_work_and_keep_the_seed(cli, ring, monkeypatch):
    heard = []

    def spy(function):
        def call(instance, what, settings, *more, **keywords):
            heard.append(settings)
            return function(instance, what, settings, *more, **keywords)

        return call

    line = f"task=plan {ring} scheme=failure out=o"
    cli(line)
    monkeypatch.setattr(outlook, "solve_isolated", spy(outlook.solve_isolated))
    monkeypatch.setattr(outlook, "budget_curve", spy(outlook.budget_curve))
    assert cli(f"{line} start=o seed=8 budgets=auto").code == 0
    limits = [(given.work_limit, given.time_limit, given.seed, given.start) for given in heard]
    assert limits == [(5, 60, 8, None), (30, 60, 8, None)]


def test_the_plan_is_never_worse_than_a_point_that_its_budget_affords(cli, method, ring):
    poor_with_more = method(
        "budget = 0 if settings.budget == 200 else settings.budget",
        "return vb.solve(instance, 'ilp', settings, budget=budget).plan",
    )
    ran = cli(f"task=plan {ring} scheme=failure out=o budget=200 budgets=[90] {poor_with_more}")
    stored = vb.read_plan("o/plan.json")
    assert (stored.status, stored.cost, stored.loss, stored.budget) == ("feasible", 90, 0, 200)
    assert ran.code == 0 and "Cost: 90 =" in ran.out and "gives a better plan" in ran.err
    assert cli("task=verify instance=o/instance.json plan=o/plan.json").code == 0


@pytest.mark.parametrize(("budget", "status"), [(60, "timeout"), (90, "optimal")])
def test_a_plan_that_sheds_stands_in_only_where_that_is_allowed(cli, method, ring, budget, status):
    only_with_a_budget = method(
        "if settings.budget is None: return vb.Result('timeout')",
        "return vb.solve(instance, 'ilp', settings)",
    )
    cli(f"task=plan {ring} scheme=failure out=o budgets=[{budget}] {only_with_a_budget}")
    assert vb.read_plan("o/plan.json").status == status


def test_todays_audit_stands_in_for_a_missing_plan(cli, method, ring):
    cli(f"task=plan {ring} scheme=failure out=o budget=50 " + method("return vb.Result('timeout')"))
    stored = json.loads(Path("o/plan.json").read_text())
    assert (stored["status"], stored["cost"], stored["method"]) == ("partial", 0, "paths")
    assert "loss_bound" not in stored  # the audit's holds only for a budget of 0


def test_the_example_is_no_worse_than_its_curve(cli):
    cli(f"task=plan instance={BACKBONE} out=o budget=1200 budgets=[1000,1200] time_limit=4")
    smaller, same = pd.read_csv("o/budgets.csv")["loss"]
    assert vb.read_plan("o/plan.json").loss == same <= smaller


def test_a_silent_step_is_named(cli, method, monkeypatch):
    monkeypatch.setattr(steps, "_LONGEST_SILENCE_S", 0.1)
    ran = cli("task=solve instance=detour.json " + method("time.sleep(1)", "return vb.Plan()"))
    assert re.search(r"Still solving, after \d+ s\.", ran.err)


def test_a_warning_from_the_worker_reaches_the_terminal_once(cli, python, method, tmp_path):
    keys = method("import logging", "logging.getLogger('vnfr_bench').warning('Compiling.')")
    line = f"-m vnfr_bench task=solve instance=detour.json {keys}"
    assert python(*line.split(), cwd=tmp_path).err.count("Compiling.") == 1


KILLED = """
import os, signal, sys
from vnfr_bench.cli import main

def kill_before_renaming(event, paths):
    if event == "os.rename" and str(paths[1]).endswith(sys.argv[1]):
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill_before_renaming)
main(sys.argv[2:])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("moment", ["new/plan.xlsx", "current"])
def test_a_killed_run_leaves_the_old_folder_for_the_next(cli, python, ring, tmp_path, moment):
    def contents():
        return {file.name: file.read_bytes() for file in Path().iterdir() if file.is_file()}

    line = f"task=plan {ring} scheme=failure out=. method=ilp"
    cli(f"{line} budget=0 budgets=[0]")
    before = contents()
    assert python("-c", KILLED, moment, *line.split(), cwd=tmp_path).code == -signal.SIGKILL
    assert contents() == before
    assert cli(line).code == 0
    assert {file.name for file in Path().iterdir()} == before.keys() - {"budgets.csv"}
    assert contents()["detour.json"] == before["detour.json"]
