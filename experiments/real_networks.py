"""Unscreened chains on every real network: how much of what can survive does each scheme protect?

A pair is a chain and a failure that touches it without being fatal. It is survivable if some walk
gets round the failure, by sites that could run its functions, within its latency limit and whatever
the capacity. That is worked out here from the instance alone.

Each SNDlib network gets 100 chains, ducts and latency limits, and a few seconds for each scheme.
Each of the Topology Zoo gets 20 chains with neither, and rough plans under two schemes.
A run that finds no plan in time gets longer. An interrupted study goes on where it stopped.
"""

import argparse
import json
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise
from math import inf

import networkx as nx
import pandas as pd
from joblib import Parallel, delayed
from study import OPERATOR, options, parse, publish

import vnfr_bench as vb

SCHEMES = ("function", "segment", "chain", "failure")
SETTINGS = {"protection": "scenario", "billing": "peak", "unprotectable": "skip", "solver": "highs"}
SNDLIB = {"ducts": 5, "latency_slack": 2}
ZOO_CHAINS = 20
ZOO_SECONDS = 0.25
ZOO_SCHEMES = ("segment", "failure")

Pair = tuple[str, vb.Failure]


def survivability(instance: vb.Instance) -> dict[Pair, bool]:
    """For every pair. The generator's links are the same both ways."""
    network = nx.Graph((arc.tail, arc.head, {"weight": arc.latency}) for arc in instance.arcs)
    cuts = {vb.Failure("node", (node,)): ([node], []) for node in network}
    cuts |= {vb.Failure("link", link): ([], [link]) for link in network.edges}
    cuts |= {vb.Failure("risk", (risk.id,)): (risk.nodes, risk.links) for risk in instance.risks}
    sites = {node.id for node in instance.nodes if node.slots}
    pairs = {}
    for failure, (nodes, links) in cuts.items():
        left = network.copy()
        left.remove_edges_from(links)
        left.remove_nodes_from(nodes)
        distances = cache(partial(nx.single_source_dijkstra_path_length, left))
        for chain in instance.chains:
            is_touched = not all(left.has_edge(*hop) for hop in pairwise(chain.path))
            source = chain.path[0]
            target = chain.path[-1]
            if is_touched and source in left and target in distances(source):
                pairs[chain.id, failure] = is_on_time(chain, sites & left.nodes, distances)
    for chain in instance.chains:  # it can stay, beside a standby instance
        for function in chain.functions:
            pairs[chain.id, vb.Failure("instance", (function.node, function.type))] = True
    return pairs


def is_on_time(chain: vb.Chain, sites: set[str], distances: Callable[[str], dict]) -> bool:
    """A site with slots can run any function, so the fastest walk needs only one."""
    ends = chain.path[0], chain.path[-1]
    fastest = min((sum(distances(s).get(end, inf) for end in ends) for s in sites), default=inf)
    return fastest < inf and (
        chain.max_latency is None or fastest <= chain.max_latency * (1 + 1e-9)
    )


def causes_of_outages(instance: vb.Instance, result: vb.Result) -> Iterator[tuple[Pair, str]]:
    """The plan's own reason where it rejects a section, else the replay's cause."""
    reasons = {key: r.reason for r in result.plan.rejected for key in r.keys}
    findings = vb.replay(instance, result.plan)
    sections = {(loss.section[0], loss.failure): loss.section for loss in findings.losses}
    for outage in findings.outages:
        pair = outage.chain, outage.failure
        yield pair, reasons.get(sections[pair], "") if outage.cause == "no backup" else outage.cause


def judged(instance: vb.Instance, pairs: dict[Pair, bool], result: vb.Result) -> dict[str, object]:
    if not result.has_plan:
        return {"protected": 0, "why": " ".join(result.messages)[:300]}
    down = {pair: why for pair, why in causes_of_outages(instance, result) if pair in pairs}
    if impossible := [pair for pair, can in pairs.items() if not can and pair not in down]:
        raise SystemExit(f"{instance.name}: the plan survives {impossible[0]}, which cannot be")
    left = {pair: why for pair, why in down.items() if pairs[pair]}
    if result.scheme == "failure":
        why = [f"{chain} under {failure}: {why}" for (chain, failure), why in left.items()]
    else:
        replayed = ("no section answers it", "too few instances left")
        kinds = Counter(why if why in replayed else "no fixed backup" for why in left.values())
        why = [f"{kind} ({count})" for kind, count in kinds.most_common()]
    return {
        "protected": sum(pairs.values()) - len(left),
        "chains_let_down": len({chain for chain, _ in left}),
        "without_cause": sum(not why for why in down.values()),
        "why": "; ".join(why),
    }


