"""What each stored run means beside the others: its series, its outcome and its gap."""

import math

import numpy as np
import pandas as pd

from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.report.statistics import Time

PROBLEM = ["instance", "rules", "protection", "scheme"]
"""The columns that decide an optimum. Any method, solver or sweep may prove it."""

_BUILT_IN = ("ilp", "dc", "paths")
_LATER = {"scheme": "function", "chain_survival": math.nan, "gap": 0.0}
"""What a table of runs means by lacking these columns, as one of format 1 does."""
_TICK = 1e-4  # seconds; shorter times, such as 0, have no logarithm worth plotting


def interpret(stored: pd.DataFrame) -> pd.DataFrame:
    """The rows of ``load_runs`` in reading order, with these columns added.

    series      the sweep and its settings; only runs of one series are ever pooled
    point       the value on the sweep's axis, as text
    error, at_limit, in_time   how the run ended: exactly one of them holds
    complete    it has a checked plan for every section
    best        the cheapest complete plan of any run of the same problem
    optimum     the same, where a run proved it
    infeasible  a run proved that the problem has no complete plan, and no run found one
    timed       its time counts: it is no error, and its problem is not infeasible
    gap_pct     how far a complete plan is above the optimum
    """
    runs = stored.reset_index(drop=True)
    runs = runs.assign(**{name: value for name, value in _LATER.items() if name not in runs})
    runs["point"] = [f"{v:.10g}" if isinstance(v, float) else str(v) for v in runs["value"]]
    _add_series(runs)
    _add_outcomes(runs)
    _add_optima(runs)
    return _in_reading_order(runs)


def methods_of(runs: pd.DataFrame) -> list[str]:
    """The built-in methods first, then the user's."""
    present = set(runs["method"].unique())
    return [name for name in _BUILT_IN if name in present] + sorted(present - set(_BUILT_IN))


def heuristics_of(runs: pd.DataFrame) -> list[str]:
    """The methods that end without a proof of their own accord."""
    return methods_of(runs[(runs["method"] == "dc") | runs["in_time"] & _is(runs, "feasible")])


def instance_count(runs: pd.DataFrame) -> int:
    return int(runs["instance"].nunique())


def median_time(runs: pd.DataFrame) -> Time:
    """The median over timed runs, in which a run at the limit ranks above all that finished."""
    timed = runs["timed"].to_numpy()
    if not timed.any():
        return Time(math.nan)
    seconds, cut = runs["seconds"].to_numpy()[timed], runs["at_limit"].to_numpy()[timed]
    median = float(np.median(np.where(cut, math.inf, seconds)))
    return Time(median) if median < math.inf else Time(float(np.median(seconds)), exact=False)


def paired(runs: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """One row for each instance timed with both methods; columns end in ``_1`` and ``_2``."""
    timed = runs.loc[runs["timed"], ["series", "instance", "method", "seconds", "at_limit"]]
    one, two = (timed[timed["method"] == method] for method in (first, second))
    return one.merge(two, on=["series", "instance"], suffixes=("_1", "_2"))


def _is(runs: pd.DataFrame, *statuses: str) -> pd.Series:
    return runs["status"].isin(statuses)


def _add_series(runs: pd.DataFrame) -> None:
    limit = runs["time_limit"].map("{:g} s".format).astype(str)
    limit += runs["gap"].map(lambda gap: f", gap={gap:g}" if gap else "").astype(str)
    scheme = ("scheme=" + runs["scheme"] + ", ").mask(runs["scheme"] == "function", "")
    parts = [scheme + runs["protection"], runs["solver"], runs["formulation"], limit]
    runs["settings"] = runs["rules"].str.cat(parts, sep=", ")
    in_sweep = runs.groupby("sweep")["variant"].transform("nunique")
    alike = runs.groupby(["sweep", "settings"])["variant"].transform("nunique")
    runs["detail"] = runs["settings"].mask(alike > 1, runs["settings"] + ", " + runs["variant"])
    runs["series"] = runs["sweep"].mask(in_sweep > 1, runs["sweep"] + " (" + runs["detail"] + ")")


def _add_outcomes(runs: pd.DataFrame) -> None:
    runs["error"] = _is(runs, "error")
    runs["at_limit"] = ~runs["error"] & (runs["hit_limit"] | _is(runs, "timeout"))
    runs["in_time"] = ~runs["error"] & ~runs["at_limit"]
    runs["complete"] = _is(runs, "optimal", "feasible") & runs["cost"].notna()
    runs["seconds"] = runs["cpu_s"].clip(lower=_TICK)


def _add_optima(runs: pd.DataFrame) -> None:
    problem = runs.groupby(PROBLEM).ngroup()
    cost = runs["cost"].where(runs["complete"])
    runs["best"] = cost.groupby(problem).transform("min")
    is_best = pd.Series(map(same_cost, cost, runs["best"]), index=runs.index, dtype=bool)
    proved = (_is(runs, "optimal") & is_best).groupby(problem).transform("any")
    runs["optimum"] = runs["best"].where(proved)
    refused = _is(runs, "infeasible").groupby(problem).transform("any")
    runs["infeasible"] = refused & runs["best"].isna()
    runs["timed"] = ~runs["error"] & ~runs["infeasible"]
    gap = 100 * (cost - runs["optimum"]) / runs["optimum"].where(runs["optimum"] > 0)
    runs["gap_pct"] = gap.mask(is_best & proved, 0.0)


def _in_reading_order(runs: pd.DataFrame) -> pd.DataFrame:
    """Points by their number or, where they are names, by the size of their network."""
    size = runs.groupby(["series", "point"])["nodes"].transform("min")
    keys = runs.assign(
        place=pd.to_numeric(runs["point"], errors="coerce").fillna(size),
        rank=runs["method"].map({method: rank for rank, method in enumerate(methods_of(runs))}),
    )
    order = keys.sort_values(["axis", "series", "place", "point", "rank", "replicate"]).index
    return runs.loc[order].reset_index(drop=True)
