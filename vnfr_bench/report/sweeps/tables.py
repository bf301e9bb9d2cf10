"""The tables of results: by point, by method, by pair of methods, and the paper's Table 2."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import get_args

import numpy as np
import pandas as pd

from vnfr_bench.problem import Status
from vnfr_bench.report.formats import Row, Table
from vnfr_bench.report.statistics import (
    SHIFT,
    Estimate,
    Floats,
    Time,
    geometric_mean_interval,
    mean,
    mean_interval,
    shifted_geometric_mean,
)
from vnfr_bench.report.sweeps.runs import (
    Columns,
    groups,
    instance_count,
    interpret,
    median_time,
    methods_of,
    paired,
)

_STATUSES = get_args(Status)
_OPEN_GAPS = ["gap_to_best_pct", "gap_to_bound_pct"]
_SIZES = ["nodes", "arcs", "function_types", "sections"]


def sweep_summary(runs: pd.DataFrame, open_gaps: bool = False) -> pd.DataFrame:
    """A few figures for each point and method, from rows of ``load_runs``.

    ``median_cpu_s`` is NaN where half of the runs or more hit the limit. ``gap_pct`` is the mean
    gap of finished runs to proved optima. Where that leaves out a plan, ``open_gaps`` adds
    ``gap_to_best_pct`` and ``gap_to_bound_pct``: the mean gaps of all plans to the best known plan
    and to the best bound. The column ``series`` is there only if the runs have several.
    """
    runs = interpret(runs)
    axes = runs["axis"].unique()
    rows = []
    for (series, point, method), own in runs.groupby(["series", "point", "method"], sort=False):
        median = median_time(own)
        counts = own["status"].value_counts()
        outcomes = ", ".join(
            f"{counts[status]} {status}" for status in _STATUSES if status in counts
        )
        rows.append((
            series, point, method, outcomes, int(own["at_limit"].sum()),
            median.value if median.exact else math.nan, mean(_finished(own, "gap_pct")),
            *(own[column].mean() for column in _OPEN_GAPS),
        ))  # fmt: skip
    axis = axes[0] if len(axes) == 1 else "point"
    columns = ["series", axis, "method", "runs", "at_limit", "median_cpu_s", "gap_pct"]
    summary = pd.DataFrame(rows, columns=[*columns, *_OPEN_GAPS])
    left_out = runs["complete"] & (runs["gap_pct"].isna() | runs["at_limit"])
    if not (open_gaps and left_out.any()):
        summary = summary.drop(columns=_OPEN_GAPS)
    return summary if runs["series"].nunique() > 1 else summary.drop(columns="series")


def methods_table(runs: pd.DataFrame) -> Table:
    caption = (
        f"SGM is the geometric mean of CPU times, shifted by {SHIFT:g} s. The common instances are "
        "those that every method of the series finished. Over all instances, ≥ marks a lower "
        "bound: some runs were stopped at the limit. Infeasible instances and errors are not timed."
    )
    return Table("methods", "Methods", caption, list(_method_rows(runs)))


def speedups_table(runs: pd.DataFrame) -> Table:
    caption = (
        "The geometric mean of (baseline's CPU time / method's CPU time) over the instances that "
        "both finished, with its 95% bootstrap interval. Pairs with a run at the limit are left "
        "out and counted; where that is the baseline's, the true speed-up is likely larger."
    )
    return Table("speedups", "Paired speed-ups", caption, list(_speedup_rows(runs)))


def points_table(runs: pd.DataFrame) -> Table:
    caption = (
        "The numbers behind the figures. ≥ marks a median that the time limit hides. Gaps and "
        "the shares of backups and of chains that survive are means over finished runs, with 95% "
        "bootstrap intervals. That gap is to proved optima. The cost, and the gaps to the best "
        "known plan and to the best bound, are means over all complete plans."
    )
    rows: list[Row] = []
    for (series, point, method), own in groups(runs, "series", "point", "method"):
        gap = mean_interval(_finished(own, "gap_pct"))
        counts: Counter[str] = Counter(own["status"])
        rows.append({
            "series": series, "point": point, "method": method, "runs": counts.total(),
            **{status: counts[status] for status in _STATUSES},
            "at_limit": int(own["at_limit"].sum()), "median_cpu_s": median_time(own),
            "gaps": gap.count, "gap_pct": gap, **_survival(own),
            "mean_cost": mean(own["cost"][own["complete"]]),
            **{column: mean(own[column]) for column in _OPEN_GAPS},
        })  # fmt: skip
    return Table("points", "Every point", caption, rows)


def model_sizes(runs: pd.DataFrame) -> pd.DataFrame:
    """One row an instance: the sizes that (11) and (12) give, and those of the ``ilp`` model."""
    v, a, f, s = (runs[column] for column in _SIZES)
    sizes = runs.assign(
        variables_11=s * a + s * f * v + f * v + v,
        constraints_12=a + 2 * v + s + v * s + 2 * f * v + 2 * s * a + 3 * v * s * f,
        variables=runs["variables"].where(runs["method"] == "ilp"),
        constraints=runs["constraints"].where(runs["method"] == "ilp"),
    )
    columns = [*_SIZES, "variables_11", "variables", "constraints_12", "constraints"]
    # last() skips what is missing, so it finds the counts of ilp among the instance's runs.
    return sizes.groupby(["series", "point", "instance"], sort=False)[columns].last()


def size_table(runs: pd.DataFrame) -> Table:
    caption = (
        "Variables and constraints by the paper's (11) and (12), beside those of the model that "
        "ilp built: means over the instances of each point. ilp makes no variable that the rules "
        "fix at zero, and places a section's backup for its own function type only. Under "
        "rules=strict, which the formulas do not describe, each leg of a route is a flow."
    )
    means = model_sizes(runs).groupby(["series", "point"], sort=False).mean()
    rows = means.dropna(subset="variables_11").reset_index().to_dict("records")
    return Table("table2_model_size", "Table 2: the size of the model", caption, rows)


def _finished(runs: Columns, column: str) -> Floats:
    values = np.asarray(runs[column], dtype=float)
    return values[np.asarray(runs["in_time"]) & ~np.isnan(values)]


def _survival(runs: Columns) -> dict[str, Estimate]:
    shares = ("survival", "chain_survival")
    return {f"{share}_pct": mean_interval(100 * _finished(runs, share)) for share in shares}


def _method_rows(runs: pd.DataFrame) -> Iterator[Row]:
    for series, group in runs.groupby("series", sort=False):
        methods = methods_of(group)
        finishers = group["method"].where(group["in_time"] & group["timed"])
        common = finishers.groupby(group["instance"]).transform("nunique") == len(methods)
        for method in methods:
            own = group[group["method"] == method]
            timed, shared = own[own["timed"]], own[common.loc[own.index]]
            yield {
                "series": series,
                "method": method,
                "runs": len(own),
                "optimal": int((own["status"] == "optimal").sum()),
                "at_limit": int(own["at_limit"].sum()),
                "errors": int(own["error"].sum()),
                "infeasible": instance_count(own[own["infeasible"]]),
                "common": len(shared),
                "sgm_common_s": shifted_geometric_mean(shared["seconds"]),
                "sgm_all_s": Time(
                    shifted_geometric_mean(timed["seconds"]), exact=not timed["at_limit"].any()
                ),
                "gap_pct": mean_interval(_finished(own, "gap_pct")),
                **_survival(own),
            }


def _speedup_rows(runs: pd.DataFrame) -> Iterator[Row]:
    for series, group in runs.groupby("series", sort=False):
        for baseline, method in combinations(methods_of(group), 2):
            pairs = paired(group, baseline, method)
            both = pairs[~pairs["at_limit_1"] & ~pairs["at_limit_2"]]
            yield {
                "series": series,
                "method": method,
                "baseline": baseline,
                "pairs": len(both),
                "speedup": geometric_mean_interval(both["seconds_1"] / both["seconds_2"]),
                "method_at_limit": int(pairs["at_limit_2"].sum()),
                "baseline_at_limit": int(pairs["at_limit_1"].sum()),
            }
