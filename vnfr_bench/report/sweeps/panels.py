"""Figures with one panel for each series: a plot over the sweep's axis, and counts beneath it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vnfr_bench.report import style
from vnfr_bench.report.statistics import Floats
from vnfr_bench.report.sweeps.grid import Margins, grid_figure
from vnfr_bench.report.sweeps.runs import axis_words
from vnfr_bench.report.sweeps.setting_names import differences

Counts = Mapping[str, pd.Series]
"""For each row under the plots, which runs it counts. An instance is counted once at a point."""

_FAMILIES = {"typeA": "Type A", "typeB": "Type B"}
_MOST_POINTS_SIDE_BY_SIDE = 8
# In inches:
_PLOT_HEIGHT = 2.3
_STRIP_GAP = 0.08
_ROW_HEIGHT = 0.14


@dataclass(frozen=True)
class Panel:
    """The plot of one series. ``x`` places each point; ``joined`` is false if they are names."""

    axes: Axes
    runs: pd.DataFrame
    x: Mapping[str, float]
    joined: bool

    @property
    def step(self) -> float:
        """The smallest distance between two points."""
        return float(min(np.diff(sorted(set(self.x.values()))), default=1.0))

    def methods(self, methods: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each method's runs, with ``x`` set a little apart from those of the other methods."""
        names = self.runs["method"].to_numpy()
        places = self.runs["point"].map(self.x).to_numpy()
        present = [method for method in methods if method in names]
        apart = self.step * min(0.12, 0.03 * len(self.x), 0.6 / max(len(present), 1))
        for index, method in enumerate(present):
            of_method = names == method
            shift = (index - (len(present) - 1) / 2) * apart
            yield method, self.runs[of_method].assign(x=places[of_method] + shift)

    def dots(
        self, runs: pd.DataFrame, column: str, look: style.Look, crossed: str = "at_limit"
    ) -> None:
        """One mark a run: a cross where the column ``crossed`` holds, and else a dot."""
        marks = zip(runs["x"], runs[column], runs[crossed], strict=True)
        x, y, cut = np.array(list(dict.fromkeys(marks)), dtype=float).reshape(-1, 3).T
        self.axes.plot(x[cut == 0], y[cut == 0], "o", color=look.color, ms=2.6, mew=0, alpha=0.6)
        if cut.any():
            self.axes.plot(x[cut == 1], y[cut == 1], "x", color=look.color, ms=4.5, mew=0.8)

    def curve(self, x: Floats, y: Floats, look: style.Look) -> None:
        look = look if self.joined else replace(look, linestyle="")
        self.axes.plot(x, y, **look.line, mec="white", mew=0.6, ms=5.5, zorder=3)


@contextmanager
def panels(runs: pd.DataFrame, ylabel: str, counts: Counts) -> Iterator[tuple[Figure, list[Panel]]]:
    """A figure with an empty plot for each series in ``runs``, all on one vertical scale."""
    series = [group for _, group in runs.groupby("series", sort=False)]
    most_points = max(group["point"].nunique() for group in series)
    rows, columns = grid_shape(len(series), wide=most_points > _MOST_POINTS_SIDE_BY_SIDE)
    counts = {name: chosen for name, chosen in counts.items() if chosen.any()}
    strip_height = _ROW_HEIGHT * (len(counts) + 0.4)
    slanted = [
        point for group in series if not _is_numeric(group) for point in group["point"].unique()
    ]
    slant = style.inches_wide(slanted, 7.5, longest=24)
    left = max(0.75, style.inches_wide(counts, 7) + 0.12, 0.8 * slant - 0.15)
    width = min(40.0, max(7.0 if columns > 1 else 5.4, 1.6 + 0.25 * most_points))
    width += max(0, left - 1.2)
    margins = Margins(left, 0.15, 0.45 + 0.6 * slant)
    height = _PLOT_HEIGHT + _STRIP_GAP + strip_height
    with grid_figure(width, height, (rows, columns), margins) as (figure, boxes):
        plots: list[Panel] = []
        for index, (group, (x, y, wide, high)) in enumerate(zip(series, boxes, strict=False)):
            is_first = index % columns == 0
            plot_height = high * _PLOT_HEIGHT / height
            shared = plots[0].axes if plots else None
            axes = figure.add_axes((x, y + high - plot_height, wide, plot_height), sharey=shared)
            axes.set_ylabel(ylabel * is_first)
            axes.xaxis.set_visible(False)
            axes.tick_params(labelleft=is_first)
            plots.append(Panel(axes, group, _positions(group), joined=_is_numeric(group)))
            strip = figure.add_axes((x, y, wide, high * strip_height / height), sharex=axes)
            _draw_counts(strip, plots[-1], counts, named=is_first)
        set_titles([panel.axes for panel in plots], series)
        yield figure, plots


