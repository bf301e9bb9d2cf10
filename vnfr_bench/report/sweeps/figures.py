"""Which figures a set of runs gives, with their names and captions."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.report import style
from vnfr_bench.report.sweeps import curves, profiles
from vnfr_bench.report.sweeps.instance_figures import MOST_INSTANCES, draw_by_instance
from vnfr_bench.report.sweeps.progress import MOST_PANELS, draw_progress, steps_reported
from vnfr_bench.report.sweeps.runs import axis_words, heuristics_of, methods_of, of_the_paper
from vnfr_bench.report.sweeps.side_by_side import side_by_side
from vnfr_bench.report.sweeps.speed import timing_words

_PAPER_NUMBERS = {
    ("cpu", "nodes"): 8,
    ("cpu", "sections"): 9,
    ("gap", "nodes"): 10,
    ("gap", "sections"): 11,
}
_TIMES = (
    "CPU time to the method's end. Dots are runs and lines join their medians. A run that hit the "
    "limit, gave up or ended in an error is a cross: it is charged the limit, and ranks last. "
    "Where those hide the median, a triangle marks a lower bound. Infeasible instances are counted "
    "beneath, and not timed."
)
_GAPS = (
    "(cost − optimum) / optimum, where some method proved the optimum. Dots are full plans, and "
    "crosses those found at the limit. Lines join means over the instances on which every "
    "heuristic has one, and bars are 95% bootstrap intervals. The rows beneath count instances."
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
_PLANS = "Dots are plans, lines join means over common instances, and bars are 95% intervals."
_PROFILES = (
    "The share of instances on which a method had a good plan within a multiple of the fastest "
    "method's time (Dolan–Moré). A run that never got there, or ended in an error, never counts."
)
_QUALITY = (
    "The share of runs whose plan is within a gap of the best plan known, those found at the limit "
    "included. A curve starts at the share that reach it, and ends short of 100% by the failures."
)
_CONVERGENCE = (
    "The mean of (cost − best) / cost for the best plan that a run has reported so far, which is "
    "100% until it has a full one. The primal integral is the area under it, on linear axes."
)
_COSTS = (
    "Dots are full plans, and crosses those found at the limit. Lines join means over the "
    "instances on which every method has a plan, leaving out a method that has none at that point."
)
_OPEN = "Lines join means over common instances, plans found at the limit included."
_BY_INSTANCE = (
    "The best known plan is the library's where it has one, and else the best of these runs. "
    f"An unfinished run is charged the limit. At most {MOST_INSTANCES} instances are drawn."
)
_PROGRESS = (
    f"The {MOST_PANELS} instances, at most, on which a method reported the most steps of progress. "
    "Solid lines are full plans, and dotted ones bounds. Other methods show only their result."
)
_KINDS: dict[str, tuple[str, str, Callable[..., object]]] = {
    "cpu": ("CPU time", _TIMES, curves.draw_times),
    "gap": ("Gap to the optimum", _GAPS, curves.draw_gaps),
    "cost": ("Cost", _COSTS, curves.draw_costs),
    "loss": ("Loss", f"Weight times rate over what a plan sheds. {_OPEN}", curves.draw_losses),
    "gap_to_best": (
        "Gap to the best known plan",
        f"Some optima are not proved, so the true gaps may be wider. {_OPEN}",
        partial(curves.draw_open_gaps, column="gap_to_best_pct", label="Gap to the best known (%)"),
    ),
    "gap_to_bound": (
        "Gap to the best bound",
        f"Some optima are not proved, so the true gaps may be narrower. {_OPEN}",
        partial(curves.draw_open_gaps, column="gap_to_bound_pct", label="Gap to the bound (%)"),
    ),
}


@dataclass(frozen=True)
class Picture:
    """A figure that has yet to be drawn. ``name`` is the stem of its files."""

    name: str
    title: str
    caption: str
    drawing: Callable[[pd.DataFrame, curves.Looks, Path], object]
    runs: pd.DataFrame
    looks: Mapping[str, style.Look]

    def files(self, folder: Path) -> tuple[Path, Path]:
        return folder / f"{self.name}.png", folder / f"{self.name}.pdf"

    def draw(self, folder: Path) -> None:
        self.drawing(self.runs, self.looks, folder / self.name)


def pictures_of(runs: pd.DataFrame) -> list[Picture]:
    """The paper's figures come first."""
    looks = _looks(runs)
    drawn = runs[~runs["axis"].isin(GIVEN)]
    by_axis = dict(list(drawn.groupby("axis")))
    others = [(kind, axis) for axis in by_axis for kind in _KINDS]
    pictures = [
        _against(kind, axis, by_axis[axis], looks)
        for kind, axis in dict.fromkeys([*_PAPER_NUMBERS, *others])
        if axis in by_axis and _has_something(kind, by_axis[axis])
    ]
    for name, shown in side_by_side(runs):
        is_merged = not looks.keys() >= set(shown["method"])
        pictures += _of_sweep(name, shown, style.looks(methods_of(shown)) if is_merged else looks)
    for share, (title, label, caption) in _SHARES.items():
        if drawn[share].notna().any():
            drawing = partial(curves.draw_survival, share=share, label=label)
            pictures.append(Picture(share, title, f"{caption} {_PLANS}", drawing, drawn, looks))
    compared = runs[runs.groupby("series")["method"].transform("nunique") > 1]
    timely = profiles.traced(runs)
    timing = f"{_PROFILES} {timing_words(runs)}"
    for name, title, caption, draw, shown in (
        ("quality_profiles", "Quality profiles", _QUALITY, profiles.draw_quality, compared),
        ("performance_profiles", "Time profiles", timing, profiles.draw_profiles, compared),
        ("primal_gap", "Primal gap against time", _CONVERGENCE, profiles.draw_convergence, timely),
    ):
        if shown["timed"].any():
            pictures.append(Picture(name, title, caption, draw, shown, looks))
    return pictures


