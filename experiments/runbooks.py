"""On the panel: what a limit on backups costs, and how much of a runbook a small edit changes.

A row is a chain and a failure. The edited chains are the largest and a few drawn at random.
"""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import ceil

import networkx as nx
import pandas as pd
from joblib import Parallel, delayed
from study import DATA, options, parse, publish

import vnfr_bench as vb

PANEL = DATA / "panel"
LIMITS = (None, 3, 2, 1)
EDITS = {
    "1 less": lambda rate: max(rate - 1, rate / 2),
    "10% less": lambda rate: 0.9 * rate,
    "10% more": lambda rate: 1.1 * rate,
}

Row = dict[str, object]


def plan(instance: vb.Instance, work: float, **keys: object) -> vb.Result:
    """Only work ends a run, so the load on the machine does not matter."""
    settings = vb.Settings(scheme="failure", unprotectable="skip", work_limit=work, time_limit=3600)
    result = vb.solve(instance, settings=settings, **keys)
    if result.cost is None:
        raise RuntimeError(f"{instance.name} with {keys.keys()}: {result.messages}")
    return result


def without_one_route(instance: vb.Instance) -> int:
    """The chains that no single route gets round all their failures, at any price."""
    lacking = 0
    sections = instance.sections_under("failure")
    for chain in instance.chains:
        graph = nx.DiGraph(list(instance.arc))
        for failure in (section.failure for section in sections if section.chain == chain.id):
            graph.remove_edges_from(hop for link in failure.links for hop in (link, link[::-1]))
            graph.remove_nodes_from(failure.nodes)
        start = chain.path[0]
        end = chain.path[-1]
        on_the_way = (nx.descendants(graph, start) | {start}) & (nx.ancestors(graph, end) | {end})
        has_host = any(instance.node[site].slots for site in on_the_way) or not chain.functions
        lacking += not (nx.has_path(graph, start, end) and has_host)
    return lacking


def rows_of(result: vb.Result) -> dict[object, object]:
    return {key: (b.hosts, b.route) for b in result.plan.backups for key in b.keys}


def with_rate(instance: vb.Instance, edited: vb.Chain) -> vb.Instance:
    """A pool gets the instances that the new rate needs with no failure."""
    chains = [edited if chain.id == edited.id else chain for chain in instance.chains]
    traffic: Counter[tuple[str, str]] = Counter()
    for chain in chains:
        for function in chain.functions:
            traffic[function.node, function.type] += chain.rate
    deployed = []
    for pool in instance.deployed:
        needed = ceil(traffic[pool.node, pool.type] / instance.function[pool.type].max_rate - 1e-9)
        deployed.append(replace(pool, count=max(pool.count, needed)))
    return replace(instance, chains=chains, deployed=deployed)


def limits(instance: vb.Instance, free: vb.Result, best: float, work: float) -> Iterator[Row]:
    for most in LIMITS:
        result = plan(instance, work, max_backups=most) if most else free
        backups = Counter(backup.chain for backup in result.plan.backups)
        yield {
            "max_backups": most or "none",
            "cost": result.cost,
            "best": best,
            "over_best_pct": 100 * (result.cost / best - 1) if best else None,
            "chains_over": len(result.over_limit),
            "must_be_over": without_one_route(instance) if most == 1 else None,
            "most_backups": max(backups.values()),
            "mean_backups": backups.total() / len(instance.chains),
        }


def revisions(instance: vb.Instance, first: vb.Result, drawn: int, work: float) -> Iterator[Row]:
    largest, *others = sorted(instance.chains, key=lambda chain: -chain.rate)
    before = rows_of(first)
    for chain in (largest, *random.Random(0).sample(others, drawn)):
        for edit, new_rate in EDITS.items():
            edited = with_rate(instance, replace(chain, rate=round(new_rate(chain.rate), 6)))
            revised = plan(edited, work, baseline=first.plan)
            after = rows_of(revised)
            keys = [s.key for s in edited.sections_under("failure") if s.chain != chain.id]
            changed = sum(before.get(key) != after.get(key) for key in keys)
            yield {
                "edit": edit,
                "chain": chain.id,
                "rate": chain.rate,
                "other_rows": len(keys),
                "changed": changed,
                "changed_pct": 100 * changed / len(keys),
                "added_cost": revised.added_cost,
                "added_bound": revised.added_cost - (revised.cost - revised.bound),
            }


def study(name: str, best: float, work: float, drawn: int) -> tuple[list[Row], list[Row]]:
    instance = vb.read_instance(PANEL / f"{name}.json")
    first = plan(instance, work)
    label = {"instance": name}
    return (
        [label | row for row in limits(instance, first, best, work)],
        [label | row for row in revisions(instance, first, drawn, work / 4)],
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--work", type=float, default=12, help="a revision gets a quarter")
    parser.add_argument("--drawn", type=int, default=3, help="chains to edit beside the largest")
    parser.add_argument("--instances", default="", help="a part of their names")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, work=0.5, drawn=0, instances="polska-10-modules", jobs=1)
    best = pd.read_csv(PANEL / "best.csv", index_col=0).best
    names = [name for name in best.index if arguments.instances in name]
    jobs = (delayed(study)(name, best[name], arguments.work, arguments.drawn) for name in names)
    tables = Parallel(arguments.jobs)(jobs)
    limited, revised = (
        pd.DataFrame([row for rows in part for row in rows]) for part in zip(*tables, strict=True)
    )
    publish(limited, arguments.out, "limits")
    publish(revised, arguments.out, "revision_runs", show=False)
    by_edit = revised.groupby("edit", sort=False).changed_pct
    summary = by_edit.agg(
        runs="size",
        no_change=lambda shares: (shares == 0).sum(),
        under_5_pct=lambda shares: (shares < 5).sum(),
        median_pct="median",
        worst_pct="max",
    )
    publish(summary.reset_index(), arguments.out, "revisions")


if __name__ == "__main__":
    main()
