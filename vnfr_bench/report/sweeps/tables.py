"""The tables of results: by point, by method, of optimal plans, and the paper's Table 2."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import get_args

import pandas as pd

from vnfr_bench.problem import Status
from vnfr_bench.report.statistics import (
    SHIFT,
    Estimate,
    Time,
    shifted_geometric_mean,
)
from vnfr_bench.report.sweeps.common_instances import (
    AT_A_POINT,
    IN_A_SERIES,
    interval_of,
    mean_of,
    tried_by_all,
    with_common,
)
from vnfr_bench.report.sweeps.formats import Row, Table
from vnfr_bench.report.sweeps.runs import (
    Columns,
    groups,
    instance_count,
    interpret,
    median_time,
    methods_of,
)

_STATUSES = get_args(Status)
_OPEN_GAPS = ["gap_to_best_pct", "gap_to_bound_pct"]
_GAPS = ["gap_pct", *_OPEN_GAPS]
_SHARES = ("survival", "chain_survival")
_SIZES = ["nodes", "arcs", "function_types", "sections"]


def sweep_summary(runs: pd.DataFrame, open_gaps: bool = False) -> pd.DataFrame:
    """A few figures for each point and method, from rows of ``load_runs``.

    Gaps are means over the instances of the point on which every method has a full plan in every
    repeat, plans found at the limit included. ``gap_pct`` is to proved optima. ``median_cpu_s`` is
    NaN where half of the runs or more hit the limit, gave up or ended in an error. A run is scored
    by the best plan that it had within its time limit.

    Args:
        runs: Rows of ``load_runs``, or the ``runs`` of a ``SweepResult``.
        open_gaps: Add ``gap_to_best_pct`` and ``gap_to_bound_pct``, the gaps to the best known plan
            and to the best bound, if some plan has no proved optimum beside it.

    Returns:
        A row for each point and method. It has ``series`` only if the runs have several.
    """
    runs = interpret(runs)
    left_out = runs["complete"] & runs["gap_pct"].isna()
    runs = with_common(runs, AT_A_POINT, *_GAPS)
    axes = runs["axis"].unique()
    rows = []
    for (series, point, method), group in runs.groupby(["series", "point", "method"], sort=False):
        median = median_time(group)
        counts = group["status"].value_counts()
        outcomes = ", ".join(
            f"{counts[status]} {status}" for status in _STATUSES if status in counts
        )
        rows.append((
            series, point, method, outcomes, int(group["at_limit"].sum()),
            median.value if median.exact else math.nan, *(mean_of(group, gap) for gap in _GAPS),
        ))  # fmt: skip
    axis = axes[0] if len(axes) == 1 else "point"
    columns = ["series", axis, "method", "runs", "at_limit", "median_cpu_s", "gap_pct"]
    summary = pd.DataFrame(rows, columns=[*columns, *_OPEN_GAPS])
    if not (open_gaps and left_out.any()):
        summary = summary.drop(columns=_OPEN_GAPS)
    return summary if runs["series"].nunique() > 1 else summary.drop(columns="series")


def by_series(
    name: str, title: str, caption: str, rows: Sequence[Row], csv_only: tuple[str, ...] = ()
) -> Table:
    """A table with the column ``series``, which people need only where there are several."""
    is_alone = len({row["series"] for row in rows}) == 1
    return Table(name, title, caption, rows, (*csv_only, *["series"] * is_alone))


def methods_table(runs: pd.DataFrame) -> Table:
    caption = (
        f"SGM is the geometric mean of CPU times, shifted by {SHIFT:g} s. The common instances are "
        "those that every method of the series finished. Over all instances, ≥ marks a lower "
        "bound: some runs hit the limit, gave up or ended in an error, and are charged the limit. "
        "Infeasible instances are not timed. "
        "The gap to proved optima and the survival are each over instances that all methods share."
    )
    return by_series("methods", "Methods", caption, list(_method_rows(runs)))


def optimal_survival_table(runs: pd.DataFrame) -> Table:
    caption = (
        "Over the plans whose cost is a proved optimum, and no others: the mean share of backups "
        "that hold, and of chains without an outage, with 95% intervals. “Least” and “most” are "
        "the extremes of the chains' share among the points. Optimal plans may differ in survival."
    )
    optimal = _in_percent(runs[(runs["gap_pct"] == 0) & runs["chain_survival"].notna()])
    rows: list[Row] = []
    for series, group in optimal.groupby("series", sort=False):
        for method in methods_of(group):
            plans = group[group["method"] == method]
            points = [mean_of(point, "chain_survival") for _, point in plans.groupby("point")]
            rows.append({
                "series": series, "method": method, "instances": plans["case"].nunique(),
                **_survival(plans), "least_pct": min(points), "most_pct": max(points),
            })  # fmt: skip
    return by_series("optimal_survival", "Survival of optimal plans", caption, rows)


def points_table(runs: pd.DataFrame) -> Table:
    caption = (
        "≥ marks a median that unfinished runs hide. Each mean is over the instances of the point "
        "on which all methods have that figure, plans found at the limit included; brackets hold "
        "95% bootstrap intervals. “Gaps” counts the instances in the gap to proved optima."
    )
    runs = _in_percent(runs).assign(mean_cost=runs["cost"].where(runs["complete"]))
    runs = with_common(runs, AT_A_POINT, *_GAPS, *_SHARES, "mean_cost", "shed_loss")
    has_loss = runs["sheds"].any()
    rows: list[Row] = []
    for (series, point, method), group in groups(runs, "series", "point", "method"):
        gap = interval_of(group, "gap_pct")
        counts: Counter[str] = Counter(group["status"])
        rows.append({
            "series": series, "point": point, "method": method, "runs": counts.total(),
            **{status: counts[status] for status in _STATUSES},
            "at_limit": int(group["at_limit"].sum()), "median_cpu_s": median_time(group),
            "gaps": gap.count, "gap_pct": gap, **_survival(group),
            **{column: mean_of(group, column) for column in ("mean_cost", *_OPEN_GAPS)},
            **({"mean_loss": mean_of(group, "shed_loss")} if has_loss else {}),
        })  # fmt: skip
    return by_series("points", "Every point", caption, rows)


def model_sizes(runs: pd.DataFrame) -> pd.DataFrame:
    """One row an instance: the sizes that (11) and (12) give, and those of the ``ilp`` model."""
    nodes, arcs, types, sections = (runs[column] for column in _SIZES)
    sizes = runs.assign(
        variables_11=sections * arcs + sections * types * nodes + types * nodes + nodes,
        constraints_12=arcs
        + 2 * nodes
        + sections
        + nodes * sections
        + 2 * types * nodes
        + 2 * sections * arcs
        + 3 * nodes * sections * types,
        variables=runs["variables"].where(runs["method_name"] == "ilp"),
        constraints=runs["constraints"].where(runs["method_name"] == "ilp"),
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
    built = means["variables"].notna().groupby("series").transform("any").astype(bool)
    rows = means[built].dropna(subset="variables_11").reset_index().to_dict("records")
    return by_series("table2_model_size", "Table 2: the size of the model", caption, rows)


def _in_percent(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(**{share: 100 * runs[share] for share in _SHARES})


def _survival(runs: Columns) -> dict[str, Estimate]:
    return {f"{share}_pct": interval_of(runs, share) for share in _SHARES}


def _method_rows(runs: pd.DataFrame) -> Iterator[Row]:
    runs = _in_percent(runs).assign(finished=runs["timed"] & ~runs["unfinished"])
    runs = with_common(runs, IN_A_SERIES, "gap_pct", *_SHARES)
    is_common = tried_by_all(runs) & runs["finished"].groupby(runs["case"]).transform("all")
    for series, group in runs.groupby("series", sort=False):
        for method in methods_of(group):
            of_method = group[group["method"] == method]
            timed = of_method[of_method["timed"]]
            shared = of_method[is_common.loc[of_method.index]]
            yield {
                "series": series,
                "method": method,
                "runs": len(of_method),
                "optimal": int(of_method["proves"].sum()),
                "failed": int(of_method["failed"].sum()),
                "at_limit": int(of_method["at_limit"].sum()),
                "errors": int(of_method["error"].sum()),
                "infeasible": instance_count(of_method[of_method["infeasible"]]),
                "common": shared["case"].nunique(),
                "sgm_common_s": shifted_geometric_mean(shared["seconds"]),
                "sgm_all_s": Time(
                    shifted_geometric_mean(timed["seconds"]), bool(timed["finished"].all())
                ),
                "gap_pct": interval_of(of_method, "gap_pct"),
                **_survival(of_method),
            }
