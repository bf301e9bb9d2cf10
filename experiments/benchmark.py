"""CPU time on easy instances: paths beside ilp, dc, and the paths of the release.

Three fixed instances are solved under strict rules. Under the paper's, so are ten for each of the
last points of its sweeps. Runs are made one at a time. The two versions of paths take turns, and
each one's time is the median over those turns.
"""

from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import pandas as pd
from sidecar import RELEASE, ROOT, measure, released_code
from study import DATA, DENSITY, options, publish

import vnfr_bench as vb

INSTANCES = ("typeA-30x200", "typeB-30x200", "typeB-50x100")
PAPER_POINTS = [(family, *size) for family in DENSITY for size in ((35, 30), (20, 200))]
"""With their nodes and sections."""


def versions(files: list[Path], release: Path, turns: int, **settings: object) -> dict[str, float]:
    """The geometric mean time of each, once both are seen to agree."""
    runs = pd.DataFrame(
        row | {"version": version, "file": file}
        for _ in range(turns)
        for version, code in (("paths", ROOT), (RELEASE, release))
        for file, row in enumerate(measure(files, code, 3 if len(files) == 1 else 1, **settings))
    )
    assert (runs.groupby("file")[["status", "cost"]].nunique(dropna=False) == 1).all(axis=None)
    seconds = runs.groupby(["version", "file"]).cpu_s.median()
    return {version: geometric_mean(seconds[version]) for version in ("paths", RELEASE)}


def strict(name: str, release: Path, turns: int) -> list[dict[str, object]]:
    files, rows = [DATA / f"{name}.json"], []
    (peer,) = measure(files, method="ilp", solver="highs", time_limit=120)
    for solver in ("cbc", "highs"):
        (heuristic,) = measure(files, method="dc", solver=solver, time_limit=120)
        row = {"instances": name, "rules": "strict", "solver": solver}
        row |= {"ilp_on_highs": peer["cpu_s"], "dc": heuristic["cpu_s"]}
        rows.append(row | versions(files, release, turns, solver=solver))
    return rows


def paper(family: str, nodes: int, sections: int, release: Path, turns: int) -> dict[str, object]:
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"{seed}.json") for seed in range(10)]
        for seed, file in enumerate(files, 100):
            drawn = vb.generate(seed=seed, density=DENSITY[family], nodes=nodes, sections=sections)
            vb.write_instance(drawn, file)
        row = {"instances": f"{family}-{nodes}x{sections}", "rules": "paper", "solver": "cbc"}
        return row | versions(files, release, turns, rules="paper")


def main() -> None:
    arguments = options(__doc__).parse_args()
    names, turns = (["detour"], 1) if arguments.quick else (INSTANCES, 3)
    points = [("typeB", 8, 5)] if arguments.quick else PAPER_POINTS
    with released_code(arguments.quick) as release:
        rows = [row for name in names for row in strict(name, release, turns)]
        rows += [paper(*point, release, turns) for point in points]
    publish(runs := pd.DataFrame(rows), arguments.out)
    others = ["ilp_on_highs", "dc", RELEASE]
    ratios = runs[others].div(runs.paths, axis=0).groupby([runs.rules, runs.solver], sort=False)
    publish(ratios.agg(geometric_mean).reset_index(), arguments.out, "speedups")


if __name__ == "__main__":
    main()
