"""Which figures a set of runs gives, with their names and captions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vnfr_bench.report import style
from vnfr_bench.report.curves import draw_gaps, draw_survival, draw_times
from vnfr_bench.report.profiles import draw_profiles
from vnfr_bench.report.runs import heuristics_of, methods_of

_PAPER_NUMBERS = {
    ("cpu", "nodes"): 8,
    ("cpu", "sections"): 9,
    ("gap", "nodes"): 10,
    ("gap", "sections"): 11,
}
_TIMES = (
    "Dots are runs and lines join their medians. A run stopped at the limit is a cross, and ranks "
    "above all that finished; where it hides the median, an open triangle marks a lower bound. "
    "Infeasible instances and errors are counted beneath, and not timed."
)
_GAPS = (
    "(cost − optimum) / optimum, where some method proved the optimum and the heuristic finished "
    "with a complete plan. Dots are instances, lines join means, and bars are 95% bootstrap "
    "intervals. The rows beneath count the instances in each mean, and those left out."
)
_SURVIVAL = (
    "The share of a plan's backups that hold under every single failure that calls on them. Dots "
    "are plans, lines join the means of finished runs, and bars are 95% bootstrap intervals."
)
_PROFILES = (
    "The share of instances that a method finished within a multiple of the fastest method's time "
    "(Dolan–Moré). A run never counts if it hit the limit, failed, or protected fewer sections "
    "than another. Only time is compared: a heuristic's plan may cost more."
)


@dataclass(frozen=True)
class Picture:
    """A figure on disk. The first of its files is the PNG."""

    title: str
    caption: str
    files: tuple[Path, ...]


def draw_figures(runs: pd.DataFrame, folder: Path) -> Iterator[Picture]:
    looks = style.looks(methods_of(runs))
    by_axis = list(runs.groupby("axis"))
    for axis, own in by_axis:
        name, title = _names("cpu", "CPU time", axis)
        yield Picture(title, _TIMES, draw_times(own, looks, folder / name))
    for axis, own in by_axis:
        if ("gap", axis) in _PAPER_NUMBERS or heuristics_of(own):
            name, title = _names("gap", "Gap to the optimum", axis)
            yield Picture(title, _GAPS, draw_gaps(own, looks, folder / name))
    if runs["survival"].notna().any():
        yield Picture("Survival", _SURVIVAL, draw_survival(runs, looks, folder / "survival"))
    compared = runs[runs.groupby("series")["method"].transform("nunique") > 1]
    if compared["timed"].any():
        files = draw_profiles(compared, looks, folder / "performance_profiles")
        yield Picture("Performance profiles", _PROFILES, files)


def _names(kind: str, subject: str, axis: str) -> tuple[str, str]:
    """The stem of a figure's files, and its title."""
    name = re.sub(r"\W", "_", f"{kind}_vs_{axis}")
    title = f"{subject} against {axis.replace('_', ' ')}"
    if number := _PAPER_NUMBERS.get((kind, axis)):
        return f"fig{number:02}_{name}", f"Figure {number}: {title}"
    return name, title
