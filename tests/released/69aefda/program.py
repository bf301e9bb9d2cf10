"""A user's program, written against the public API of commit 69aefda. Never edit it to pass."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import vnfr_bench as vb

folder = Path(sys.argv[1])

# Plain traffic from A to C, whose only detour is too narrow until a module is bought.
capacities = {"AB": 100, "BC": 100, "AD": 5, "DC": 100}
transit = vb.Chain("transit", 10, "ABC", [], None, 2, 0.999)
instance = vb.Instance(
    [vb.Node(name, 0, 0, False, None, None, 0.0001) for name in "ABCD"],
    [
        vb.Arc(*hop, 1, capacity, 1, 0.001)
        for link, capacity in capacities.items()
        for hop in (link, link[::-1])
    ],
    [],
    [transit],
    [],
    "detour",
    [vb.Risk("duct", [("A", "B"), ("B", "C")], [], 0.0002)],
    [vb.Upgrade(("A", "D"), 10, 30, 2)],
)
sections = instance.sections_under("failure")
assert {str(section.failure) for section in sections} == {
    "link A - B",
    "link B - C",
    "node B",
    "risk duct",
}

settings = vb.Settings(scheme="failure", threads=1)
assert (settings.protection, settings.billing, settings.bills_peaks) == ("scenario", "peak", True)
result = vb.solve(instance, "ilp", settings)
assert (result.status, result.cost, result.billing) == ("optimal", 50, "peak")
assert result.plan.upgrades == (vb.Modules(("A", "D"), 1),)
assert vb.solve(instance, "ilp", settings, growth=2).cost == 100
assert vb.solve_isolated(instance, "ilp", settings.changed(time_limit=30)).cost == 50

failures = [section.failure for section in sections]
backup = vb.Backup("transit", 0, None, "ADC", (), (), failures)
plan = vb.Plan([], [backup], [], "failure", [vb.Modules(("A", "D"), 1)])
assert vb.check(instance, plan, "strict", "scenario", "failure", "peak", 1).cost.total == 50
assert not vb.check(instance, replace(plan, upgrades=[])).valid
replayed = vb.replay(instance, plan, "failure", 1)
assert (replayed.survives, replayed.loss, replayed.overloads) == (True, 0, ())
room = vb.headroom(instance, plan)
assert (room.factor, room.arc) == (1.5, ("A", "D"))

shed = vb.solve(instance, "ilp", settings, budget=10)
assert (shed.status, shed.shortage, shed.budget, shed.loss) == ("partial", "shed", 10, 80)
assert vb.replay(instance, shed.plan).loss == 80
curve = vb.budget_curve(instance, [0, 50], settings, "ilp")
assert [(point.budget, point.result.loss) for point in curve] == [(0, 80), (50, 0)]

found = vb.availability(instance, plan)
uptime = found.chains["transit"]
assert found.today["transit"].high < 0.999 < uptime.low <= uptime.high < 1
assert list(found.met) == ["transit"] and not found.missed

vb.write_tables(instance, folder / "tables.xlsx", {"scheme": "failure", "growth": 2})
reading = vb.inspect_instance(folder / "tables.xlsx")
assert vb.instance_digest(reading.instance) == vb.instance_digest(instance)
assert dict(reading.settings) == {"scheme": "failure", "growth": 2}
report = vb.write_plan_report(reading, result, folder / "report", None, curve)
assert report.files[-1].name == "report.html"
stored = vb.read_plan(folder / "report" / "plan.json")
assert (stored.scheme, stored.billing, stored.cost) == ("failure", "peak", 50)
assert vb.draw_map(instance, plan, folder / "map.svg", None, None, "failure", "peak", 1).exists()

entry = next(entry for entry in vb.list_library() if entry.name == "failure-polska")
assert (entry.since, entry.billing) == (2, "peak")
assert vb.check(entry.load_instance(), entry.load_plan(), **entry.settings).valid
with vb.seeded(7):
    assert vb.run_seed() == 7


def mine(instance, settings):
    return replace(vb.solve(instance, "ilp", settings), stats={"seed": vb.run_seed()})


vb.write_instance(instance, folder / "detour.json")
files = [str(folder / "detour.json")]
sweep = vb.Sweep(
    "mine", "instance", files, vb.Family(), 1, [vb.Method("mine", mine)], settings, 0, 2
)
records = vb.run_sweep(sweep, folder / "runs").records
assert sorted((record.repeat, record.cost) for record in records) == [(0, 50), (1, 50)]
assert len({record.stats["seed"] for record in records}) == 2
merged = vb.merge_results([folder / "runs"], folder / "merged")
assert (merged.runs, merged.added, merged.repeated) == (2, 2, 0)
assert list(vb.load_runs(folder / "merged").cost) == [50, 50]
assert len(vb.generate("operator", 1, topology="sndlib/polska", chains=3, screen=False).chains) == 3


def command(line):
    """The exit code of a command, run in the folder."""
    words = [sys.executable, "-m", "vnfr_bench", *line.split()]
    return subprocess.run(words, cwd=folder, check=False).returncode


keys = "method=ilp scheme=chain protection=scenario growth=2 billing=peak"
assert command(f"task=solve instance=tables.xlsx {keys} plan=grown.json") == 0
grown = vb.read_plan(folder / "grown.json")
assert (grown.growth, grown.billing) == (2, "peak")
assert command("task=verify instance=detour.json plan=grown.json availability=up.csv") == 0
assert "transit" in (folder / "up.csv").read_text(encoding="utf-8-sig")
assert command("task=verify instance=detour.json plan=grown.json budget=10") == 1
assert command("task=plan instance=tables.xlsx method=ilp budgets=[0,50] threads=1 out=plan") == 0
assert vb.read_plan(folder / "plan" / "plan.json").cost == 100
assert command("task=merge sources=[runs,merged] results=joined") == 0
assert len(vb.load_records(folder / "joined")) == 2
assert command("task=solve instance=detour.json shortage=sometimes") == 2
