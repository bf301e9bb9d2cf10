"""Claim 1, that dc is ten times faster than ilp, under both formulations and both solvers.

Each pair of methods runs under the same formulation and solver. Where ilp stops at the limit,
its ratio is a lower bound, and so are the summaries that include it.
"""

from itertools import product
from tempfile import TemporaryDirectory

import pandas as pd
from study import DENSITY, options, parse, publish_summary

import vnfr_bench as vb


def pairs(nodes: list[int], instances: int, **changes: object) -> pd.DataFrame:
    settings = vb.Settings(rules="paper", **changes)
    with TemporaryDirectory() as folder:
        for name, density in DENSITY.items():
            family = vb.Family(name, density=density, sections=30)
            sweep = vb.Sweep(name, "nodes", nodes, family, instances, ["ilp", "dc"], settings)
            vb.run_sweep(sweep, folder)
        runs = vb.load_runs(folder)
    if (runs.status == "error").any():
        raise SystemExit("A run ended in an error, so its time says nothing of its speed.")
    keys = ["formulation", "solver", "family", "nodes", "instance"]
    ilp, dc = (
        runs[runs.method == method].set_index(keys)[["status", "hit_limit", "cpu_s"]]
        for method in ("ilp", "dc")
    )
    return ilp.add_prefix("ilp_").join(dc.add_prefix("dc_")).reset_index()


def summarise(runs: pd.DataFrame) -> pd.Series:
    runs = runs[runs.ilp_status != "infeasible"]
    ratios = runs.ilp_cpu_s / runs.dc_cpu_s
    return pd.Series(
        {
            "instances": len(runs),
            "ilp_at_limit": runs.ilp_hit_limit.sum(),
            "dc_at_limit": runs.dc_hit_limit.sum(),
            "speedup": vb.geometric_mean_interval(ratios).text(),
            "ten_times_faster": vb.percent_interval((ratios >= 10).sum(), len(runs)).text("%"),
        }
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=5, help="for each type and size")
    parser.add_argument("--nodes", type=int, nargs="+", default=[20, 30])
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parse(parser, instances=1, time_limit=0.5, nodes=[15])
    runs = pd.concat(
        pairs(
            arguments.nodes,
            arguments.instances,
            formulation=formulation,
            solver=solver,
            time_limit=arguments.time_limit,
        )
        for formulation, solver in product(("printed", "tight"), ("cbc", "highs"))
    )
    publish_summary(runs, ["formulation", "solver"], summarise, arguments.out)


if __name__ == "__main__":
    main()
