"""The figures over a sweep's axis: CPU time, cost, gaps and survival."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.common_instances import AT_A_POINT, interval_of, on_common
from vnfr_bench.report.sweeps.grid import legend
from vnfr_bench.report.sweeps.panels import Panel, panels
from vnfr_bench.report.sweeps.runs import (
    groups,
    heuristics_of,
    median_time,
    methods_of,
    of_the_paper,
)

PAPER_GAP_PCT = 0.6
"""The paper reports gaps below this as the number of nodes varies."""

Looks = Mapping[str, style.Look]

_DOT = {"one run": {"marker": "o", "ms": 2.6, "mew": 0, "color": style.GREY, "ls": ""}}
_CROSS = {"stopped at the limit": {"marker": "x", "mew": 0.8, "color": style.GREY, "ls": ""}}
_AT_LEAST: dict[str, Any] = {
    "marker": "^",
    "ms": 7,
    "mfc": "white",
    "mew": 1.0,
    "ls": "",
    "zorder": 4,
}
_PAPER_LINE: dict[str, Any] = {"color": style.INK, "lw": 1.0, "ls": (0, (1, 1.5))}
_WIDEST_LINEAR_GAP = 15


def draw_times(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """Figures 8 and 9: each run's CPU time, and the median at each point."""
    methods = methods_of(runs)
    counts = {"instances": runs["instance"].notna(), "infeasible": runs["infeasible"]}
    for method in methods:
        of_method = runs["method"] == method
        counts[f"{method} at limit"] = of_method & runs["at_limit"] & runs["timed"]
        counts[f"{method} gave up"] = of_method & runs["gave_up"]
        counts[f"{method} errors"] = of_method & runs["error"]
    entries = {method: looks[method].line for method in methods} | _DOT
    if (runs["unfinished"] & runs["timed"]).any():
        entries["unfinished, and charged the limit"] = _CROSS["stopped at the limit"]
    with panels(runs, "CPU time (s): median and runs", counts) as (figure, plots):
        plots[0].axes.set_yscale("log")
        for panel in plots:
            for method, of_method in panel.methods(methods):
                panel.dots(
                    of_method[of_method["timed"]], "seconds", looks[method], crossed="unfinished"
                )
                if not _draw_medians(panel, of_method, looks[method]):
                    entries["median is at least this"] = _AT_LEAST | {"color": style.GREY}
            _say_if_empty(panel, panel.runs["timed"], "no run to time")
        seconds = runs.loc[runs["timed"], "seconds"]
        plots[0].axes.set_ylim(
            (seconds.min() / 2, seconds.max() * 2) if len(seconds) else (0.1, 10)
        )
        style.decimal_ticks(plots[0].axes.yaxis)
        legend(figure, entries)
        return style.save(figure, stem)


