"""Claim 4, that past 100 sections the gap of dc rises for type A and falls for type B.

The sweeps' ten instances a point are too few to tell. This runs their last three points with more
instances, the first ten being the same, for the report to judge by its usual rule.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from study import DENSITY, options, parse, publish

import vnfr_bench as vb

SECTIONS = (100, 150, 200)
KEPT = ["sweep", "value", "replicate", "instance", "method", "status", "cost", "hit_limit"]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=50, help="for each point and type")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parse(parser, instances=1, time_limit=0.3)
    settings = vb.Settings(rules="paper", time_limit=arguments.time_limit)
    with TemporaryDirectory() as results:
        for name, density in DENSITY.items():
            family = vb.Family(name, nodes=20, density=density)
            sweep = vb.Sweep(
                f"sections_{name}", "sections", SECTIONS, family, arguments.instances,
                methods=["dc", "paths"], settings=settings,
            )  # fmt: skip
            vb.run_sweep(sweep, results)
        publish(vb.load_runs(results)[KEPT], arguments.out, "runs", show=False)
        vb.write_report(results)
        points = pd.read_csv(Path(results, "tables", "points.csv"))
    publish(points[points.method == "dc"].dropna(axis=1, how="all"), arguments.out, "points")


if __name__ == "__main__":
    main()
