"""What each stored run means beside the others: its series, its outcome and its gap."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from vnfr_bench.harness.axes import GIVEN, LIBRARY
from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.report.statistics import Time

Columns = Mapping[str, Any]
"""A data frame, or its columns as arrays."""

PROBLEM = ["instance", "rules", "protection", "scheme", "billing"]
"""The columns that decide an optimum. Any method, solver or sweep may prove it."""

_BUILT_IN = ("ilp", "dc", "paths")
_LATER = {
    "scheme": "function", "chain_survival": math.nan, "gap": 0.0, "best_known": math.nan,
    "best_bound": math.nan, "unprotectable": "fail", "billing": "route",
}  # fmt: skip
"""What a table of runs means by lacking these columns, as one of format 1 does."""
_TICK = 1e-4  # seconds; shorter times, such as 0, have no logarithm worth plotting


def interpret(stored: pd.DataFrame) -> pd.DataFrame:
    """The rows of ``load_runs`` in reading order, with these columns added.

    series      the sweep and its settings; only runs of one series are ever pooled
    point       the value on the sweep's axis, as text
    error, at_limit, in_time   how the run ended: exactly one of them holds
    complete    it has a checked plan for every section
    best        the cheapest complete plan of any run of the same problem, or of the library
    floor       the highest bound from either, unless a plan refutes it
    optimum     ``best``, where it is proved
    infeasible  a run proved that the problem has no complete plan, and no run found one
    timed       its time counts: it is no error, and its problem is not infeasible
    gap_pct     how far a complete plan is above the optimum
    gap_to_best_pct    or above the best known plan: the library's if it has one, else ``best``
    gap_to_bound_pct   or above ``floor``
    """
    runs = stored.reset_index(drop=True)
    runs = runs.assign(**{name: value for name, value in _LATER.items() if name not in runs})
    if "trace" not in runs:
        runs["trace"] = [()] * len(runs)
    runs["point"] = [f"{v:.10g}" if isinstance(v, float) else str(v) for v in runs["value"]]
    _add_series(runs)
    _add_outcomes(runs)
    _add_optima(runs)
    return _in_reading_order(runs)


def methods_of(runs: pd.DataFrame) -> list[str]:
    """The built-in methods first, then the user's."""
    present = set(runs["method"].unique())
    return sorted(present, key=lambda method: (_place(method), method))


def heuristics_of(runs: pd.DataFrame) -> list[str]:
    """The methods that end without a proof of their own accord."""
    return methods_of(runs[(runs["method"] == "dc") | runs["in_time"] & _is(runs, "feasible")])


def axis_words(axis: str) -> str:
    return axis.rpartition(".")[2].replace("_", " ")


def instance_count(runs: pd.DataFrame) -> int:
    return int(runs["instance"].nunique())


def groups(runs: pd.DataFrame, *keys: str) -> Iterator[tuple[Any, Columns]]:
    """As ``groupby``, in order, but with arrays: hundreds of small frames are slow to make."""
    arrays = {name: runs[name].to_numpy() for name in runs}
    found = runs.groupby(list(keys), sort=False).indices
    for key, rows in sorted(found.items(), key=lambda group: group[1][0]):
        yield key, {name: array[rows] for name, array in arrays.items()}


def median_time(runs: Columns) -> Time:
    """The median over timed runs, in which a run at the limit ranks above all that finished."""
    timed = np.asarray(runs["timed"])
    if not timed.any():
        return Time(math.nan)
    seconds, cut = np.asarray(runs["seconds"])[timed], np.asarray(runs["at_limit"])[timed]
    median = float(np.median(np.where(cut, math.inf, seconds)))
    return Time(median) if median < math.inf else Time(float(np.median(seconds)), exact=False)


