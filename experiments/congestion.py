"""paths beside ilp where bandwidth is so scarce that most arcs in use fill up."""

import pandas as pd
from study import options, publish

import vnfr_bench as vb

SIZES = [  # nodes, density, sections, bandwidth; rates are 1 to 20
    (12, 0.5, 30, (15, 40)),
    (15, 0.4, 80, (20, 50)),
    (15, 0.8, 60, (10, 25)),
    (20, 0.3, 50, (30, 70)),
    (20, 0.8, 100, (10, 30)),
    (30, 0.2, 80, (30, 80)),
]
MODES = [("strict", "dedicated"), ("paper", "dedicated"), ("strict", "scenario")]


def compare(size: tuple, rules: str, protection: str, **settings: object) -> dict[str, object]:
    nodes, density, sections, bandwidth = size
    family = vb.Family(
        nodes=nodes, density=density, sections=sections, ranges={"bandwidth": bandwidth}
    )
    row = {"nodes": nodes, "sections": sections, "bandwidth": "-".join(map(str, bandwidth))}
    row |= {"rules": rules, "protection": protection}
    for method in ("ilp", "paths"):
        result = vb.solve(
            vb.generate(family), method, rules=rules, protection=protection, **settings
        )
        row |= {
            f"{method}_{key}": getattr(result, key) for key in ("status", "cost", "bound", "cpu_s")
        }
    return row | {"paths_over_ilp": row["paths_cpu_s"] / row["ilp_cpu_s"]}


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args()
    settings = {"solver": arguments.solver, "time_limit": arguments.time_limit, "explain": False}
    rows = [compare(size, *mode, **settings) for size in SIZES for mode in MODES]
    publish(pd.DataFrame(rows), arguments.out)


if __name__ == "__main__":
    main()
