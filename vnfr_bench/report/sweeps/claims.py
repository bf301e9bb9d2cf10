"""The paper's claims that sweeps can test: for each, a fixed rule and the function that applies it.

Each function gets the runs of the paper's sweeps under one set of settings.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from vnfr_bench.report.statistics import (
    Estimate,
    Floats,
    bootstrap,
    brief,
    geometric_mean_interval,
    mean_interval,
    percent_interval,
)
from vnfr_bench.report.sweeps.curves import PAPER_GAP_PCT
from vnfr_bench.report.sweeps.runs import paired
from vnfr_bench.report.sweeps.tables import model_sizes

Verdict = Literal["reproduced", "partly", "not reproduced", "undecided"]
Finding = tuple[Verdict, str]
"""The verdict, and the measured figures that it rests on."""

FEWEST_INSTANCES = 20
FEWEST_AT_A_POINT = 5


@dataclass(frozen=True)
class Claim:
    number: int
    text: str
    rule: str
    judge: Callable[[pd.DataFrame], Finding] | None = None
    """None if sweeps cannot test it."""
    about_time: bool = False
    shown_in: tuple[str, ...] = ()
    """The names of the figures and tables of the sweeps that bear on it."""


def _tenfold(runs: pd.DataFrame) -> Finding:
    pairs = paired(runs, "ilp", "dc")
    if len(pairs) < FEWEST_INSTANCES:
        return "undecided", f"Only {len(pairs)} instances were timed with both ilp and dc."
    surely, possibly, ratio = _slower(pairs, factor=10)
    measured = (
        f"The speed-up is {ratio.text('×')} on the {ratio.count} instances that both finished. "
        f"It is tenfold on {surely.text('%')} of all {len(pairs)}."
    )
    if possibly != surely:
        measured += f" Unfinished runs could raise that to {possibly.text('%')}."
    return mostly(surely, possibly), measured


def _small_gap(runs: pd.DataFrame) -> Finding:
    points = _gaps(runs[runs["axis"] == "nodes"])
    gaps = np.concatenate([np.empty(0), *points.values()])
    if len(gaps) < FEWEST_INSTANCES:
        return "undecided", "Too few gaps to proved optima as nodes vary."
    means = [mean_interval(point) for point in points.values()]
    below = sum(mean.value < PAPER_GAP_PCT for mean in means)
    overall = mean_interval(gaps)
    highest = max(means, key=lambda mean: mean.value)
    measured = (
        f"The mean gap is below {PAPER_GAP_PCT}% at {below} of {len(means)} points; the highest is "
        f"{highest.text('%')}. Over all {len(gaps)} instances it is "
        f"{overall.text('%')}; {(gaps >= PAPER_GAP_PCT).sum()} reach {PAPER_GAP_PCT}%, "
        f"the worst with {brief(gaps.max())}%."
    )
    if 2 * below >= len(means):
        return "reproduced" if below == len(means) else "partly", measured
    return "not reproduced" if overall.low > PAPER_GAP_PCT else "undecided", measured


def _denser_is_slower(runs: pd.DataFrame) -> Finding:
    parts = []
    measured = []
    for method in ("ilp", "dc"):
        timed = runs[runs["timed"] & (runs["method"] == method)]
        timed = timed.assign(turn=timed.groupby(["series", "point"]).cumcount())
        dense, sparse = (timed[timed["family"] == family] for family in ("typeB", "typeA"))
        pairs = dense.merge(sparse, on=["axis", "point", "turn"], suffixes=("_1", "_2"))
        if len(pairs) < FEWEST_INSTANCES:
            return (
                "undecided",
                f"Only {len(pairs)} pairs of types A and B were timed with {method}.",
            )
        surely, possibly, ratio = _slower(pairs, factor=1)
        parts.append(holds(surely.low - 50, possibly.high - 50))
        measured.append(
            f"{method}: type B is the slower in {surely.text('%')} of {len(pairs)} pairs; it takes "
            f"{ratio.text('×')} as long in the {ratio.count} that finished."
        )
    return combined(parts), " ".join(measured)


def opposite_trends(runs: pd.DataFrame) -> Finding:
    late = runs[(runs["axis"] == "sections") & (runs["sections"] >= 100)]
    parts = []
    measured = []
    for family, sign in (("A", 1), ("B", -1)):
        points = _gaps(late[late["family"] == f"type{family}"])
        if len(points) < 2:
            return "undecided", f"Too few gaps for type {family} from 100 sections on."
        hundreds = np.array([float(point) for _, point in points]) / 100
        slope = bootstrap(partial(_slope_of_means, hundreds), *points.values())
        parts.append(holds(*sorted([sign * slope.low, sign * slope.high])))
        measured.append(f"type {family} {slope} ({slope.count} instances)")
    text = f"Change of the mean gap, in percentage points per 100 sections: {'; '.join(measured)}."
    return combined(parts), text


def _never_rejects(runs: pd.DataFrame) -> Finding:
    dc = runs[(runs["method"] == "dc") & runs["in_time"]]
    rejects = ~dc["complete"]
    solvable = dc["best"].notna()
    needless = int((rejects & solvable).sum())
    forced = int((rejects & dc["infeasible"]).sum())
    unexplained = int(rejects.sum()) - needless - forced
    share = percent_interval(needless, int(solvable.sum()))
    if not needless and share.count < FEWEST_INSTANCES:
        return "undecided", f"dc finished only {share.count} instances that have a full plan."
    measured = (
        f"dc rejects sections on {needless} of {share.count} instances that have a complete "
        f"plan, or {share.text('%')}. It rejects some on {forced} proved "
        f"infeasible, and on {unexplained} that no method settled."
    )
    if needless:
        return "not reproduced", measured
    return "undecided" if unexplained else "partly" if forced else "reproduced", measured


def _model_size(runs: pd.DataFrame) -> Finding:
    sizes = model_sizes(runs).dropna()
    points = sizes.groupby(["series", "point"]).mean()
    sweeps = [np.log(group) for _, group in points.groupby("series") if len(group) >= 3]
    if not sweeps:
        return "undecided", "No sweep has the size of the ilp model at three points."
    equal = []
    alike = []
    measured = []
    for count, formula in (("variables", 11), ("constraints", 12)):
        shares = 100 * sizes[count] / sizes[f"{count}_{formula}"]
        powers = [np.polyfit(log[f"{count}_{formula}"], log[count], 1)[0] for log in sweeps]
        equal.append(shares.between(90, 110).all())
        alike += [0.8 <= power <= 1.2 for power in powers]
        measured.append(
            f"{count.capitalize()} are {brief(shares.min())}% to {brief(shares.max())}% of "
            f"({formula}), and grow as it does to the power {', '.join(map(brief, powers))}."
        )
    text = f"{' '.join(measured)} (Exact counts on {len(sizes)} instances; one fit a sweep.)"
    if all(equal):
        return "reproduced", text
    return "partly" if 2 * sum(alike) >= len(alike) else "not reproduced", text


def _slower(pairs: pd.DataFrame, factor: float) -> tuple[Estimate, Estimate, Estimate]:
    """How often the first run surely, and possibly, takes ``factor`` times as long as the second.

    Also the ratio of their times, where both finished. An unfinished first run shows no more than
    the time that it spent, and an unfinished second is charged the limit.
    """
    first_cut = pairs["unfinished_1"]
    second_cut = pairs["unfinished_2"]
    ratio = pairs["spent_1"] / pairs["seconds_2"]
    surely = (ratio >= factor) & ~second_cut
    possibly = (ratio >= factor) | first_cut
    return (
        percent_interval(int(surely.sum()), len(pairs)),
        percent_interval(int(possibly.sum()), len(pairs)),
        geometric_mean_interval(ratio[~first_cut & ~second_cut]),
    )


def _gaps(runs: pd.DataFrame) -> Mapping[tuple[str, str], Floats]:
    """The gaps of dc at each (series, point) that has enough of them."""
    known = runs[(runs["method"] == "dc") & runs["gap_pct"].notna()]
    points = known.groupby(["series", "point"], sort=False)["gap_pct"]
    return {point: gaps.to_numpy() for point, gaps in points if len(gaps) >= FEWEST_AT_A_POINT}


def _slope_of_means(x: Floats, *samples: Floats) -> Floats:
    slopes: Floats = np.polyfit(x, [rows.mean(axis=-1) for rows in samples], 1)[0]
    return slopes.round(12)  # a flat line must have no sign


def mostly(surely: Estimate, possibly: Estimate) -> Verdict:
    """For a claim on nearly all instances, from the shares on which it must and may hold."""
    if surely.value >= 90:
        return "reproduced"
    if possibly.high < 50:
        return "not reproduced"
    return "partly" if surely.low >= 50 and possibly.value < 90 else "undecided"


def holds(low: float, high: float) -> bool | None:
    """Whether a quantity in this interval is above zero; None if the interval cannot say."""
    return True if low > 0 else False if high <= 0 else None


def combined(parts: list[bool | None]) -> Verdict:
    if any(parts):
        return "reproduced" if all(parts) else "partly"
    return "not reproduced" if False in parts else "undecided"


_TIMES = ("fig08_cpu_vs_nodes", "fig09_cpu_vs_sections")
_GAP_BY_NODES = "fig10_gap_vs_nodes"
_GAP_BY_SECTIONS = "fig11_gap_vs_sections"
TWO_PARTS = (
    "Reproduced if both parts hold, partly if one does, not reproduced if none does and one is "
    "refuted."
)
CLAIMS = (
    Claim(
        1, "DC-VNFR is almost always at least ten times faster than the ILP.",
        "Reproduced if that is so on 90% of instances. Partly if on fewer, but the interval is "
        "above 50%. Not reproduced if the interval is below 50%. Times are CPU times to a "
        "method's end. A run that hit the limit, gave up or ended in an error is never the faster. "
        "It counts against the verdict in question, unless its time so far settles the matter.",
        _tenfold, about_time=True, shown_in=_TIMES,
    ),
    Claim(
        2, f"The gap of DC-VNFR stays below {PAPER_GAP_PCT}% as nodes vary.",
        "Reproduced if the mean gap is below it at every point, partly if at half of the points. "
        "Otherwise not reproduced if the interval of the overall mean is above it.",
        _small_gap, shown_in=(_GAP_BY_NODES,),
    ),
    Claim(
        3, "Type B takes longer than type A.",
        "Instances of the same size are paired in order. One part for ilp and one for dc: it holds "
        "if the interval of the share of pairs with B slower is above 50%, and is refuted if "
        f"below. {TWO_PARTS}",
        _denser_is_slower, about_time=True, shown_in=_TIMES,
    ),
    Claim(
        4, "Past 100 sections, the gap rises for type A and falls for type B.",
        "A line is fitted to the mean gaps from 100 sections on. One part for each type: it holds "
        "if the slope's interval is on the claimed side of zero, and is refuted if none of it is. "
        f"{TWO_PARTS}",
        opposite_trends, shown_in=(_GAP_BY_SECTIONS,),
    ),
    Claim(
        7, "DC-VNFR never rejects a section.",
        "Not reproduced if it rejects one on an instance that has a complete plan. Partly if it "
        "does so only on instances proved infeasible. Reproduced if it never does.",
        _never_rejects, shown_in=(_GAP_BY_NODES, _GAP_BY_SECTIONS),
    ),
    Claim(
        8, "The size of the model follows (11) and (12).",
        "Reproduced if every count is within 10% of its formula. Otherwise partly if the counts "
        "grow in proportion (a fitted power from 0.8 to 1.2) in half of the fits, one for each "
        "sweep and count. Otherwise not reproduced.",
        _model_size, shown_in=("table2_model_size",),
    ),
)  # fmt: skip
