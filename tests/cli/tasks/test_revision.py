"""A planner's way through a revision, with the operator's rules in the sheet of settings."""

import json
from pathlib import Path

import pandas as pd

import vnfr_bench as vb

QUICK = "work_limit=0.3 threads=1"


def edit(file, old, new):
    text = Path(file).read_text("utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new), "utf-8")


def test_a_plan_is_revised_and_then_checked_without_its_baseline(cli):
    cli("task=template out=net")
    edit("net/settings.csv", "max_utilisation,", "max_utilization,90%")
    edit("net/settings.csv", "max_backups,", "max_backups,2")
    assert cli(f"task=plan instance=net out=first {QUICK}").code == 0
    first = vb.read_plan("first/plan.json")
    assert (first.max_utilisation, first.max_backups, first.added_cost) == (0.9, 2, None)

    same = cli("task=plan instance=net out=same baseline=first")
    assert "Added cost: 0," in same.out and "No backup changes." in same.out
    assert vb.read_plan("same/plan.json").plan.backups == first.plan.backups

    ran = cli(f"task=plan instance=net out=later baseline=first/plan.json growth=1.2 {QUICK}")
    later = json.loads(Path("later/plan.json").read_text())
    assert ran.code == 0 and "Today means the baseline" in " ".join(ran.out.split())
    assert later["added_cost"] > 0 and abs(later["cost"] - first.cost - later["added_cost"]) < 1e-6

    Path("first/plan.json").unlink()
    verify = "task=verify instance=later/instance.json plan=later/plan.json"
    ran = cli(verify)
    assert (ran.code, ran.err) == (0, "") and "max_utilisation=0.9 max_backups=2" in ran.out
    assert cli(f"{verify} max_utilisation=10%").code == 1
    assert "Over max_backups=1: " in cli(f"{verify} max_backups=1").out
    Path("later/plan.json").write_text(json.dumps(later | {"added_cost": 0}))
    assert "states an added_cost of 0" in cli(verify).err


def test_mistakes_name_the_key_and_the_cure(cli):
    solve = "task=solve instance=detour.json"
    assert "as 0.8 for 80%" in cli(f"{solve} max_utilisation=80").err
    assert "max_backups is for scheme=failure" in cli(f"{solve} max_backups=2").err
    ran = cli(f"{solve} baseline=detour.json")
    assert ran.code == 2 and "baseline=detour.json: not a plan file" in ran.err
    cli("task=template out=net")
    edit("net/settings.csv", "max_backups,", "baseline,old")
    assert (
        "baseline names a file, so give it on the command line"
        in cli("task=plan instance=net out=o").err
    )


def test_a_sweep_stores_the_rules_and_keeps_their_runs_apart(cli):
    sweep = "sweep=smoke sweep.values=[8] sweep.instances=1 methods=[paths] scheme=failure jobs=1"
    assert cli(f"{sweep} results=r {QUICK}").code == 0
    assert cli(f"{sweep} results=r {QUICK} max_utilisation=0.9 max_backups=2").code == 0
    runs = pd.read_csv("r/smoke/runs.csv").fillna({"max_backups": 0})
    assert sorted(zip(runs.max_utilisation, runs.max_backups, strict=True)) == [(0.9, 2), (1, 0)]
    assert {record.settings.max_backups for record in vb.load_records("r")} == {None, 2}


def test_what_the_baseline_has_bought_is_marked_as_in_place(cli):
    hops = [hop for link in ("AB", "BZ", "AC", "CZ") for hop in (link, link[::-1])]
    instance = vb.Instance(
        [vb.Node(name, 9 * (name in "BC"), 0) for name in "ABCZ"],
        [vb.Arc(*hop, 1, 0 if set(hop) == {"A", "C"} else 100, 0) for hop in hops],
        [vb.FunctionType("nat", 10, 7)],
        [vb.Chain("web", 10, "ABZ", [vb.Function("nat", "B")])],
        upgrades=[vb.Upgrade(("A", "C"), 10, 3)],
    )
    vb.write_instance(instance, "net.json")

    def purchases(keys):
        lines = cli(f"task=solve instance=net.json scheme=chain {keys}").out.splitlines()
        return [line for line in lines if line.startswith(("New instances", "Modules"))]

    assert purchases("plan=old.json") == ["New instances: 1 nat at C", "Modules: 1 on A - C"]
    assert purchases("baseline=old.json") == [
        "New instances: 1 nat at C (in place)",
        "Modules: 1 on A - C (in place)",
    ]
    assert purchases("baseline=old.json growth=2") == [
        "New instances: 2 nat at C (1 in place), 1 nat at B",
        "Modules: 2 on A - C (1 in place)",
    ]
