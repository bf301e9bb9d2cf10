"""What each component of paths is worth: the same runs, with one of them switched off.

Runs are limited by counted work, so the machine and its load change nothing but the waiting. A
component is left out only where it ran, and each such run is paired with the full search by seed.
"""

from dataclasses import replace
from itertools import islice, product

import cases
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from study import options, parse, publish

import vnfr_bench as vb

NOTABLE = 0.1
"""A change of the gap, in points."""


def groups() -> dict[str, list[cases.Case]]:
    budgets = {"short": 964, "polska": 1500, "large-50": 2000}
    with_budget = [
        cases.stored(f"recovery/{name}", scheme="failure", budget=budget)
        for name, budget in budgets.items()
    ]
    with_budget.append(cases.stored("recovery/large-50", scheme="failure", shortage="shed"))
    return {
        "modules": list(cases.panel("modules")),
        "reserve": list(cases.panel("reserve")),
        "hard": list(cases.from_library(cases.HARD)),
        "recovery": [cases.stored("recovery/polska", **cases.FAILURE), *islice(cases.large(), 2)],
        "shedding": [
            replace(case, name=f"{case.name}-{case.settings.get('budget', 'unlimited')}")
            for case in with_budget
        ],
        "few sites": list(islice(cases.few_sites(seed=50, chains=150), 1, 3)),
    }


def run_case(group: str, case: cases.Case, seed: int, work: float) -> list[dict[str, object]]:
    instance = case.make()
    settings = case.settings | {"solver": "highs", "time_limit": 3600, "work_limit": work}

    def run(off: str) -> vb.Result:
        method = f"paths[{off}=false]" if off else "paths"
        return vb.solve(instance, method, seed=seed, explain=False, **settings)

    results = {"": run("")}
    for key in results[""].stats:
        if key.startswith("work_"):
            results[key.removeprefix("work_")] = run(key.removeprefix("work_"))
    shared = {"group": group, "instance": case.name, "seed": seed}
    return [shared | {"off": off or "none"} | figures(result) for off, result in results.items()]


def figures(result: vb.Result) -> dict[str, object]:
    """With shedding, the value and the bound are the loss's, unless nothing is lost."""
    value, bound = (result.loss, result.loss_bound) if result.loss else (result.cost, result.bound)
    gap = 100.0 if value is None else 100 * (1 - (bound or 0) / value) if value else 0.0
    row = {"status": result.status, "value": value, "bound": bound, "cost": result.cost}
    return row | {"gap_pct": gap, "work": result.stats.get("work")}


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    keys = ["group", "instance", "seed"]
    full = runs[runs.off == "none"].drop(columns="off")
    pairs = runs[runs.off != "none"].merge(full, on=keys, suffixes=("", "_full"))
    pairs["wider"] = pairs.gap_pct - pairs.gap_pct_full
    pairs["dearer"] = 100 * (pairs.cost / pairs.cost_full - 1)
    is_closed = (pairs.gap_pct == 0) & (pairs.gap_pct_full == 0)
    pairs["slower"] = np.log((pairs.work / pairs.work_full).where(is_closed))

    def summarise(rows: pd.DataFrame) -> pd.Series:
        return pd.Series(
            {
                "pairs": len(rows),
                "gap_change_points": rows.wider.mean(),
                "worse": (rows.wider > NOTABLE).sum(),
                "better": (rows.wider < -NOTABLE).sum(),
                "cost_change_pct": rows.dearer.mean(),
                "work_ratio_where_proved": np.exp(rows.slower.mean()),
            }
        )

    both = pd.concat([pairs.assign(group="all"), pairs])
    return both.groupby(["off", "group"]).apply(summarise, include_groups=False).reset_index()


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--work", type=float, default=5, help="for each run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=groups(), default=list(groups()))
    parser.add_argument("--each", type=int, help="at most so many cases of each group")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, work=0.2, seeds=1, only=["modules"], each=1, jobs=1)
    chosen = [(name, case) for name in arguments.only for case in groups()[name][: arguments.each]]
    rows = []
    for more in Parallel(arguments.jobs, batch_size=1, return_as="generator")(
        delayed(run_case)(group, case, seed, arguments.work)
        for seed, (group, case) in product(range(arguments.seeds), chosen)
    ):
        rows += more
        publish(pd.DataFrame(rows), arguments.out, "runs", show=False)
    publish(summary(pd.DataFrame(rows)), arguments.out)


if __name__ == "__main__":
    main()
