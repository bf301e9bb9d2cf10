"""Dolan–Moré performance profiles: how often each method is within a factor of the fastest."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.panels import entitle, grid_shape
from vnfr_bench.report.sweeps.runs import methods_of
from vnfr_bench.report.sweeps.sheet import Margins, legend, sheet


def time_ratios(series: pd.DataFrame) -> pd.DataFrame:
    """For each instance (row) and method (column), its time over that of the fastest method.

    The ratio is infinite where the method ended in an error, at the limit or without a plan, or
    rejected more sections than another run or the library. Infeasible instances are left out,
    and so are those that some method has not yet been run on.
    """
    runs = series[~series["infeasible"]].drop_duplicates(["instance", "method"])
    rejected = runs["rejected"].fillna(0).where(runs["cost"].notna())
    solved = runs["in_time"] & (rejected == rejected.groupby(runs["instance"]).transform("min"))
    solved &= runs["complete"] | runs["best"].isna()
    runs = runs.assign(seconds=runs["seconds"].where(solved, math.inf))
    times = runs.pivot(index="instance", columns="method", values="seconds").dropna()
    return times.div(times.min(axis=1), axis=0).fillna(math.inf)[methods_of(runs)]


def draw_profiles(
    runs: pd.DataFrame, looks: Mapping[str, style.Look], stem: Path
) -> tuple[Path, ...]:
    """One profile for each series."""
    series = [group for _, group in runs.groupby("series", sort=False)]
    ratios = [time_ratios(group) for group in series]
    every = np.concatenate([table.to_numpy(dtype=float).ravel() for table in ratios])
    right = 2 * every[np.isfinite(every)].max(initial=2.0)
    rows, columns = grid_shape(len(series))
    width = 7.0 if columns > 1 else 5.4
    with sheet(width, 1.9, (rows, columns), Margins(0.6, 0.7, 0.45)) as (figure, boxes):
        for group, table, box in zip(series, ratios, boxes, strict=False):
            axes = figure.add_axes(box, xscale="log")
            for method in table.columns if len(table) else ():
                ordered = np.sort(table[method].to_numpy())
                x = np.unique([1.0, *ordered[np.isfinite(ordered)], right])
                share = 100 * np.searchsorted(ordered, x, side="right") / len(ordered)
                axes.step(x, share, where="post", markevery=0.25, ms=4, **looks[method].line)
            entitle(axes, group)
            axes.set(xlim=(0.9, right), ylim=(-3, 103))
            axes.set_xlabel("CPU time, as a multiple of the fastest")
            axes.set_ylabel(f"Solved (% of {len(table)} instances)")
            style.decimal_ticks(axes.xaxis)
        legend(figure, {method: looks[method].line for method in methods_of(runs)})
        return style.save(figure, stem)
