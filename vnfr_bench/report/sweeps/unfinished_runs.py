"""The table of every run that timed out, was killed or failed."""

from typing import Any

import pandas as pd

from vnfr_bench.methods.allowance import ALLOWANCE
from vnfr_bench.report.sweeps.formats import Exact, Row, Table
from vnfr_bench.report.sweeps.tables import by_series

_OUTCOMES = (
    "error", "killed, no plan", "too late", "timed out, no plan", "no full plan",
    "killed, plan kept", "later plan set aside", "timed out, plan kept",
)  # fmt: skip
"""The gravest first. The first five are failures."""
_CAPTION = (
    "“Cost” is that of the plan that counts: the best that the run had by the time limit, with an "
    f"allowance of {ALLOWANCE}. Runs that work_limit stopped with a plan are not listed, nor are "
    "those that ended in time on an infeasible instance. The gravest come first."
)


def unfinished_runs_table(runs: pd.DataFrame) -> Table:
    is_out_of_work = runs["message"].str.startswith("stopped by work_limit") & ~runs["overran"]
    listed = runs[runs["failed"] | (~runs["in_time"] & ~is_out_of_work)]
    rows: list[Row] = [
        {
            "series": run.series, "point": run.point, "replicate": int(run.replicate),
            "repeat": int(run.repeat), "method": run.method, "outcome": _outcome(run),
            "wall_s": float(run.wall_s), "cost": Exact(float("nan") if run.failed else run.cost),
            "message": run.message, "machine": f"{run.cpu_model} ({run.machine})",
            "environment": run.environment,
        }
        for run in listed.itertuples()
    ]  # fmt: skip
    rows.sort(key=lambda row: _OUTCOMES.index(str(row["outcome"])))
    idle = tuple(column for column in ("replicate", "repeat") if not runs[column].any())
    title = "Runs that timed out, were killed or failed"
    return by_series("unfinished_runs", title, _CAPTION, rows, idle)


def _outcome(run: Any) -> str:
    has_plan = not run.failed and not run.infeasible
    if run.killed:
        return "killed, plan kept" if has_plan else "killed, no plan"
    if run.error:
        return "error"
    if run.late:
        return "later plan set aside" if has_plan else "too late"
    if run.at_limit:
        return "timed out, plan kept" if has_plan else "timed out, no plan"
    return "no full plan"
