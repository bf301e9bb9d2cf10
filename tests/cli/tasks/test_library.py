"""Every task takes an instance of the library with the problem that is posed on it."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

import vnfr_bench as vb
from vnfr_bench import report
from vnfr_bench.instances.library import index
from vnfr_bench.instances.library.index import benchmark

BUDGETED = benchmark("budget-nobel-us-15")
GEANT = "rules=strict scheme=chain protection=scenario"


def test_converting_names_the_settings_that_the_file_lacks(cli):
    ran = cli("task=convert instance=library/real-geant out=geant.json")
    assert ran.code == 0 and f"geant.json cannot hold settings; give {GEANT} when" in ran.err


@pytest.mark.parametrize("out", ["tables", "tables.xlsx"])
def test_tables_keep_the_settings(cli, out):
    ran = cli(f"task=convert instance=library/{BUDGETED.name} out={out}")
    assert (ran.code, ran.err) == (0, "")
    reading = vb.inspect_instance(out)
    assert (reading.instance, reading.settings) == (BUDGETED.load_instance(), BUDGETED.settings)


def test_a_planner_gets_the_posed_problem_unless_another_is_typed(cli):
    ran = cli("task=plan instance=library/real-geant out=posed")
    assert f"From the library: {GEANT}\n" in ran.out
    assert vb.read_plan("posed/plan.json").cost == pytest.approx(benchmark("real-geant").best_known)
    cli("task=plan instance=library/typeB-15x30 scheme=segment out=other")
    stored = vb.read_plan("other/plan.json")
    assert (stored.rules, stored.scheme) == ("strict", "segment")


@pytest.mark.parametrize("task", ["solve", "export"])
def test_a_budget_comes_along_unless_it_is_taken_back(cli, task):
    line = f"--cfg task={task} instance=library/{BUDGETED.name}"
    assert BUDGETED.settings.items() <= yaml.safe_load(cli(line).out).items()
    for other in ("budget=null", "shortage=fail"):
        assert yaml.safe_load(cli(f"{line} {other}").out)["budget"] is None


def test_a_plan_that_is_silent_is_checked_as_the_problem_is_posed(cli):
    entry = benchmark("real-nobel-us")
    plan = json.loads(entry.plan_file.read_text())
    del plan["protection"]
    Path("silent.json").write_text(json.dumps(plan))
    ran = cli(f"task=verify instance=library/{entry.name} plan=silent.json")
    assert "valid under rules=strict protection=shared" in ran.out and not ran.err


def test_a_plan_for_another_problem_gets_a_warning(cli):
    line = "instance=library/real-polska plan=p.json"
    solved = cli(f"task=solve {line} protection=shared")
    assert "sheet of settings" not in solved.out
    assert "another problem than that of library/real-polska" in cli(f"task=verify {line}").err
    assert not cli(f"task=verify {line} protection=shared").err


def test_the_list_gives_each_bound_its_evidence(cli):
    lines = cli("task=library").out.splitlines()[1:]
    for entry, line in zip(vb.list_library(), lines, strict=False):
        assert re.fullmatch(rf" *{entry.name} .* {entry.evidence}", line)
        is_lower = entry.certified is not None and not entry.is_certified
        if is_lower:
            assert entry.certified * (1 - 1e-5) < float(line.split()[-2]) <= entry.certified


def test_a_sweep_cannot_change_a_budget_that_is_posed(cli):
    ran = cli("sweep=library sweep.values=[budget] budget=5")
    assert ran.code == 2 and "has its own budget" in ran.err


@pytest.mark.parametrize(
    ("name", "changes", "news"),
    [
        ("budget-nobel-us-15", {}, None),
        ("budget-nobel-us-15", {"best_loss": 1e6, "best_known": 1}, "loses 1000000 and costs 1"),
        ("budget-nobel-us-15", {"best_loss": 1, "loss_bound": 0, "best_known": 1e6}, None),
        ("latency-nobel-us-20", {}, None),
        ("latency-nobel-us-20", {"best_known": 1e6}, "below the best known 1000000"),
    ],
)
def test_a_new_best_is_judged_by_its_loss_and_may_skip(
    cli, write, monkeypatch, name, changes, news
):
    stored = benchmark(name)
    entry = replace(stored, **changes)
    monkeypatch.setitem(index._by_problem(), index._problem(entry.digest, entry), entry)
    monkeypatch.setattr(report, "write_report", lambda out, **_: report.Report((out,), ()))
    write("mine/method/given.yaml", "function: ../given.py:plan")
    write(
        "mine/given.py",
        "import vnfr_bench as vb\n"
        f"def plan(instance, settings): return vb.read_plan({str(entry.plan_file)!r}).plan",
    )
    ran = cli(f"--config-dir mine sweep=library sweep.values={name} methods=given results=out")
    assert ran.code == 0, ran.err
    saved = Path("out/library/improved", f"{name}.json")
    assert ("NEW BEST" in ran.out) == saved.exists() == bool(news)
    if news:
        assert news in ran.out
        assert vb.read_plan(saved).cost == pytest.approx(stored.best_known)
        assert vb.read_plan(saved).budget == stored.budget
