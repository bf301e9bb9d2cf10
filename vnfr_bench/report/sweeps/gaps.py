"""The tables of gaps that a paper prints: one row an instance, and one row a method."""

import math

import pandas as pd

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.report.formats import Cell, Exact, Gap, Row, Table, Verbatim
from vnfr_bench.report.sweeps.compare import side_by_side
from vnfr_bench.report.sweeps.runs import PROBLEM, median_time, methods_of

_BY_INSTANCE = (
    "Each method's gap in percent to the best known plan, which is the library's where it has one "
    "and else the best of these runs. “Proved” says whether that plan is optimal; if not, the "
    "optimum lies between it and the bound. A gap below zero is a new best. A run without a "
    "complete plan shows its status."
)
_BY_METHOD = (
    "“Best” counts the plans as cheap as the best known, or cheaper. Gaps to that plan and to "
    "the best bound are equal where optima are proved. "
    "They are means over a method's complete plans, those found at the limit included. "
    "Methods with different numbers of plans are averaged over different instances."
)


def gap_tables(runs: pd.DataFrame) -> list[Table]:
    """One for each sweep over given instances."""
    given = side_by_side(runs[runs["axis"].isin(GIVEN)])
    title = "Gaps (%) to the best known plans, in {}"
    return [
        Table(f"{name}_gaps", title.format(name), _BY_INSTANCE, _instance_rows(own))
        for name, own in given
    ]


def overview_table(runs: pd.DataFrame) -> Table:
    rows: list[Row] = []
    for series, group in runs.groupby("series", sort=False):
        for method in methods_of(group):
            own = group[group["method"] == method]
            rows.append({
                "series": series, "method": method, "runs": len(own),
                "plans": int(own["complete"].sum()),
                "best": int((own["gap_to_best_pct"] <= 0).sum()),
                "gap_to_best_pct": Gap(own["gap_to_best_pct"].mean()),
                "gap_to_bound_pct": Gap(own["gap_to_bound_pct"].mean()),
                "median_cpu_s": median_time(own),
            })  # fmt: skip
    return Table("overview", "At a glance", _BY_METHOD, rows)


def _instance_rows(runs: pd.DataFrame) -> list[Row]:
    methods, problem = methods_of(runs), ["point", *PROBLEM]
    is_mixed = len(runs[problem].drop_duplicates()) > runs["point"].nunique()
    rows: list[Row] = []
    for (point, _, *settings), own in runs.groupby(problem, sort=False):
        first = own.iloc[0]
        best = first["best"] if math.isnan(first["best_known"]) else first["best_known"]
        is_proved = same_cost(best, first["optimum"])
        gaps: dict[str, Cell] = {
            run.method: Gap(run.gap_to_best_pct, run.status) for run in own.itertuples()
        }
        rows.append({
            "instance": f"{point} ({', '.join(settings)})" if is_mixed else point,
            "best_known": Exact(best), "bound": Exact(first["floor"]),
            "proved": "infeasible" if first["infeasible"] else "yes" if is_proved else "no",
            **{Verbatim(method): gaps.get(method, Gap(math.nan, "not run")) for method in methods},
        })  # fmt: skip
    return rows
