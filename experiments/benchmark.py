"""CPU time of ilp, dc and paths, side by side on both solvers, on three fixed instances.

The peer is ilp on whichever solver is the faster. Runs are made one at a time, and a run of under
a second is the median of five. An ilp run at the limit makes its ratio a lower bound.
"""

from statistics import geometric_mean, median

import pandas as pd
from study import DATA, options, publish

import vnfr_bench as vb

INSTANCES = ("typeA-30x200", "typeB-30x200", "typeB-50x100")


def measure(name: str, method: str, solver: str, time_limit: float) -> dict[str, object]:
    def run() -> vb.Result:  # read afresh, so that no run profits from another's caches
        instance = vb.read_instance(DATA / f"{name}.json")
        return vb.solve(instance, method, solver=solver, time_limit=time_limit)

    results = [first := run(), *(run() for _ in range(4 if first.cpu_s < 1 else 0))]
    return {
        "instance": name,
        "solver": solver,
        "method": method,
        "status": first.status,
        "cost": first.cost,
        "cpu_s": median(result.cpu_s for result in results),
    }


def speedups(runs: pd.DataFrame) -> pd.DataFrame:
    seconds = runs.pivot(index="instance", columns=["method", "solver"], values="cpu_s")
    peer = seconds["ilp"].min(axis=1)
    return pd.DataFrame(
        {
            "solver": solver,
            "over_peer": geometric_mean(peer / seconds["paths", solver]),
            "over_dc": geometric_mean(seconds["dc", solver] / seconds["paths", solver]),
        }
        for solver in ("cbc", "highs")
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--time-limit", type=float, default=120)
    arguments = parser.parse_args()
    runs = pd.DataFrame(
        measure(name, method, solver, arguments.time_limit)
        for name in INSTANCES
        for solver in ("cbc", "highs")
        for method in ("ilp", "dc", "paths")
    )
    publish(runs, arguments.out)
    publish(speedups(runs), arguments.out, "speedups")


if __name__ == "__main__":
    main()
