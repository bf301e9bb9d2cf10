"""Claim 9, that protecting sections costs less than protecting whole chains; and what each leaves.

Every instance is solved under the three schemes, with strict rules and both protections that can
survive. Chains that some scheme cannot protect are dropped first, so that all protect the same.
Where a run ends without a proof, a scheme counts as cheaper only if its plan is below the other's
bound.
"""

from dataclasses import replace
from itertools import product
from math import nan

import pandas as pd
from joblib import Parallel, delayed
from study import OPERATOR, options, parse, protectable, publish_summary

import vnfr_bench as vb

SCHEMES = ("function", "segment", "chain")
PROTECTIONS = ("dedicated", "scenario")
FAMILIES = {
    "typeA": vb.Family(chains=20, chain_length=3),
    "typeB": vb.Family(density=0.8, chains=20, chain_length=3),
    "germany50, on the path": vb.Family(topology="sndlib/germany50", chains=20, chain_length=3),
    "germany50, operator": replace(OPERATOR, chains=20),
    "nobel-eu, operator": replace(OPERATOR, topology="sndlib/nobel-eu", chains=20, sites=4),
}


def solve_all(family: str, protection: str, seed: int, time_limit: float) -> dict[str, object]:
    drawn = vb.generate(FAMILIES[family], seed)
    instance = protectable(drawn, SCHEMES)
    row = {"family": family, "protection": protection, "seed": seed}
    row |= {"drawn": len(drawn.chains), "chains": len(instance.chains)}
    for scheme in SCHEMES:
        result = vb.solve(
            instance, scheme=scheme, protection=protection, time_limit=time_limit, explain=False
        )
        row |= {f"{scheme}_status": result.status, scheme: result.cost}
        bound = down = nan
        if result.cost is not None:
            bound = result.bound
            down = 100 * (1 - vb.replay(instance, result.plan).chain_survival)
        row |= {f"{scheme}_bound": bound, f"{scheme}_down_pct": down}
    return row


def summarise(runs: pd.DataFrame) -> pd.Series:
    solved = runs.dropna(subset=list(SCHEMES))
    row = {"instances": len(runs), "compared": len(solved)}
    row["all_proved"] = (solved.filter(like="_status") == "optimal").all(axis=1).sum()
    row["chains_dropped"] = (runs.drawn - runs.chains).sum()
    for scheme in SCHEMES[:2]:
        row[f"{scheme}_over_chain"] = vb.mean_interval(
            100 * (solved[scheme] / solved.chain - 1)
        ).text("%")
        row[f"{scheme}_cheaper"] = (solved[scheme] < solved.chain_bound * (1 - 1e-8)).sum()
        row[f"{scheme}_dearer"] = (solved[f"{scheme}_bound"] > solved.chain * (1 + 1e-8)).sum()
    for scheme in SCHEMES:
        row[f"{scheme}_chains_down"] = vb.mean_interval(solved[f"{scheme}_down_pct"]).text("%")
    return pd.Series(row)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=10, help="for each family")
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, instances=1, time_limit=0.2)
    cases = product(FAMILIES, PROTECTIONS, range(arguments.instances))
    jobs = (delayed(solve_all)(*case, arguments.time_limit) for case in cases)
    runs = pd.DataFrame(Parallel(arguments.jobs)(jobs))
    publish_summary(runs, ["family", "protection"], summarise, arguments.out)


if __name__ == "__main__":
    main()
