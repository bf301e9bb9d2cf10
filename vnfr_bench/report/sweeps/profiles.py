"""Figures with a curve for each method over all instances: profiles, and the gap against time."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.common_instances import tried_by_all
from vnfr_bench.report.sweeps.curves import Looks, scale_gaps
from vnfr_bench.report.sweeps.grid import Margins, grid_figure, legend
from vnfr_bench.report.sweeps.panels import grid_shape, set_titles
from vnfr_bench.report.sweeps.primal import primal_integrals, steps_of
from vnfr_bench.report.sweeps.progress import steps_reported
from vnfr_bench.report.sweeps.runs import methods_of
from vnfr_bench.report.sweeps.speed import times_to_quality

_TIMES_DRAWN = 200


def time_ratios(series: pd.DataFrame) -> pd.DataFrame:
    """For each case (row) and method (column), its time to quality over the fastest method's.

    It is infinite where the method never got there. Infeasible instances are left out, and so are
    those that some method has not yet been run on.
    """
    times = times_to_quality(series).dropna()
    return times.div(times.min(axis=1), axis=0).fillna(math.inf)


def draw_profiles(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """Dolan and Moré's: how often each method is within a factor of the fastest."""
    ratios = {name: time_ratios(series) for name, series in runs.groupby("series", sort=False)}
    every = np.concatenate([table.to_numpy(dtype=float).ravel() for table in ratios.values()])
    right = 2 * every[np.isfinite(every)].max(initial=2.0)

    def draw(axes: Axes, series: pd.DataFrame) -> None:
        table = ratios[series["series"].iloc[0]]
        for method in table.columns if len(table) else ():
            _draw_share(axes, table[method], table.index, (1.0, right), looks[method])
        axes.set(xscale="log", xlim=(0.9, right), ylim=(-3, 103))
        axes.set_xlabel("Time to get there, as a multiple of the fastest")
        axes.set_ylabel(f"Within {100 * series['quality'].max():g}% (% of {len(table)} instances)")
        style.decimal_ticks(axes.xaxis)

    return _for_each_series(runs, looks, stem, draw)


def draw_quality(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """How often each method's plan is within a gap of the best."""
    cost = runs["cost"].where(runs["complete"])
    gaps = (100 * (cost / runs["best"] - 1)).mask(runs["primal_gap"] == 0, 0).fillna(math.inf)
    counted = tried_by_all(runs) & ~runs["infeasible"]
    finite = gaps[counted & np.isfinite(gaps)]

    def draw(axes: Axes, series: pd.DataFrame) -> None:
        ranked = series[counted.loc[series.index]]
        scale_gaps(axes, "x", finite)
        for method in methods_of(ranked):
            cases = ranked.loc[ranked["method"] == method, "case"]
            _draw_share(axes, gaps[cases.index], cases, (0.0, axes.get_xlim()[1]), looks[method])
        axes.set(ylim=(-3, 103), xlabel="Gap to the best plan (%)")
        axes.set_ylabel(f"Share (% of {ranked['case'].nunique()} instances)")

    return _for_each_series(runs, looks, stem, draw)


def traced(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a primal integral, in the series where some run reported progress."""
    runs = runs[tried_by_all(runs) & primal_integrals(runs).notna()]
    return runs[(steps_reported(runs) > 0).groupby(runs["series"]).transform("any")]


def draw_convergence(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """The mean primal gap against time. The primal integral is the area under it."""

    def draw(axes: Axes, series: pd.DataFrame) -> None:
        steps = [steps_of(run) for run in series.itertuples()]
        limit = series["time_limit"].max()
        earliest = min((times[1] for times, _ in steps if len(times) > 1), default=limit)
        first = min(limit / 10, max(earliest / 2, limit / 1e5))
        grid = np.geomspace(first, limit, _TIMES_DRAWN)
        gaps = pd.DataFrame([gap[np.searchsorted(at, grid, "right") - 1] for at, gap in steps])
        by_case = gaps.groupby([series["method"].to_numpy(), series["case"].to_numpy()]).mean()
        for place, method in enumerate(methods_of(series)):
            marks = (12 * place % 40, 40)
            axes.plot(grid, 100 * by_case.loc[method].mean(), markevery=marks, ms=4,
                      **looks[method].line)  # fmt: skip
        scale_gaps(axes, "y", pd.Series([100.0]))
        axes.set(xscale="log", xlim=(first, limit), xlabel="Wall time (s)")
        axes.set_ylabel(f"Primal gap (%), {series['case'].nunique()} instances")
        style.decimal_ticks(axes.xaxis)

    return _for_each_series(runs, looks, stem, draw)


def _draw_share(
    axes: Axes, values: pd.Series, cases: pd.Series, ends: tuple[float, float], look: style.Look
) -> None:
    """The share of ``values`` up to each x. The repeats on an instance have one weight in all."""
    weights = 1 / values.groupby(np.asarray(cases)).transform("size")
    below = weights.groupby(values.to_numpy()).sum().cumsum() / weights.sum()
    x = np.unique([*ends, *below.index[np.isfinite(below.index)]])
    share = 100 * below.reindex(x, method="ffill").fillna(0).to_numpy()
    axes.step(x, share, where="post", markevery=0.25, ms=4, **look.line)


def _for_each_series(
    runs: pd.DataFrame, looks: Looks, stem: Path, draw: Callable[[Axes, pd.DataFrame], None]
) -> tuple[Path, ...]:
    series = [group for _, group in runs.groupby("series", sort=False)]
    rows, columns = grid_shape(len(series))
    width = 7.0 if columns > 1 else 5.4
    height = 1.9 if columns > 1 else 2.4
    with grid_figure(width, height, (rows, columns), Margins(0.6, 0.7, 0.45)) as (figure, boxes):
        plots = [figure.add_axes(box) for box in boxes[: len(series)]]
        for axes, group in zip(plots, series, strict=True):
            draw(axes, group)
        set_titles(plots, series)
        legend(figure, {method: looks[method].line for method in methods_of(runs)})
        return style.save(figure, stem)