def grid_shape(count: int, wide: bool = False) -> tuple[int, int]:
    """Rows and columns for ``count`` panels."""
    columns = 1 if wide else min(count, 2)
    return math.ceil(count / columns), columns


def set_titles(plots: Sequence[Axes], series: Sequence[pd.DataFrame]) -> None:
    """The family and the sweep, and under them the settings in which the plots differ."""
    firsts = pd.concat([group.iloc[:1] for group in series])
    details = differences(firsts, said=["family"])
    for axes, first, detail in zip(plots, firsts.itertuples(), details, strict=True):
        family = _FAMILIES.get(first.family, first.family)
        name = first.sweep if family in (first.sweep, "files") else f"{family} ({first.sweep})"
        axes.set_title(style.plain(name), pad=15 if any(details) else 6)
        axes.annotate(style.plain(detail, 56), (0.5, 1), (0, 5), xycoords="axes fraction",
                      textcoords="offset points", ha="center", size=7, c=style.GREY)  # fmt: skip


def _is_numeric(series: pd.DataFrame) -> bool:
    return bool(np.isfinite(pd.to_numeric(series["point"].unique(), errors="coerce")).all())


def _positions(series: pd.DataFrame) -> dict[str, float]:
    """Numbers go to scale. Names are evenly spaced, and so are numbers that would crowd."""
    points = series["point"].unique()
    if _is_numeric(series):
        x = np.array(points, dtype=float)
        if (np.diff(x) >= np.ptp(x) / max(12, len(x))).all():
            return dict(zip(points, x, strict=True))
    return {point: index for index, point in enumerate(points)}


def _draw_counts(strip: Axes, panel: Panel, counts: Counts, named: bool) -> None:
    cases = list(zip(panel.runs["point"], panel.runs["replicate"], strict=True))
    for row, chosen in enumerate(counts.values()):
        found = Counter(point for point, _ in set(compress(cases, chosen.loc[panel.runs.index])))
        for point, x in panel.x.items():
            count = str(found[point])
            color = style.INK if found[point] else "#999999"
            strip.text(x, row, count, ha="center", va="center", size=7, c=color, in_layout=False)
    strip.set_yticks(
        range(len(counts) * named), [style.plain(name, 40) for name in counts if named]
    )
    strip.tick_params(axis="y", length=0, labelsize=7)
    strip.set_ylim(len(counts) - 0.3, -0.7)
    strip.grid(False)
    strip.spines["left"].set_visible(False)
    strip.set_xticks(list(panel.x.values()), [style.plain(point, 24) for point in panel.x])
    if not panel.joined:
        for tick in strip.get_xticklabels():
            tick.set(rotation=35, ha="right", rotation_mode="anchor", size=7.5)
    strip.set_xlim(min(panel.x.values()) - panel.step / 2, max(panel.x.values()) + panel.step / 2)
    strip.set_xlabel(style.plain(axis_words(panel.runs["axis"].iloc[0]).capitalize()))
