"""How time and memory grow, up to 1,000 nodes and 10,000 sections, under strict rules.

Networks have about ten links at a node, ten sections for each node and 20 function types. Each run
has a process of its own. Once ilp or dc runs out of time, it skips the larger sizes. Last,
an instance of 10,000 nodes is only generated.
"""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from matplotlib.figure import Figure
from sidecar import measure, peak_mb
from study import BLUE, GREY, INK, ORANGE, options, parse, publish, publish_figure, timed

import vnfr_bench as vb

DENSITIES = {12: 0.8, 25: 0.4, 50: 0.2, 100: 0.1, 200: 0.05, 1000: 0.01}
LOOKS = {"ilp": (BLUE, "s"), "dc": (ORANGE, "o"), "paths": (INK, "D")}


def runs(folder: Path, time_limit: float, largest: int) -> Iterator[dict[str, object]]:
    rivals = {method: {"method": method, "solver": "highs"} for method in ("ilp", "dc")}
    for nodes, density in DENSITIES.items():
        if nodes > largest:
            break
        instance = vb.generate(nodes=nodes, density=density, sections=10 * nodes, function_types=20)
        vb.write_instance(instance, file := folder / f"{nodes}.json")
        for name, settings in (rivals | {"paths": {}}).items():
            row = measure(file, time_limit=time_limit, **settings)
            yield {"nodes": nodes, "sections": 10 * nodes, "method": name} | row
            if row.get("hit_limit", True):
                rivals.pop(name, None)


def generate_only(nodes: int) -> dict[str, object]:
    _, seconds = timed(vb.generate, nodes=nodes, density=10 / nodes, sections=nodes)
    return {"nodes": nodes, "sections": nodes, "generate_s": seconds, "peak_mb": peak_mb()}


def draw(table: pd.DataFrame, out: Path) -> None:
    table = table.dropna(subset="cpu_s")
    figure = Figure((8, 3.8), layout="constrained")
    panels = {"cpu_s": "CPU time (s)", "peak_mb": "Peak memory (MB)"}
    for axes, (column, label) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for method, runs in table.groupby("method", sort=False):
            color, marker = LOOKS[method]
            cut = runs[runs.hit_limit.astype(bool)]
            axes.plot(runs.sections, runs[column], label=method, color=color, marker=marker)
            axes.plot(cut.sections, cut[column], marker, color=color, mfc="white")
        axes.plot([], [], "o", color=GREY, mfc="white", label="stopped at the limit")
        axes.set(xscale="log", yscale="log", xlabel="Sections (ten for each node)", ylabel=label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    publish_figure(figure, out)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--largest", type=int, choices=DENSITIES, default=max(DENSITIES))
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parse(parser, time_limit=0.5, largest=25)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        publish(
            pd.DataFrame([pool.submit(generate_only, 10 * arguments.largest).result()]),
            arguments.out,
            "generate",
        )
    with TemporaryDirectory() as folder:
        table = pd.DataFrame(runs(Path(folder), arguments.time_limit, arguments.largest))
    publish(table.assign(gap_pct=100 * (table.cost / table.bound - 1)), arguments.out)
    draw(table, arguments.out)


if __name__ == "__main__":
    main()
