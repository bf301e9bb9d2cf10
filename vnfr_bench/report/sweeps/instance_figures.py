"""The figures of a sweep over given instances: one line an instance, and a mark for each method."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.curves import Looks, scale_gaps
from vnfr_bench.report.sweeps.grid import legend
from vnfr_bench.report.sweeps.runs import methods_of

MOST_INSTANCES = 200
_LABELS = {
    "gap_to_best_pct": "Gap to the best known plan (%)",
    "cost": "Cost",
    "seconds": "CPU time (s)",
}


def draw_by_instance(
    runs: pd.DataFrame, looks: Looks, stem: Path, columns: tuple[str, ...]
) -> tuple[Path, ...]:
    """A plot for each of ``columns``. Between the first two are the runs without a full plan."""
    names = runs["point"].unique()[:MOST_INSTANCES]
    runs = runs[runs["point"].isin(names)]
    methods = methods_of(runs)
    shift = dict(zip(methods, np.linspace(-0.42, 0.42, len(methods) + 2)[1:-1], strict=True))
    runs = runs.assign(
        y=runs["point"].map({name: row for row, name in enumerate(names)})
        + runs["method"].map(shift),
        cost=runs["cost"].where(runs["complete"]),
        seconds=runs["seconds"].mask(runs["error"]),
    )
    is_open = (runs["optimum"].isna() & ~runs["infeasible"]).groupby(runs["point"]).any()
    row_height = min(0.3, 0.1 + 0.02 * len(methods))
    with style.figure(7.0, 1.3 + row_height * max(6, len(names))) as figure:
        widths = [5, 0.7, *[3] * (len(columns) - 1)]
        first, none, *others = figure.subplots(1, len(widths), width_ratios=widths)
        for axes, column in zip((first, *others), columns, strict=True):
            _mark(axes, runs, runs[column], looks)
            _scale(axes, column, runs[column].dropna())
        _mark(none, runs, runs["method"].map(shift).mask(runs["complete"]), looks)
        none.set(xlim=(-0.5, 0.5), xticks=[], xlabel="No full\nplan")
        for axes in (first, none, *others):
            axes.set(ylim=(len(names) - 0.5, -0.5), yticks=[])
            axes.hlines(np.arange(len(names)) - 0.5, 0, 1, style.FAINT, lw=0.4,
                        transform=axes.get_yaxis_transform())  # fmt: skip
        labels = [style.plain(name, 32) + " *" * bool(is_open[name]) for name in names]
        first.set_yticks(range(len(names)), labels, size=7)
        first.tick_params(axis="y", length=0)
        figure.suptitle(style.plain(runs["sweep"].iloc[0], 80), size=9)
        entries = {method: looks[method].line | {"linestyle": ""} for method in methods}
        if runs["at_limit"].any():
            entries["open: at the limit"] = {"marker": "o", "mfc": "w", "c": style.GREY, "ls": ""}
        if is_open.any():
            entries["* no proved optimum"] = {"ls": ""}
        legend(figure, entries)
        return style.save(figure, stem)


def _mark(axes: Axes, runs: pd.DataFrame, x: pd.Series, looks: Looks) -> None:
    for (method, cut), group in runs.groupby(["method", "at_limit"], sort=False):
        look: dict[str, Any] = looks[method].line | {"linestyle": "", "ms": 3.6, "mew": 0.7}
        axes.plot(x.loc[group.index], group["y"], **look, mfc="white" if cut else look["color"])


def _scale(axes: Axes, column: str, values: pd.Series) -> None:
    axes.set_xlabel(_LABELS[column])
    axes.grid(True, axis="x")
    axes.grid(False, axis="y")
    if column == "gap_to_best_pct":
        scale_gaps(axes, "x", values)
    elif len(values) and values.min() > 0:
        margin = max(1.6, 4 * values.min() / values.max())  # room for two ticks
        axes.set(xscale="log", xlim=(values.min() / margin, values.max() * margin))
        style.decimal_ticks(axes.xaxis)