def paired(runs: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """One row for each instance timed with both methods; columns end in ``_1`` and ``_2``."""
    timed = runs.loc[runs["timed"], ["series", "instance", "method", "seconds", "at_limit"]]
    one, two = (timed[timed["method"] == method] for method in (first, second))
    return one.merge(two, on=["series", "instance"], suffixes=("_1", "_2"))


def _place(method: str) -> tuple[int, list[str | float]]:
    """Numbers within a name count by their value, so that ``rounds=4`` precedes ``rounds=16``."""
    stem = method.partition(", ")[0]
    parts = re.split(r"(\d+(?:\.\d+)?)", method)
    rank = _BUILT_IN.index(stem) if stem in _BUILT_IN else len(_BUILT_IN)
    return rank, [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _is(runs: pd.DataFrame, *statuses: str) -> pd.Series:
    return runs["status"].isin(statuses)


def _add_series(runs: pd.DataFrame) -> None:
    limit = runs["time_limit"].map("{:g} s".format).astype(str)
    limit += runs["gap"].map(lambda gap: f", gap={gap:g}" if gap else "").astype(str)
    scheme = ("scheme=" + runs["scheme"] + ", ").mask(runs["scheme"] == "function", "")
    problem = runs["rules"] + ", " + scheme + runs["protection"]
    is_usual = (runs["billing"] == "route") | (runs["scheme"] == "failure")
    problem += (", billing=" + runs["billing"]).mask(is_usual, "")
    problem = problem.mask(runs["axis"] == LIBRARY, "as posed")
    runs["settings"] = problem.str.cat([runs["solver"], runs["formulation"], limit], sep=", ")
    in_sweep = runs.groupby("sweep")["variant"].transform("nunique")
    alike = runs.groupby(["sweep", "settings"])["variant"].transform("nunique")
    runs["detail"] = runs["settings"].mask(alike > 1, runs["settings"] + ", " + runs["variant"])
    runs["series"] = runs["sweep"].mask(in_sweep > 1, runs["sweep"] + " (" + runs["detail"] + ")")


def _add_outcomes(runs: pd.DataFrame) -> None:
    runs["error"] = _is(runs, "error")
    runs["at_limit"] = ~runs["error"] & (runs["hit_limit"] | _is(runs, "timeout"))
    runs["in_time"] = ~runs["error"] & ~runs["at_limit"]
    runs["complete"] = _is(runs, "optimal", "feasible") & runs["cost"].notna()
    runs["seconds"] = runs["cpu_s"].fillna(runs["wall_s"]).clip(lower=_TICK)  # if it was killed


def _add_optima(runs: pd.DataFrame) -> None:
    problem = runs.groupby(PROBLEM).ngroup()
    cost = runs["cost"].where(runs["complete"])
    best = runs["best"] = np.fmin(cost.groupby(problem).transform("min"), runs["best_known"])
    is_best = _same(cost, best)
    claimed = cost.where(_is(runs, "optimal"), runs["bound"].mask(_is(runs, "error", "partial")))
    claimed, known = _unrefuted(claimed, best), _unrefuted(runs["best_bound"], best)
    runs["floor"] = np.fmax(claimed.groupby(problem).transform("max"), known)
    proved = (_is(runs, "optimal") & is_best).groupby(problem).transform("any")
    runs["optimum"] = best.where(proved | (known == best))
    refused = _is(runs, "infeasible").groupby(problem).transform("any")
    runs["infeasible"] = refused & best.isna()
    runs["timed"] = ~runs["error"] & ~runs["infeasible"]
    runs["gap_pct"] = _above(cost, runs["optimum"])
    runs["gap_to_best_pct"] = _above(cost, runs["best_known"].fillna(best))
    runs["gap_to_bound_pct"] = _above(cost, runs["floor"])


def _same(costs: pd.Series, others: pd.Series) -> pd.Series:
    return pd.Series(map(same_cost, costs, others), index=costs.index, dtype=bool)


def _unrefuted(bounds: pd.Series, best: pd.Series) -> pd.Series:
    return bounds.mask(bounds > best).mask(_same(bounds, best), best)


def _above(cost: pd.Series, base: pd.Series) -> pd.Series:
    return (100 * (cost - base) / base.where(base > 0)).mask(_same(cost, base), 0.0)


def place_of_points(runs: pd.DataFrame) -> pd.Series:
    """Points go by their number, networks by their size, and other names by their words."""
    size = runs.groupby(["series", "point"])["nodes"].transform("min")
    names = sorted(runs["point"].unique(), key=_place)
    by_name = runs["point"].map({name: rank for rank, name in enumerate(names)})
    number = pd.to_numeric(runs["point"], errors="coerce").mask(runs["axis"].isin(GIVEN))
    are_numbers = number.notna().groupby(runs["series"]).transform("all")
    return number.where(are_numbers, size.where(runs["axis"] == "topology", by_name))


def _in_reading_order(runs: pd.DataFrame) -> pd.DataFrame:
    keys = runs.assign(
        place=place_of_points(runs),
        rank=runs["method"].map({method: rank for rank, method in enumerate(methods_of(runs))}),
    )
    order = keys.sort_values(["axis", "series", "place", "point", "rank", "replicate"]).index
    return runs.loc[order].reset_index(drop=True)