def draw_gaps(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    """Figures 10 and 11: each heuristic's gap to proved optima, and the mean at each point."""
    methods = heuristics_of(runs)
    runs = runs.assign(gap_pct=runs["gap_pct"].where(runs["method"].isin(methods)))
    known = runs["gap_pct"].notna()
    common = _common(runs, "gap_pct")
    counts = {"instances": runs["instance"].notna(), "infeasible": runs["infeasible"]}
    counts["no proved optimum"] = runs["optimum"].isna() & ~runs["infeasible"]
    for method in methods:
        of_method = runs["method"] == method
        counts[f"{method} rejects"] = of_method & (runs["status"] == "partial") & runs["failed"]
        counts[f"{method} at limit"] = of_method & runs["at_limit"] & runs["timed"]
        counts[f"{method} errors"] = of_method & runs["error"]
    counts["in the means"] = common
    entries = _entries(methods, looks, runs[known])
    with panels(runs, "Gap (%): mean and 95% interval", counts) as (figure, plots):
        for panel in plots:
            _draw_means(panel, methods, "gap_pct", looks, common)
            _say_if_empty(panel, known, "no heuristic plan\nbeside a proved optimum")
            if (of_the_paper(panel.runs) & (panel.runs["axis"] == "nodes")).all():
                panel.axes.axhline(PAPER_GAP_PCT, **_PAPER_LINE)
                entries[f"the paper’s {PAPER_GAP_PCT}%"] = _PAPER_LINE
        scale_gaps(plots[0].axes, "y", runs.loc[known, "gap_pct"])
        legend(figure, entries)
        return style.save(figure, stem)


def draw_open_gaps(
    runs: pd.DataFrame, looks: Looks, stem: Path, column: str, label: str
) -> tuple[Path, ...]:
    """Gaps that need no optimum, of every complete plan."""
    known = runs[column].notna()
    common = _common(runs, column)
    methods = methods_of(runs)
    counts = {"instances": runs["instance"].notna(), "optimum proved": runs["optimum"].notna()}
    counts |= _failures(runs) | {"in the means": common}
    with panels(runs, label, counts) as (figure, plots):
        for panel in plots:
            _draw_means(panel, methods, column, looks, common)
            _say_if_empty(panel, known, "no plan")
        scale_gaps(plots[0].axes, "y", runs.loc[known, column])
        legend(figure, _entries(methods, looks, runs[known]))
        return style.save(figure, stem)


def draw_costs(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    return _draw_amounts(runs, runs["cost"].where(runs["complete"]), "Cost", looks, stem)


def draw_losses(runs: pd.DataFrame, looks: Looks, stem: Path) -> tuple[Path, ...]:
    runs = runs[runs["sheds"]]
    return _draw_amounts(runs, runs["shed_loss"], "Loss", looks, stem)


def _draw_amounts(
    runs: pd.DataFrame, amounts: pd.Series, name: str, looks: Looks, stem: Path
) -> tuple[Path, ...]:
    runs = runs.assign(amount=amounts)
    known = amounts.notna()
    methods = methods_of(runs[known])
    common = _common(runs, "amount")
    counts = {"instances": runs["instance"].notna(), **_failures(runs), "in the means": common}
    with panels(runs, f"{name}: mean and 95% interval", counts) as (figure, plots):
        for panel in plots:
            _draw_means(panel, methods, "amount", looks, common)
            _say_if_empty(panel, known, "no plan")
        plots[0].axes.set_ylim(0, 1.06 * amounts.max() or 1)
        legend(figure, _entries(methods, looks, runs[known]))
        return style.save(figure, stem)


def scale_gaps(axes: Axes, which: str, gaps: pd.Series) -> None:
    """Linear, or logarithmic beyond 1% if some gap is wide."""
    low = gaps.to_numpy().min(initial=0)
    top = gaps.to_numpy().max(initial=PAPER_GAP_PCT)
    if top > _WIDEST_LINEAR_GAP:
        getattr(axes, f"set_{which}scale")("symlog", linthresh=1)
        getattr(axes, f"{which}axis").set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
        axes.set(**{f"{which}lim": (1.5 * low - 0.1, 1.5 * top)})
    else:
        axes.set(**{f"{which}lim": (low - 0.04 * (top - low), top + 0.08 * (top - low))})


def draw_survival(
    runs: pd.DataFrame, looks: Looks, stem: Path, share: str, label: str
) -> tuple[Path, ...]:
    """The column ``share`` of what holds in the replay of every single failure."""
    runs = runs.assign(survival_pct=100 * runs[share])
    known = runs[share].notna()
    common = _common(runs, share)
    methods = methods_of(runs[known])
    counts = {"instances": runs["instance"].notna(), "in the means": common}
    entries = _entries(methods, looks, runs[known])
    with panels(runs, label, counts) as (figure, plots):
        for panel in plots:
            _draw_means(panel, methods, "survival_pct", looks, common)
            _say_if_empty(panel, known, "no plan to replay")
        lowest = min(runs["survival_pct"].min(), 90)
        plots[0].axes.set_ylim(lowest - 0.05 * (100 - lowest), 100 + 0.05 * (100 - lowest))
        legend(figure, entries)
        return style.save(figure, stem)


def _common(runs: pd.DataFrame, column: str) -> pd.Series:
    return on_common(runs, column, AT_A_POINT).notna()


def _failures(runs: pd.DataFrame) -> dict[str, pd.Series]:
    failed = {
        f"{method} failed": runs["failed"] & (runs["method"] == method)
        for method in methods_of(runs)
    }
    return {"infeasible": runs["infeasible"], **failed}


def _entries(
    methods: Sequence[str], looks: Looks, drawn: pd.DataFrame
) -> dict[str, dict[str, Any]]:
    """The legend for the methods, and for the marks of the ``drawn`` runs."""
    entries = {method: looks[method].line for method in methods} | _DOT
    return entries | (_CROSS if drawn["at_limit"].any() else {})


def _draw_medians(panel: Panel, runs: pd.DataFrame, look: style.Look) -> bool:
    """Join the medians that are known, mark those that are lower bounds, and say if all are."""
    timing = runs[["x", "timed", "seconds", "unfinished"]].sort_values("x")
    medians = {x: median_time(group) for x, group in groups(timing, "x")}
    x = np.array(list(medians))
    y = np.array([median.value for median in medians.values()])
    exact = np.array([median.exact for median in medians.values()])
    panel.curve(x, np.where(exact, y, np.nan), look)
    panel.axes.plot(x[~exact], y[~exact], color=look.color, **_AT_LEAST)
    return bool(exact.all())


def _draw_means(
    panel: Panel, methods: Sequence[str], column: str, looks: Looks, counted: pd.Series
) -> None:
    """Every run is a dot, and the means are of those that are ``counted``."""
    for method, runs in panel.methods(methods):
        panel.dots(runs, column, looks[method])
        chosen = runs[["x", "case"]].assign(value=runs[column].where(counted.loc[runs.index]))
        points = dict(groups(chosen.sort_values("x"), "x"))
        x = np.array(list(points))
        means = [interval_of(at_point, "value") for at_point in points.values()]
        value, low, high = np.array([(mean.value, mean.low, mean.high) for mean in means]).T
        panel.axes.vlines(x, low, high, color=looks[method].color, lw=4, alpha=0.3)
        panel.curve(x, value, looks[method])


def _say_if_empty(panel: Panel, drawn: pd.Series, text: str) -> None:
    if not drawn.loc[panel.runs.index].any():
        where = panel.axes.transAxes
        panel.axes.text(0.5, 0.5, text, ha="center", va="center", c=style.GREY, transform=where)
