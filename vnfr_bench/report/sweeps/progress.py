"""The cost of the best plan, and the bound, against time on a logarithmic axis."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.report import style
from vnfr_bench.report.sweeps.curves import Looks
from vnfr_bench.report.sweeps.grid import legend
from vnfr_bench.report.sweeps.runs import axis_words, methods_of

MOST_PANELS = 9
_SHORTEST_S = 1e-4
_BEST: dict[str, Any] = {"color": style.GREY, "lw": 3, "alpha": 0.3}


def steps_reported(runs: pd.DataFrame) -> pd.Series:
    return runs["trace"].map(len) + runs["partial_trace"].map(len)


def draw_progress(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """A panel for each of the instances with the most steps of progress."""
    case = ["point", "replicate"]
    steps = steps_reported(runs).groupby([runs[key] for key in case], sort=False).max()
    chosen = set(steps[steps > 0].nlargest(MOST_PANELS).index)
    cases = [case_runs for key, case_runs in runs.groupby(case, sort=False) if key in chosen]
    columns = min(3, len(cases))
    rows = math.ceil(len(cases) / columns)
    with style.figure(7.0 if columns > 1 else 5.4, 1.9 * rows + 1) as figure:
        for index, case_runs in enumerate(cases, 1):
            _draw_case(figure.add_subplot(rows, columns, index), case_runs, looks)
        figure.supylabel("Cost", size=8.5)
        entries = {
            method: looks[method].line | {"linestyle": "-"}
            for method in methods_of(pd.concat(cases))
        }
        if any(case_runs["bound"].notna().any() for case_runs in cases):
            entries["bound"] = {"color": style.GREY, "ls": ":"}
        legend(figure, entries | {"best known plan": _BEST})
        return style.save(figure, stem)


def _draw_case(axes: Axes, runs: pd.DataFrame, looks: Looks) -> None:
    is_repeated = runs["repeat"].groupby(runs["method"]).max() > 0
    times = []
    for run in runs.itertuples():
        end = min(run.wall_s, run.time_limit)
        last = (end, run.cost if run.complete else None)
        time, cost = np.array([*run.full_plans, last], dtype=float).T
        bounds = [(at, bound) for at, _, bound in run.trace]
        bound_time, bound = np.array([*bounds, (run.wall_s, run.bound)], dtype=float).T
        time = time.clip(_SHORTEST_S)
        bound_time = bound_time.clip(_SHORTEST_S)
        times += [*time[~np.isnan(cost)], *bound_time[bound > 0]]
        look: dict[str, Any] = looks[run.method].line | {"linestyle": "-", "ms": 4}
        look |= {"lw": 0.7, "ms": 3, "alpha": 0.7} if is_repeated[run.method] else {}
        axes.step(time, cost, where="post", markevery=[-1], **look)
        axes.step(
            bound_time, np.where(bound > 0, bound, np.nan), ":", where="post", color=look["color"]
        )
    first = runs.iloc[0]
    for best in runs["best_known"].fillna(runs["best"]).dropna().unique():
        axes.axhline(best, **_BEST)
    title = first["point"]
    if first["axis"] not in GIVEN:
        title = f"{axis_words(first['axis'])} {title}, instance {first['replicate']}"
    axes.set_title(style.plain(title, 32), size=8)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set(xlabel="Wall time (s)", xscale="log")
    axes.set_xlim(min(times, default=1) / 2, max(times, default=1) * 2)
    style.decimal_ticks(axes.xaxis, between=(3,))
    axes.tick_params(labelsize=7)
    axes.yaxis.set_major_locator(MaxNLocator(4))
