"""The time that each method takes to reach a good plan, and the tables of speed-ups."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from vnfr_bench.report.statistics import Estimate, Time, geometric_mean_interval
from vnfr_bench.report.sweeps.formats import Row, Table
from vnfr_bench.report.sweeps.runs import methods_of
from vnfr_bench.report.sweeps.tables import by_series

_RATIOS = (
    "The speed-up is the geometric mean of ({rival}'s time / method's time) over the instances on "
    "which either got there, with its 95% bootstrap interval. One that never did is charged the "
    "limit, so the true speed-up is larger where only the method got there, and smaller where "
    "only the {rival} did. “Speedup both” leaves those instances out, and with them the failures."
)


@dataclass(frozen=True)
class SpeedUps:
    """One method against the fastest of its rivals on each instance that all were run on."""

    speedup: Estimate
    """Where either got there. The other is charged the limit."""
    speedup_both: Estimate
    only_method: int
    only_rival: int
    neither: int
    fastest_rivals: Counter[str]

    def cells(self, rival: str) -> Row:
        return {
            "pairs": self.speedup.count, "speedup": self.speedup,
            "only_method": self.only_method, f"only_{rival}": self.only_rival,
            "neither": self.neither, "both": self.speedup_both.count,
            "speedup_both": self.speedup_both,
        }  # fmt: skip


def quality_words(runs: pd.DataFrame) -> str:
    return f"within {100 * runs['quality'].max():.6g}% of the best known"


def timing_words(runs: pd.DataFrame) -> str:
    """What each caption says of the time to quality."""
    safest = ", at the least known loss" * bool(runs["sheds"].any())
    return (
        f"The time to quality is the wall time until a run reported or returned a plan "
        f"{quality_words(runs)}{safest}. A method that reports no progress is timed to its end, "
        "and a killed run to the limit."
    )


def times_to_quality(series: pd.DataFrame) -> pd.DataFrame:
    """The median over repeats, for each case (row) and method. It is infinite for never.

    It is NaN where the method was not run. Infeasible instances are left out.
    """
    runs = series[~series["infeasible"]]
    times = runs.groupby(["case", "method"])["to_quality"].median().unstack()
    return times.reindex(columns=methods_of(series)).astype(float)


def median_to_quality(runs: pd.DataFrame) -> Time:
    """Of one method. Where half of its runs or more never got there, it is a lower bound."""
    runs = runs[~runs["infeasible"]]
    if (median := float(runs["to_quality"].median())) != math.inf:
        return Time(median)
    return Time(float(np.fmin(runs["to_quality"], runs["time_limit"]).median()), exact=False)


class Timings:
    """The methods' times to quality on each instance, from which speed-ups are worked out."""

    def __init__(self, runs: pd.DataFrame) -> None:
        self._times = times_to_quality(runs)
        self._limits = runs.groupby("case")["time_limit"].max()

    def between(self, method: str, rivals: Sequence[str]) -> SpeedUps:
        times = self._times[[method, *rivals]].dropna()
        limit = self._limits[times.index]
        best = times[list(rivals)].min(axis=1)
        got_there = np.isfinite(times[method])
        rival_did = np.isfinite(best)
        ratio = np.fmin(best, limit) / np.fmin(times[method], limit)
        return SpeedUps(
            geometric_mean_interval(ratio[got_there | rival_did]),
            geometric_mean_interval(ratio[got_there & rival_did]),
            int((got_there & ~rival_did).sum()),
            int((rival_did & ~got_there).sum()),
            int((~got_there & ~rival_did).sum()),
            Counter(times.loc[rival_did, list(rivals)].idxmin(axis=1)),
        )


def speedups_table(runs: pd.DataFrame) -> Table:
    rows: list[Row] = []
    for series, timings, methods in _each_series(runs):
        for baseline, method in combinations(methods, 2):
            cells = timings.between(method, [baseline]).cells("baseline")
            rows.append({"series": series, "method": method, "baseline": baseline, **cells})
    caption = f"{timing_words(runs)} {_RATIOS.format(rival='baseline')}"
    return by_series("speedups", f"Speed-ups to a plan {quality_words(runs)}", caption, rows)


def peers_table(runs: pd.DataFrame) -> Table:
    rows: list[Row] = []
    for series, timings, methods in _each_series(runs):
        for method in methods:
            speedups = timings.between(method, [peer for peer in methods if peer != method])
            peers = ", ".join(
                f"{peer} on {count}" for peer, count in speedups.fastest_rivals.most_common()
            )
            rows.append(
                {"series": series, "method": method, **speedups.cells("peer"), "peers": peers}
            )
    caption = (
        f"{timing_words(runs)} On each instance, the peer is the fastest of all the other "
        f"methods. {_RATIOS.format(rival='peer')}"
    )
    title = f"Speed-up over the strongest peer, to a plan {quality_words(runs)}"
    return by_series("strongest_peer", title, caption, rows)


def _each_series(runs: pd.DataFrame) -> Iterator[tuple[str, Timings, list[str]]]:
    for series, group in runs.groupby("series", sort=False):
        if len(methods := methods_of(group)) > 1:
            yield series, Timings(group), methods
