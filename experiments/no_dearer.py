"""Wherever ilp or dc finds a complete plan in time, does paths find one that is no dearer?

There are 25 instances of each of four kinds. Every method gets the same limit, and HiGHS, on which
ilp finds more plans than on CBC.
"""

from collections.abc import Iterator
from itertools import count, islice, product

import pandas as pd
from joblib import Parallel, delayed
from study import OPERATOR, options, parse, publish, publish_summary

import vnfr_bench as vb

Case = tuple[vb.Family, dict[str, object], str, str]
"""A family, what differs from it, a scheme and a protection."""
PROTECTIONS = ("dedicated", "scenario")


def meshes() -> list[Case]:
    shapes = product((36, 100, 196, 400, 576), (10, 20, 40), PROTECTIONS)
    return [
        (vb.Family(mesh_degree=3, nodes=n, sections=s), {}, "function", p) for n, s, p in shapes
    ]


def zoo() -> list[Case]:
    names = [name for name in vb.list_topologies() if name.startswith("topozoo/")]
    sizes = {name: (len(n.nodes), len(n.links)) for name in names for n in [vb.load_topology(name)]}
    meshed = [name for name, (nodes, links) in sizes.items() if links >= nodes]
    largest = sorted(meshed, key=sizes.get, reverse=True)[:20]
    shapes = product(((20, "dedicated"), (60, "scenario"), (60, "dedicated")), largest)
    return [(vb.Family(topology=name, sections=s), {}, "function", p) for (s, p), name in shapes]


def congestion() -> list[Case]:
    shapes = product(((12, 0.5, 30), (20, 0.3, 60), (20, 0.6, 120)), (1.1, 1.3, 1.6), PROTECTIONS)
    return [
        (vb.Family("full", n, s, d, headroom=room, headroom_protection=p), {}, "function", p)
        for (n, d, s), room, p in shapes
    ]


def few_sites() -> list[Case]:
    tiny = {"ranges": {"max_rate": (3, 6)}}  # below many rates, so that pools are hard to pack
    shapes = (
        {"topology": "sndlib/nobel-germany", "chains": 15},
        {"topology": "sndlib/nobel-eu", "chains": 25},
        {"topology": "sndlib/germany50", "chains": 40},
        {"topology": "sndlib/nobel-germany", "chains": 15, **tiny},
    )
    return [
        (OPERATOR, {"sites": 3, "ducts": 2, **shape}, scheme, p)
        for shape, scheme, p in product(shapes, ("segment", "chain"), PROTECTIONS)
    ]


KINDS = {kind.__name__: kind for kind in (meshes, zoo, congestion, few_sites)}


def cases(kinds: list[str], first_seed: int, each: int) -> Iterator[tuple[str, int, Case]]:
    for kind in kinds:
        shapes = KINDS[kind]()
        seeded = ((kind, seed, case) for seed in count(first_seed) for case in shapes)
        yield from islice(seeded, each)


def compare(kind: str, seed: int, case: Case, time_limit: float) -> dict[str, object]:
    family, changes, scheme, protection = case
    instance = vb.generate(family, seed, **changes)
    settings = vb.Settings(
        scheme=scheme, protection=protection, solver="highs", time_limit=time_limit
    )
    row = {"kind": kind, "instance": instance.name, "scheme": scheme, "protection": protection}
    row["headroom"] = family.headroom
    for method in ("ilp", "dc", "paths"):
        result = vb.solve(instance, method, settings, explain=False)
        is_complete = result.status in ("optimal", "feasible")
        row |= {f"{method}_status": result.status, method: result.cost if is_complete else None}
    return row


def summarise(runs: pd.DataFrame) -> pd.Series:
    rival = runs[["ilp", "dc"]].min(axis=1)
    return pd.Series(
        {
            "instances": len(runs),
            "rival_has_plan": rival.notna().sum(),
            "paths_has_plan": runs.paths.notna().sum(),
            "paths_optimal": (runs.paths_status == "optimal").sum(),
            "paths_infeasible": (runs.paths_status == "infeasible").sum(),
            "paths_cheaper": (runs.paths < rival * (1 - 1e-8)).sum(),
            "exceptions": runs.is_exception.sum(),
        }
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=25, help="of each kind")
    parser.add_argument("--time-limit", type=float, default=4)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--only", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, instances=1, time_limit=0.5)
    chosen = cases(arguments.only, arguments.seed, arguments.instances)
    jobs = (delayed(compare)(*case, arguments.time_limit) for case in chosen)
    runs = pd.DataFrame(Parallel(arguments.jobs, batch_size=1)(jobs))
    rival = runs[["ilp", "dc"]].min(axis=1)
    runs["is_exception"] = rival.notna() & ~(runs.paths <= rival * (1 + 1e-8))
    publish_summary(runs, ["kind"], summarise, arguments.out)
    publish(runs[runs.is_exception], arguments.out, "exceptions")


if __name__ == "__main__":
    main()