def _looks(runs: pd.DataFrame) -> curves.Looks:
    """A built-in method keeps its look under any label."""
    names = dict(zip(runs["method"], runs["method_name"], strict=True))
    looks = style.looks(names[label] for label in methods_of(runs))
    return {label: looks[name] for label, name in names.items()}


def _has_something(kind: str, runs: pd.DataFrame) -> bool:
    if kind == "gap":
        return bool(heuristics_of(runs) or of_the_paper(runs).any())
    if kind == "loss":
        return bool(runs["shed_loss"].notna().any())
    if kind.startswith("gap_to"):
        return bool((runs[f"{kind}_pct"].notna() & runs["optimum"].isna()).any())
    return kind == "cpu" or bool(runs["complete"].any())


def _against(kind: str, axis: str, runs: pd.DataFrame, looks: curves.Looks) -> Picture:
    subject, caption, drawing = _KINDS[kind]
    words = axis_words(axis)
    name = _stem(f"{kind}_vs_{words}")
    title = f"{subject} against {words}"
    if number := _PAPER_NUMBERS.get((kind, axis)):
        name = f"fig{number:02}_{name}"
        title = f"Figure {number}: {title}" if of_the_paper(runs).any() else title
    return Picture(name, title, caption, drawing, runs, looks)


def _of_sweep(name: str, runs: pd.DataFrame, looks: curves.Looks) -> Iterator[Picture]:
    def picture(kind: str, subject: str, caption: str, drawing: Callable[..., object]) -> Picture:
        return Picture(_stem(f"{name}_{kind}"), f"{name}: {subject}", caption, drawing, runs, looks)

    if runs["axis"].iloc[0] in GIVEN:
        gaps = partial(draw_by_instance, columns=("gap_to_best_pct", "seconds"))
        yield picture("gaps", "gap and time on each instance", _BY_INSTANCE, gaps)
        costs = partial(draw_by_instance, columns=("cost",))
        yield picture("costs", "cost on each instance", "Full plans only.", costs)
    elif runs["variant"].nunique() > 1:
        for kind in ("cpu", "cost", "loss"):
            subject, caption, drawing = _KINDS[kind]
            if _has_something(kind, runs):
                yield picture(f"{kind}_compared", f"{subject} under each setting", caption, drawing)
    if steps_reported(runs).any():
        yield picture("progress", "plan and bound against time", _PROGRESS, draw_progress)


def _stem(name: str) -> str:
    return re.sub(r"[^\w.+-]", "_", name)  # an axis comes from a stored file
