"""Claim 4, that past 100 sections the gap of dc rises for type A and falls for type B.

The sweeps' ten instances a point are too few to tell. This runs their last three points with more
instances, the first ten being the same, and lets the report judge them by its usual rule.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from study import DENSITY, options, publish

import vnfr_bench as vb

SECTIONS = (100, 150, 200)
KEPT = ["sweep", "value", "replicate", "instance", "method", "status", "cost", "hit_limit"]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=50, help="for each point and type")
    arguments = parser.parse_args()
    settings = vb.Settings(rules="paper", time_limit=60)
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
        points, verdicts = (
            pd.read_csv(Path(results, "tables", f"{table}.csv")) for table in ("points", "verdicts")
        )
    publish(points[points.method == "dc"].dropna(axis=1, how="all"), arguments.out, "points")
    publish(verdicts[verdicts.claim == 4], arguments.out)


if __name__ == "__main__":
    main()
