"""Which figures a set of runs gives, with their names and captions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.curves import draw_gaps, draw_survival, draw_times
from vnfr_bench.report.sweeps.profiles import draw_profiles
from vnfr_bench.report.sweeps.runs import heuristics_of, methods_of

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
_SHARES = {
    "survival": (
        "Survival of backups",
        "Backups that survive (%)",
        "The share of a plan's backups that hold under every single failure that calls on them.",
    ),
    "chain_survival": (
        "Survival of chains",
        "Chains without an outage (%)",
        "The share of chains that no single failure takes down, fatal failures apart.",
    ),
}
_PLANS = "Dots are plans, lines join means of finished runs, and bars are 95% bootstrap intervals."
_PROFILES = (
    "The share of instances that a method finished within a multiple of the fastest method's time "
    "(Dolan–Moré). A run never counts if it hit the limit, failed, or protected fewer sections "
    "than another. Only time is compared: a heuristic's plan may cost more."
)
_KINDS = {
    "cpu": ("CPU time", _TIMES, draw_times),
    "gap": ("Gap to the optimum", _GAPS, draw_gaps),
}


@dataclass(frozen=True)
class Picture:
    """A figure on disk. The first of its files is the PNG."""

    title: str
    caption: str
    files: tuple[Path, ...]


def draw_figures(runs: pd.DataFrame, folder: Path) -> Iterator[Picture]:
    looks = style.looks(methods_of(runs))
    by_axis = dict(list(runs.groupby("axis")))
    others = [(kind, axis) for axis in by_axis for kind in _KINDS]
    for kind, axis in dict.fromkeys([*_PAPER_NUMBERS, *others]):
        if axis not in by_axis:
            continue
        subject, caption, draw = _KINDS[kind]
        name, title = f"{kind}_vs_{axis}", f"{subject} against {axis.replace('_', ' ')}"
        if number := _PAPER_NUMBERS.get((kind, axis)):
            name, title = f"fig{number:02}_{name}", f"Figure {number}: {title}"
        if number or kind == "cpu" or heuristics_of(by_axis[axis]):
            stem = folder / re.sub(r"\W", "_", name)  # the axis comes from a stored file
            yield Picture(title, caption, draw(by_axis[axis], looks, stem))
    for share, (title, label, caption) in _SHARES.items():
        if runs[share].notna().any():
            files = draw_survival(runs, looks, folder / share, share, label)
            yield Picture(title, f"{caption} {_PLANS}", files)
    compared = runs[runs.groupby("series")["method"].transform("nunique") > 1]
    if compared["timed"].any():
        files = draw_profiles(compared, looks, folder / "performance_profiles")
        yield Picture("Performance profiles", _PROFILES, files)