def attempt(topology: str, arguments: argparse.Namespace) -> list[dict[str, object]]:
    is_sndlib = topology.startswith("sndlib/")
    recipe = SNDLIB | {"chains": arguments.chains} if is_sndlib else {"chains": ZOO_CHAINS}
    try:
        with warnings.catch_warnings(action="ignore"):  # that a small network has fewer sites
            instance = vb.generate(OPERATOR, topology=topology, screen=False, **recipe)
    except vb.InputError as error:
        return [
            {"topology": topology, "status": "no instance", "why": str(error).split(": ", 1)[1]}
        ]
    pairs = survivability(instance)
    rows = []
    for scheme in SCHEMES if is_sndlib else ZOO_SCHEMES:
        seconds = arguments.time_limit if is_sndlib else ZOO_SECONDS
        if scheme == "failure":
            seconds *= 3
        for limit in (seconds, 4 * seconds, 16 * seconds):
            result = vb.solve(instance, scheme=scheme, time_limit=limit, **SETTINGS)
            if result.status != "timeout":
                break
        rows.append(
            {
                "topology": topology,
                "nodes": len(instance.nodes),
                "chains": len(instance.chains),
                "scheme": scheme,
                "time_limit": limit,
                "status": result.status,
                "cost": result.cost,
                "bound": result.bound,
                "gap": result.gap,
                "pairs": len(pairs),
                "survivable": sum(pairs.values()),
                **judged(instance, pairs, result),
            }
        )
    return rows


def with_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run's cost over that of scheme=failure on the same network, as found and as bounded."""
    runs = runs.astype({"cost": float, "bound": float})
    per_failure = runs[runs["scheme"] == "failure"].set_index("topology")
    its_cost = runs["topology"].map(per_failure["cost"])
    its_bound = runs["topology"].map(per_failure["bound"])
    is_itself = runs["scheme"] == "failure"
    return runs.assign(
        cost_ratio=runs["cost"] / its_cost,
        least_ratio=(runs["bound"] / its_cost).mask(is_itself, 1),
        most_ratio=(runs["cost"] / its_bound).mask(is_itself, 1),
    )


def summary(runs: pd.DataFrame) -> pd.Series:
    """A run without a plan protects nothing. Costs are for what each scheme protects.

    The ratio of the two optima lies between the least and the most that the bounds allow.
    """
    shares = runs["protected"] / runs["survivable"]
    return pd.Series(
        {
            "networks": len(runs),
            "with_plan": runs["cost"].count(),
            "fully_protected": (shares == 1).sum(),
            "protected_pct": 100 * runs["protected"].sum() / runs["survivable"].sum(),
            "least_pct": 100 * shares.min(),
            "median_cost_ratio": runs["cost_ratio"].median(),
            "median_least_ratio": runs["least_ratio"].median(),
            "median_most_ratio": runs["most_ratio"].median(),
            "median_gap_pct": 100 * runs["gap"].astype(float).median(),
        }
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", default=["sndlib/", "topozoo/"], help="name prefixes")
    parser.add_argument("--chains", type=int, default=100, help="on an SNDlib network")
    parser.add_argument("--time-limit", type=float, default=2, help="failure gets three times that")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, only=["sndlib/polska", "topozoo/Abilene"], chains=4, time_limit=0.5)
    names = [name for name in vb.list_topologies() if name.startswith(tuple(arguments.only))]
    if not names:
        parser.error(f"no topology starts with {' or '.join(arguments.only)}")

    arguments.out.mkdir(parents=True, exist_ok=True)
    ledger = arguments.out / f"real_networks.{arguments.chains}-{arguments.time_limit:g}.unfinished"
    done = json.loads(ledger.read_text()) if ledger.exists() else {}
    jobs = [delayed(attempt)(name, arguments) for name in names if name not in done]
    for rows in Parallel(arguments.jobs, return_as="generator")(jobs):
        done[rows[0]["topology"]] = rows
        (draft := ledger.with_suffix(".tmp")).write_text(json.dumps(done))
        draft.replace(ledger)

    runs = pd.DataFrame(row for name in names for row in done[name])
    publish(runs.convert_dtypes(), arguments.out, show=False)
    ledger.unlink()
    print(runs["status"].value_counts().to_string(), end="\n\n")
    if "scheme" in runs:
        runs = with_ratios(runs.dropna(subset="scheme"))
        runs["source"] = runs["topology"].str.partition("/")[0]
        groups = runs.groupby(["source", "scheme"], sort=False)
        publish(groups.apply(summary, include_groups=False).reset_index(), arguments.out, "summary")
    if (runs["status"] == "error").any() or runs.get("without_cause", pd.Series()).any():
        raise SystemExit("A run ended in an error, or left a pair without a cause.")


if __name__ == "__main__":
    main()
