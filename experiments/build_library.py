"""Draw the library's missing instances, and try to improve its plans and bounds.

It only ever adds an instance, replaces a plan by a cheaper one that passes the checker, or raises
a bound to one that paths has proved. With --plans it takes in the plans of a folder instead, such
as those that a sweep has saved in library/improved.

Under a fixed scheme, chains that cannot be protected even alone are dropped. Each recipe uses the
first seed from 1 for which paths then finds a complete plan within a minute.
"""

import argparse
import json
from dataclasses import asdict, replace
from itertools import count
from pathlib import Path

from study import OPERATOR, protectable

import vnfr_bench as vb

DATA = Path(vb.__file__).parent / "instances" / "library" / "data"
VERSION = 2

A = vb.Family("typeA")
B = vb.Family("typeB", density=0.8)
MESH = vb.Family("mesh", mesh_degree=3)
FULL = vb.Family("full", ranges={"max_latency": 100_000})
PAPER = "paper function dedicated"
PAPER_SHARED = "paper function shared"
FAILURE = "strict failure scenario"


def real(topology: str, chains: int, longest: int) -> vb.Family:
    return vb.Family("real", topology=topology, chains=chains, chain_length=(1, longest))


def sites(topology: str, chains: int, sites: int, **changes: object) -> vb.Family:
    return replace(OPERATOR, topology=f"sndlib/{topology}", chains=chains, sites=sites, **changes)


RECIPES = {  # rules, scheme and protection; and the family, or None for a file that we were given
    "typeA-15x30": (PAPER, replace(A, nodes=15, sections=30)),
    "typeA-35x30": (PAPER, replace(A, nodes=35, sections=30)),
    "typeA-20x100": (PAPER_SHARED, replace(A, nodes=20, sections=100)),
    "typeA-20x200": (PAPER, replace(A, nodes=20, sections=200)),
    "typeA-40x400": ("strict function scenario", replace(A, nodes=40, sections=400)),
    "typeB-15x30": (PAPER, replace(B, nodes=15, sections=30)),
    "typeB-35x30": (PAPER_SHARED, replace(B, nodes=35, sections=30)),
    "typeB-20x100": ("strict function dedicated", replace(B, nodes=20, sections=100)),
    "typeB-20x200": (PAPER, replace(B, nodes=20, sections=200)),
    "typeB-40x400": ("strict function dedicated", replace(B, nodes=40, sections=400)),
    "real-polska": ("strict function dedicated", real("sndlib/polska", 66, 1)),
    "real-nobel-us": ("strict function shared", real("sndlib/nobel-us", 40, 2)),
    "real-nobel-germany": ("strict segment dedicated", real("sndlib/nobel-germany", 30, 3)),
    "real-geant": ("strict chain scenario", real("sndlib/geant", 40, 3)),
    "real-janos-us": ("strict segment scenario", real("sndlib/janos-us", 100, 3)),
    "real-cost266": ("strict chain dedicated", real("sndlib/cost266", 150, 3)),
    "real-germany50": ("strict function dedicated", real("sndlib/germany50", 662, 1)),
    "real-attmpls": ("strict function scenario", real("topozoo/AttMpls", 60, 2)),
    "full-12x40": (
        "strict function dedicated",
        replace(FULL, nodes=12, density=0.5, sections=40, headroom=1.3),
    ),
    "full-20x120": (
        "strict function dedicated",
        replace(FULL, nodes=20, density=0.3, sections=120, headroom=1.1),
    ),
    "full-20x300": (
        "strict function scenario",
        replace(FULL, density=0.4, sections=300, headroom=1.2, headroom_protection="scenario"),
    ),
    "full-30x500": (
        "strict function dedicated",
        replace(FULL, nodes=30, density=0.3, sections=500, headroom=1.05),
    ),
    "full-random": ("strict function dedicated", None),
    "full-dense": ("strict function dedicated", None),
    "full-germany50": ("strict function dedicated", None),
    "full-scenario": ("strict function scenario", None),
    "sites-polska": ("strict segment dedicated", sites("polska", 10, 2)),
    "sites-nobel-germany": ("strict chain dedicated", sites("nobel-germany", 20, 3, ducts=2)),
    "sites-nobel-eu": ("strict segment scenario", sites("nobel-eu", 40, 4, ducts=3)),
    "sites-janos-us": ("strict segment shared", sites("janos-us", 60, 4, latency_slack=1.3)),
    "sites-germany50": ("strict segment scenario", sites("germany50", 150, 5, ducts=6)),
    "sites-function": ("strict function dedicated", None),
    "sites-segment": ("strict segment dedicated", None),
    "sites-scenario": ("strict segment scenario", None),
    "sites-chain": ("strict chain scenario", None),
    "sparse-36x20": ("strict function dedicated", replace(MESH, nodes=36, sections=20)),
    "sparse-100x40": ("strict function scenario", replace(MESH, nodes=100, sections=40)),
    "sparse-196x60": (
        "strict segment dedicated",
        replace(MESH, nodes=196, sections=60, chain_length=2),
    ),
    "sparse-400x40": ("strict function shared", replace(MESH, nodes=400, sections=40)),
    "sparse-mesh": ("strict function dedicated", None),
    "failure-polska": (FAILURE, sites("polska", 8, 2, ducts=1, screen=False)),
    "failure-nobel-eu": (FAILURE, sites("nobel-eu", 50, 3, ducts=3, screen=False)),
    "failure-germany50": (FAILURE, sites("germany50", 200, 4, ducts=5, screen=False)),
}


