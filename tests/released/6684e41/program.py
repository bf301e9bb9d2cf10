"""A user's program, written against the public API of commit 6684e41. Never edit it to pass."""

import sys
from dataclasses import replace
from pathlib import Path

import vnfr_bench as vb

folder = Path(sys.argv[1])

links = ["AB", "BC", "AD", "DC", "AE", "EC"]
web = vb.Chain("web", 10, "ABC", [vb.Function("firewall", "B"), vb.Function("nat", "B", None)], 5)
instance = vb.Instance(
    [vb.Node(name, 2 * (name in "DE"), 100) for name in "ABCDE"],
    [vb.Arc(*hop, 1, 100, 1 + ("E" in hop)) for link in links for hop in (link, link[::-1])],
    [vb.FunctionType("firewall", 1000, 50), vb.FunctionType("nat", 1000, 20)],
    [web],
    [vb.Install("B", "firewall", 1)],
    "ducted",
    [vb.Risk("duct", [("A", "B"), ("A", "D")], [])],
)
(section,) = instance.sections_under("segment")
assert (section.key, section.types, section.hosts) == (("web", 0), ("firewall", "nat"), ("B", "B"))
assert (section.banned_nodes, section.max_latency) == ({"B"}, 5)
assert section.banned_links == {("A", "B"), ("B", "C"), ("A", "D")}
assert {failure.kind for failure in section.answers} == {"link", "node", "risk", "function"}

settings = vb.Settings(scheme="segment", protection="scenario", gap=0.0, solver_log=None)
assert (vb.Settings().protection, replace(settings, scheme="chain").scheme) == (
    "dedicated",
    "chain",
)
steps = []
result = vb.solve(instance, "paths", settings, on_progress=steps.append)
assert (result.status, result.cost, result.gap, result.scheme) == ("optimal", 210, 0, "segment")
assert vb.solve_isolated(instance, "ilp", settings, on_progress=steps.append).cost == 210
installs = [vb.Install("E", "firewall", 1), vb.Install("E", "nat", 1)]
plan = vb.Plan(installs, [vb.Backup("web", 0, "E", "AEC", (), "EE")], [], "segment")
assert (set(plan.installs), plan.backups) == (set(result.plan.installs), result.plan.backups)
assert vb.check(instance, plan, "strict", "dedicated", "chain").cost.total == 210
assert vb.check(instance, replace(plan, backups=[])).unprotected == (("web", 0),)

found = vb.replay(instance, plan)
assert (found.survives, found.chain_survival, found.failures, found.outages) == (True, 1, 14, ())
assert [str(fatality.failure) for fatality in found.fatal] == ["node A", "node C"]
assert vb.replay(instance, vb.Plan(), "segment").chains_down == ("web",)
hurried = replace(instance, chains=[replace(web, max_latency=2)], risks=[vb.Risk("r", nodes="BDE")])
assert vb.unprotectable(hurried, scheme="chain") == ()
stuck = replace(instance, nodes=[replace(node, slots=0) for node in instance.nodes])
assert [rejection.key for rejection in vb.unprotectable(stuck, scheme="chain")] == [("web", 0)]
assert vb.solve(stuck, scheme="chain").diagnosis.unprotectable[0].chain == "web"

vb.write_tables(instance, folder / "tables.xlsx")
reading = vb.inspect_instance(folder / "tables.xlsx")
assert vb.instance_digest(reading.instance) == vb.instance_digest(instance)
assert vb.write_plan_report(reading, result, folder / "report").files[-1].name == "report.html"
assert vb.read_plan(folder / "report" / "plan.json").scheme == "segment"
assert vb.draw_map(instance, plan, folder / "map.svg", "scenario", "web", "segment").exists()
variables, rows = vb.write_model(instance, folder / "model.lp", settings)
assert variables and rows

entry = next(entry for entry in vb.list_library() if entry.name == "real-polska")
assert entry.settings == {key: getattr(entry, key) for key in ("rules", "scheme", "protection")}
assert vb.check(entry.load_instance(), entry.load_plan(), **entry.settings).valid


def mine(instance, settings, gap):
    plan = vb.solve(instance, "paths", settings, gap=gap).plan
    vb.report_progress(plan)
    return plan


family = vb.Family("few", topology="sndlib/polska", sites=2, chains=3, chain_length=(1, 2), ducts=1)
methods = vb.method_grid(vb.Method("mine", mine), {"gap": [0.5]})
done = vb.run_sweep(vb.Sweep("mine", "chains", [3], family, 1, methods, settings), folder / "runs")
(record,) = done.records
assert (record.method, record.status, record.settings) == ("mine[gap=0.5]", "feasible", settings)
assert vb.replay(record.load_instance(), record.plan).chain_survival == record.chain_survival
assert vb.mean_interval([1, 2, 3]).value == 2
