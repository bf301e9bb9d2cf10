"""How time and memory grow, up to 1,000 nodes and 10,000 sections, under strict rules.

Networks have about ten links at a node, ten sections for each node and 20 function types. Each run
has a process of its own, whose memory is sampled together with its solver's. Once ilp or dc runs
out of time, it skips the larger sizes.
"""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
from study import options, publish

import vnfr_bench as vb

DENSITIES = {12: 0.8, 25: 0.4, 50: 0.2, 100: 0.1, 200: 0.05, 500: 0.02, 1000: 0.01}


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def run(nodes: int, method: str, time_limit: float) -> dict[str, object]:
    family = vb.Family(
        nodes=nodes, density=DENSITIES[nodes], sections=10 * nodes, function_types=20
    )
    vb.solve(vb.generate())  # so that no timing pays for imports
    instance, generate_s = timed(vb.generate, family)
    result = vb.solve(instance, method, time_limit=time_limit, explain=False)
    has_gap = result.cost is not None and result.bound is not None
    return {
        "nodes": nodes,
        "sections": family.sections,
        "method": method,
        "status": result.status,
        "hit_limit": result.hit_limit,
        "cost": result.cost,
        "gap_pct": 100 * (result.cost / result.bound - 1) if has_gap else None,
        "cpu_s": result.cpu_s,
        "generate_s": generate_s,
        "check_s": timed(vb.check, instance, result.plan)[1],
        "replay_s": timed(vb.replay, instance, result.plan)[1],
    }


def measure(*arguments: object) -> dict[str, object]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        worker = psutil.Process(pool.submit(_own_id).result())
        future, peak = pool.submit(run, *arguments), 0
        while not future.done():
            with suppress(psutil.Error):
                # A child that has not yet become the solver would count its parent twice.
                solvers = [child for child in worker.children() if child.name() != worker.name()]
                peak = max(peak, sum(p.memory_info().rss for p in (worker, *solvers)))
            time.sleep(0.05)
        return future.result() | {"peak_mb": round(peak / 1e6)}


def _own_id() -> int:
    return psutil.Process().pid


def draw(table: pd.DataFrame, out: Path) -> None:
    from vnfr_bench.report import style

    with style.figure() as figure:
        panels = {"cpu_s": "CPU time (s)", "peak_mb": "Peak memory, with the solver (MB)"}
        for axes, (column, label) in zip(figure.subplots(1, 2), panels.items(), strict=True):
            for method, runs in table.groupby("method", sort=False):
                look, cut = style.LOOKS[method], runs[runs.hit_limit]
                axes.plot(runs.sections, runs[column], label=method, **look.line)
                axes.plot(cut.sections, cut[column], look.marker, color=look.color, mfc="white")
            axes.plot([], [], "o", color=style.GREY, mfc="white", label="stopped at the limit")
            axes.set(xscale="log", yscale="log", ylabel=label)
            axes.set_xlabel("Sections (ten for each node)")
            style.decimal_ticks(axes.xaxis)
            style.decimal_ticks(axes.yaxis)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        style.save(figure, out / "scaling")


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--largest", type=int, default=1000, help="nodes")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--last-time-limit", type=float, default=300, help="for 1,000 nodes")
    arguments = parser.parse_args()
    rows = []
    for method in ("ilp", "dc", "paths"):
        for nodes in (size for size in DENSITIES if size <= arguments.largest):
            limit = arguments.last_time_limit if nodes == 1000 else arguments.time_limit
            rows.append(measure(nodes, method, limit))
            if rows[-1]["hit_limit"] and method != "paths":
                break
    publish(table := pd.DataFrame(rows), arguments.out)
    draw(table, arguments.out)


if __name__ == "__main__":
    main()
