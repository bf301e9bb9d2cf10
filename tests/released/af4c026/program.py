"""A user's program, written against the public API of commit af4c026. Never edit it to pass."""

import sys
from dataclasses import replace
from pathlib import Path

import vnfr_bench as vb

folder = Path(sys.argv[1])

links = ["AB", "BC", "AD", "DC", "DE", "EF"]
instance = vb.Instance(
    [vb.Node(name, int(name == "E"), 100, False, None, None) for name in "ABCDEF"],
    [vb.Arc(*hop, 1, 100, 3) for link in links for hop in (link, link[::-1])],
    [vb.FunctionType("firewall", 1000, 50)],
    [vb.Chain("web", 10, ["A", "B", "C"], [vb.Function("firewall", "B", 20)])],
    [vb.Install("B", "firewall", 1)],
    "detour",
)
(section,) = instance.sections
assert instance.chains[0].sections[0].path == section.path
assert (section.key, section.name, section.type) == (("web", 0), "web[0]", "firewall")
assert (section.host, section.origin, section.destination, section.inner) == (*"BAC", ("B",))
assert (section.hops, section.rate, section.max_latency) == ((("A", "B"), ("B", "C")), 10, 20)
assert section == vb.Section("web", 0, "firewall", "B", 10, 20, ("A", "B", "C"))
assert (instance.spare, instance.open_nodes) == ({("B", "firewall"): 990}, {"B"})

settings = vb.Settings(rules="strict", protection="scenario", solver="highs", time_limit=30)
for method in ("ilp", "dc", "paths"):
    result = vb.solve(instance, method, settings, explain=False)
    assert (result.cost, result.method, result.protection) == (270, method, "scenario")
assert vb.solve(instance, rules="paper").cost == 270
assert vb.solve_isolated(instance, "paths", settings, memory_limit=2000).status == "optimal"

plan = vb.Plan([vb.Install("E", "firewall", 1)], [vb.Backup("web", 0, "E", "ADEDC", ())], [])
assert plan == result.plan
assert vb.check(instance, replace(plan, backups=[replace(plan.backups[0], node="D")])).violations
found = vb.check(instance, plan, "strict", "dedicated")
assert (found.valid, found.complete, found.cost.total, found.cost.routing) == (True, True, 270, 120)
replayed = vb.replay(instance, plan)
assert (replayed.survives, replayed.survival, replayed.losses) == (True, 1, ())
assert (replayed.failures, replayed.backups, replayed.surviving) == (13, 1, 1)
assert replayed.exposed == {"web": ("A", "C")}
assert vb.Replay(13, 1, 1, (), {}).survives
loss = vb.replay(instance, vb.Plan(rejected=[vb.Rejection("web", 0, "no")])).losses[0]
assert (loss.section, loss.cause, loss.failure.kind) == (("web", 0), "no backup", "link")
assert not vb.Replay(13, 1, 0, (loss,), {}).survives

vb.write_instance(instance, folder / "instance.yaml")
assert vb.read_instance(folder / "instance.yaml") == instance
vb.write_plan(vb.Result("feasible", plan, 270, 200, False, (), {}, "mine"), folder / "plan.json")
assert vb.read_plan(folder / "plan.json") == vb.PlanFile(
    plan, "strict", "dedicated", 270, "feasible", "mine"
)
assert vb.draw_map(instance, plan, folder / "map.svg", "dedicated", "web").exists()


def mine(instance, settings):
    """It knows sections of one function, and nothing of schemes."""
    best = vb.solve(instance, "paths", settings).plan
    hosts = {backup.key: (backup.node, backup.route) for backup in best.backups}
    backups = [vb.Backup(s.chain, s.position, *hosts[s.key]) for s in instance.sections]
    return vb.Plan(best.installs, backups)


family = vb.Family("small", 8, 6, 0.7, 3, None, 2, None)
assert len(vb.generate(family, 1, ranges={"slots": [2, 3]}).sections) == 6
assert "sndlib/polska" in vb.list_topologies()
sweep = vb.Sweep("mine", "nodes", [8], family, 1, ["paths", vb.Method("mine", mine, "1")], settings)
steps = []
done = vb.run_sweep(sweep, folder, executor=vb.JoblibExecutor(1), on_progress=steps.append)
assert (steps[-1].done, steps[-1].total, done.reused, done.errors) == (2, 2, 0, ())
assert done.runs.cost.nunique() == 1 and list(done.runs.survival) == [1, 1]
assert len(vb.sweep_summary(vb.load_runs(folder, "mine"))) == 2
record = vb.load_records(folder, "mine")[0]
assert vb.check(record.load_instance(), record.plan, protection="scenario").valid
assert record.settings == settings and record.environment in vb.load_environments(folder)
assert vb.write_report(folder).files[-1].name == "report.html"