def first_entry(name: str) -> vb.Benchmark:
    problem, family = RECIPES[name]
    settings = dict(zip(("rules", "scheme", "protection"), problem.split(), strict=True))
    for seed in count(1):
        instance = vb.generate(family, seed) if family else vb.read_instance(DATA / f"{name}.json")
        if settings["rules"] == "strict" and problem != FAILURE:
            instance = protectable(instance, [settings["scheme"]])
        result = vb.solve(
            instance, gap=0.9 if problem == FAILURE else 0.2, explain=False, **settings
        )
        if result.status in ("optimal", "feasible"):
            break
    sizes = len(instance.nodes), len(instance.sections_under(result.scheme))
    digest = vb.instance_digest(instance)
    entry = vb.Benchmark(name, digest, *settings.values(), *sizes, 0, float("inf"), VERSION)
    entry = replace(entry, billing=result.billing)
    if family:
        vb.write_instance(instance, entry.file)
    return improved(entry, result.plan, result.bound, "paths")


def improved(entry: vb.Benchmark, plan: vb.Plan, bound: float | None, method: str) -> vb.Benchmark:
    found = vb.check(entry.load_instance(), plan, **entry.settings)
    if found.valid and found.complete and (cost := found.cost.total) < entry.best_known:
        said = {"method": method, "rules": entry.rules, "protection": entry.protection}
        vb.write_plan(
            vb.Result("feasible", plan, cost, billing=entry.billing, **said), entry.plan_file
        )
        entry = replace(entry, best_known=cost)
    return replace(entry, bound=min(max(entry.bound, bound or 0), entry.best_known))


def write_index(entries: dict[str, vb.Benchmark]) -> None:
    lines = ",\n".join(f"  {json.dumps(asdict(entries[n]))}" for n in RECIPES if n in entries)
    text = f'{{"format": 1, "version": {VERSION}, "instances": [\n{lines}\n]}}\n'
    (DATA / "index.json").write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=RECIPES, default=list(RECIPES))
    parser.add_argument("--time-limit", type=float, default=180, help="0 only draws")
    parser.add_argument("--plans", type=Path)
    arguments = parser.parse_args()
    entries = {entry.name: entry for entry in vb.list_library()}
    for name in arguments.only:
        entry = entries.get(name) or first_entry(name)
        if arguments.plans:
            for stored in map(vb.read_plan, arguments.plans.glob(f"{name}.json")):
                entry = improved(entry, stored.plan, None, stored.method or "")
        elif arguments.time_limit and not entry.is_solved:
            settings = {"solver": "highs", "time_limit": arguments.time_limit, **entry.settings}
            result = vb.solve(entry.load_instance(), **settings)
            entry = improved(entry, result.plan, result.bound, "paths")
        entries[name] = entry
        write_index(entries)
        print(f"{name}: from {entry.bound:.10g} to {entry.best_known:.10g}", flush=True)


if __name__ == "__main__":
    main()
