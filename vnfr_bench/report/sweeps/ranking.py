"""Which method is better: the ranking, the paired tests, and how much repeats of a run differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from vnfr_bench.methods.allowance import ALLOWANCE
from vnfr_bench.report.statistics import Floats, holm, signed_rank_test
from vnfr_bench.report.sweeps.common_instances import (
    IN_A_SERIES,
    instance_means,
    mean_of,
    tried_by_all,
    with_common,
)
from vnfr_bench.report.sweeps.formats import Gap, PValue, Row, Table
from vnfr_bench.report.sweeps.primal import primal_integrals
from vnfr_bench.report.sweeps.runs import groups, median_time, methods_of
from vnfr_bench.report.sweeps.speed import median_to_quality, timing_words
from vnfr_bench.report.sweeps.tables import by_series

MOST_PAIRED = 10
"""With more methods than this, only the first is tested against the others."""

_OVERVIEW = (
    "Methods rank by their share of failed runs, those without a full plan, and then by their "
    "primal gap: (cost − best) / cost, or 100% for a failure, as a mean over all instances. The "
    "primal integral is that gap over the time limit. The gap to the best known plan is a mean "
    "over the common instances, on which no method failed. “Best” counts the runs that reach that "
    "plan, and “reached” those that get to the quality. A run is scored by its best plan within "
    f"the time limit, with an allowance of {ALLOWANCE}. In a median, a run that is unfinished or "
    "never gets there ranks last; ≥ marks a lower bound."
)
_LOSS = (
    " With a budget or shortage=shed, a plan that loses more than the least known has a primal gap "
    "of 100%. Where the whole series is so, the mean loss goes before the primal gap."
)
_PAIRS = (
    "The instances on which the method's plans are better than the rival's, as good, or worse, by "
    "the mean over repeats. Any full plan beats a failure. p is from Wilcoxon's two-sided "
    "signed-rank test on those primal gaps, and Holm's correction covers the pairs of a series."
)
_REPEATS = (
    "Gaps to the best known plan, of each instance's best, average and worst repeat, and the "
    "standard deviation among its repeats: means over the common instances."
)


@dataclass(frozen=True)
class PairedComparison:
    lead: Floats
    """On each instance that both were run on, by how much the first method is the better."""

    @property
    def counts(self) -> dict[str, int]:
        outcomes = {"wins": self.lead > 0, "ties": self.lead == 0, "losses": self.lead < 0}
        return {name: int(found.sum()) for name, found in outcomes.items()}


def overview_table(runs: pd.DataFrame) -> Table:
    runs = runs.assign(integral=primal_integrals(runs).where(tried_by_all(runs)))
    runs = runs.assign(is_best=runs["gap_to_best_pct"] <= 0)
    runs = with_common(runs, IN_A_SERIES, "gap_to_best_pct", "gap_to_bound_pct", "shed_loss")
    has_loss = bool(runs["sheds"].any())
    rows: list[Row] = []
    for series, group in runs.groupby("series", sort=False):
        for method, standing in ranking(group).iterrows():
            of_method = group[group["method"] == method]
            rows.append({
                "series": series,
                "method": str(method),
                "rank": standing["rank"],
                "runs": len(of_method),
                "plans": int(of_method["complete"].sum()),
                "failed": int(of_method["failed"].sum()),
                "best": int(of_method["is_best"].sum()),
                **({"mean_loss": mean_of(of_method, "shed_loss")} if has_loss else {}),
                "common": len(instance_means(of_method, "gap_to_best_pct")),
                "gap_to_best_pct": Gap(mean_of(of_method, "gap_to_best_pct")),
                "gap_to_bound_pct": Gap(mean_of(of_method, "gap_to_bound_pct")),
                "primal_gap_pct": Gap(100 * standing["primal_gap"]),
                "primal_integral_s": mean_of(of_method, "integral"),
                "reached": int(np.isfinite(of_method["to_quality"]).sum()),
                "median_to_quality_s": median_to_quality(of_method),
                "median_cpu_s": median_time(of_method),
            })  # fmt: skip
    caption = f"{_OVERVIEW}{_LOSS * has_loss} {timing_words(runs)}"
    return by_series("overview", "At a glance", caption, rows, ("plans", "gap_to_bound_pct"))


def ranking(series: pd.DataFrame) -> pd.DataFrame:
    """A row for each method, the best first: its ``rank``, and the means that decide it, in turn.

    They are over the instances that all have tried, so a method gains nothing by giving up.
    """
    runs = with_common(series.assign(score=_score(series)), IN_A_SERIES, "shed_loss")
    runs = runs[tried_by_all(runs) & ~runs["infeasible"]]
    columns = {
        "failed": "failed",
        "loss": "shed_loss",
        "primal_gap": "primal_gap",
        "score": "score",
    }
    if not series["sheds"].all():  # or one instance with a budget would outweigh all the others
        del columns["loss"]
    means = pd.DataFrame(
        {
            method: {name: mean_of(of_method, column) for name, column in columns.items()}
            for method, of_method in groups(runs, "method")
        },
        index=list(columns),
    ).T.reindex(methods_of(series))
    keys = [tuple(row) for row in means.astype(float).round(10).fillna(math.inf).to_numpy()]
    ranks = [1 + sum(other < key for other in keys) if len(runs) else math.nan for key in keys]
    return means.assign(rank=ranks).astype(float).sort_values("rank", kind="stable")


def pairs_table(runs: pd.DataFrame) -> Table:
    rows: list[Row] = []
    for series, group in runs[~runs["infeasible"]].groupby("series", sort=False):
        tests = list(_paired_tests(group))
        corrected = holm([p_value for _, p_value in tests])
        rows += [
            {"series": series, **counts, "p": PValue(p_value), "p_holm": PValue(adjusted)}
            for (counts, p_value), adjusted in zip(tests, corrected, strict=True)
        ]
    return by_series("pairs", "Paired tests of quality", _PAIRS, rows)


def repeats_table(runs: pd.DataFrame) -> Table:
    runs = runs[runs["repeat"].groupby(runs["series"]).transform("max") > 0]
    gaps = with_common(runs, IN_A_SERIES, "gap_to_best_pct")
    rows: list[Row] = []
    for series, group in gaps.groupby("series", sort=False):
        for method in ranking(group).index:
            of_method = group[group["method"] == method]
            by_case = of_method.groupby("case")["gap_to_best_pct"].agg(
                ["min", "mean", "max", "std"]
            )
            rows.append({
                "series": series,
                "method": method,
                "repeats": of_method["repeat"].nunique(),
                "failed": int(of_method["failed"].sum()),
                "common": int(by_case["mean"].count()),
                "best_gap_pct": Gap(by_case["min"].mean()),
                "mean_gap_pct": Gap(by_case["mean"].mean()),
                "worst_gap_pct": Gap(by_case["max"].mean()),
                "sd_pct": Gap(by_case["std"].mean()),
            })  # fmt: skip
    return by_series("repeats", "Over repeats", _REPEATS, rows)


def mean_scores(series: pd.DataFrame) -> pd.DataFrame:
    """For each case (row) and method, the mean over repeats. The lesser is the better."""
    return series.assign(score=_score(series)).pivot_table("score", "case", "method")


def compare_pair(scores: pd.DataFrame, method: str, rival: str) -> PairedComparison:
    return PairedComparison((scores[rival] - scores[method]).dropna().to_numpy().round(10))


def _paired_tests(series: pd.DataFrame) -> Iterator[tuple[Row, float]]:
    methods = list(ranking(series).index)
    scores = mean_scores(series)
    for method, rival in combinations(methods, 2):
        if len(methods) > MOST_PAIRED and method != methods[0]:
            break
        found = compare_pair(scores, method, rival)
        yield {"method": method, "rival": rival, **found.counts}, signed_rank_test(found.lead)


def _score(runs: pd.DataFrame) -> pd.Series:
    """What runs are compared by, the lower the better: the primal gap, from 0 to 1.

    Under shedding, a plan that loses more than the least known scores between 1 and 2, in order of
    its loss and then its cost. A failure there scores 3.
    """
    lossy = runs[runs["shed_loss"].notna() & ~runs["complete"]]
    merits = lossy[["problem", "shed_loss", "cost"]].round(9)
    order = merits.groupby(list(merits)).ngroup().groupby(lossy["problem"])
    excess = order.rank(method="dense") / order.transform("nunique")
    excess = excess.reindex(runs.index).astype(float).mask(runs["complete"], 0).fillna(2)
    return runs["primal_gap"] + np.where(runs["sheds"], excess, 0)
