"""What each stored run means beside the others: its series, its outcome and its gap."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import Environments, data_frame
from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.report.statistics import Time
from vnfr_bench.report.sweeps.naming import differences, settings_in_full
from vnfr_bench.report.sweeps.primal import primal_gap

Columns = Mapping[str, Any]
"""A data frame, or its columns as arrays."""

_PROBLEM = [
    "instance", "rules", "protection", "scheme", "billing", "unprotectable", "shortage", "budget",
    "growth", "max_utilisation", "max_backups", "years", "move_cost", "vacate",
]  # fmt: skip
"""The columns that decide an optimum. Any method, solver or sweep may prove it."""

_BUILT_IN = ("ilp", "dc", "paths")
_PAPER_SWEEPS = ("nodes_typeA", "nodes_typeB", "sections_typeA", "sections_typeB")
_LATER = {
    "scheme": "function", "chain_survival": math.nan, "gap": 0.0, "best_known": math.nan,
    "best_bound": math.nan, "unprotectable": "fail", "billing": "route", "repeat": 0,
    "shortage": "fail", "budget": math.nan, "growth": 1.0, "loss": math.nan, "loss_bound": math.nan,
    "avoidable": math.nan, "work_limit": math.nan, "patience": math.nan, "max_utilisation": 1.0,
    "max_backups": math.nan, "years": 0.0, "move_cost": math.nan, "vacate": "",
}  # fmt: skip
"""What a table of runs means by lacking these columns, as one of format 1 does."""
_OVER_REPEATS = {"seconds": "median", "at_limit": "any", "gave_up": "any"}
_TICK = 1e-4  # seconds; shorter times, such as 0, have no logarithm worth plotting


def interpret(stored: pd.DataFrame) -> pd.DataFrame:
    """The rows of ``load_runs`` in reading order, with these columns added.

    series      the sweep and its settings; only runs of one series are ever pooled
    point       the value on the sweep's axis, as text
    case        a number for its instance within the series, which methods and repeats share
    problem     a number for its instance and the settings that decide the optimum
    error, at_limit, in_time   how the run ended: exactly one of them holds
    sheds, shed_loss   it is under shortage=shed, and the loss of its plan there
    complete    it has a full plan, the only kind whose cost counts: one that rejects nothing; or
                only what unprotectable=skip excuses; or, if it sheds, loses the least of any run
    claimed     the cost below which, by its word, there is no full plan
    best        the cheapest complete plan of any run of the same problem, or of the library
    floor       the highest bound from either, unless a plan refutes it
    optimum     ``best``, where it is proved
    infeasible  a run proved that the problem has no complete plan, and no run found one
    failed      its problem is not infeasible, yet it has no full plan; if it sheds, none at all
    gave_up     it has no full plan though one is known, so its time says "at least this long"
    timed       its time counts: it is no error, and its problem is not infeasible
    primal_gap  (cost − best) / cost, or 1 without a full plan
    gap_pct     how far a complete plan is above the optimum
    gap_to_best_pct    or above the best known plan: the library's if it has one, else ``best``
    gap_to_bound_pct   or above ``floor``
    """
    runs = stored.reset_index(drop=True)
    runs = runs.assign(**{name: value for name, value in _LATER.items() if name not in runs})
    if "trace" not in runs:
        runs["trace"] = [()] * len(runs)
    runs["point"] = [f"{v:.10g}" if isinstance(v, float) else str(v) for v in runs["value"]]
    for limit in ("budget", "work_limit", "patience", "max_backups", "move_cost"):
        runs[limit] = runs[limit].astype(float).fillna(math.inf)
    runs["vacate"] = runs["vacate"].fillna("")
    _add_series(runs)
    runs["case"], runs["problem"] = number_cases(runs), runs.groupby(_PROBLEM).ngroup()
    _add_outcomes(runs)
    _add_optima(runs)
    return _in_reading_order(runs)


def with_traces(records: Sequence[Record], environments: Environments) -> pd.DataFrame:
    """``interpret`` for records, whose progress a table of runs does not hold."""
    traces = pd.Series([record.trace for record in records], dtype=object)
    return interpret(data_frame(records, environments).assign(trace=traces))


def number_cases(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(["series", "point", "replicate", "instance"]).ngroup()


def methods_of(runs: pd.DataFrame) -> list[str]:
    """The built-in methods first, then the user's."""
    present = set(runs["method"].unique())
    return sorted(present, key=lambda method: (_place(method), method))


def heuristics_of(runs: pd.DataFrame) -> list[str]:
    """The methods that end without a proof of their own accord, or never have a bound."""
    is_own = ~runs["method"].map(_stem).isin(_BUILT_IN)
    unbounded = is_own & runs["bound"].isna().groupby(runs["method"]).transform("all")
    is_content = _is(runs, "feasible") & (runs["in_time"] | unbounded)
    return methods_of(runs[(runs["method"] == "dc") | is_content])


def of_the_paper(runs: pd.DataFrame) -> pd.Series:
    """Whether each run is of one of the paper's four sweeps, under its rules."""
    as_named = runs["sweep"] == runs["axis"] + "_" + runs["family"]
    return runs["sweep"].isin(_PAPER_SWEEPS) & as_named & (runs["rules"] == "paper")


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
    """The median over timed runs, in which one that hit the limit or gave up ranks last."""
    timed = np.asarray(runs["timed"])
    if not timed.any():
        return Time(math.nan)
    seconds = np.asarray(runs["seconds"])[timed]
    cut = np.asarray(runs["at_limit"] | runs["gave_up"])[timed]
    median = float(np.median(np.where(cut, math.inf, seconds)))
    return Time(median) if median < math.inf else Time(float(np.median(seconds)), exact=False)


def paired(runs: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """One row for each instance timed with both methods; columns end in ``_1`` and ``_2``."""
    timed = runs[runs["timed"] & runs["method"].isin((first, second))]
    one, two = (
        timed[timed["method"] == method].groupby("case").agg(_OVER_REPEATS)
        for method in (first, second)
    )
    return one.merge(two, on="case", suffixes=("_1", "_2"))


def _place(method: str) -> tuple[int, list[str | float]]:
    """Numbers within a name count by their value, so that ``rounds=4`` precedes ``rounds=16``."""
    stem = _stem(method)
    parts = re.split(r"(\d+(?:\.\d+)?)", method)
    rank = _BUILT_IN.index(stem) if stem in _BUILT_IN else len(_BUILT_IN)
    return rank, [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _stem(method: str) -> str:
    """Without its parameters, and without the settings that a legend adds."""
    return method.partition(", ")[0].partition("[")[0]


def _is(runs: pd.DataFrame, *statuses: str) -> pd.Series:
    return runs["status"].isin(statuses)


def _add_series(runs: pd.DataFrame) -> None:
    runs["settings"], runs["series"] = settings_in_full(runs), runs["sweep"].astype(object)
    for sweep, own in runs.groupby("sweep"):
        if own["variant"].nunique() > 1:
            runs.loc[own.index, "series"] = sweep + " (" + differences(own) + ")"


def _add_outcomes(runs: pd.DataFrame) -> None:
    runs["error"] = _is(runs, "error")
    runs["at_limit"] = ~runs["error"] & (runs["hit_limit"] | _is(runs, "timeout"))
    runs["in_time"] = ~runs["error"] & ~runs["at_limit"]
    runs["seconds"] = runs["cpu_s"].fillna(runs["wall_s"]).clip(lower=_TICK)  # if it was killed
    is_whole, has_plan = _is(runs, "optimal", "feasible"), runs["cost"].notna()
    runs["sheds"] = runs["shortage"] == "shed"
    loss = runs["shed_loss"] = runs["loss"].mask(is_whole, 0).where(runs["sheds"] & has_plan)
    is_safest = _same(loss, loss.groupby(runs["problem"]).transform("min"))
    runs["complete"] = has_plan & (is_whole | (runs["avoidable"] == 0) | is_safest)


def _add_optima(runs: pd.DataFrame) -> None:
    problem, cost = runs["problem"], runs["cost"].where(runs["complete"])
    best = runs["best"] = np.fmin(cost.groupby(problem).transform("min"), runs["best_known"])
    # A bound that comes with rejections or with shedding speaks only of plans like its own.
    is_general = runs["complete"] | ~(_is(runs, "error", "partial") | runs["sheds"])
    runs["claimed"] = cost.where(_is(runs, "optimal"), runs["bound"].where(is_general))
    claimed, known = _unrefuted(runs["claimed"], best), _unrefuted(runs["best_bound"], best)
    runs["floor"] = np.fmax(claimed.groupby(problem).transform("max"), known)
    is_least = ~runs["sheds"] | _same(runs["loss_bound"], runs["shed_loss"])
    is_proof = _is(runs, "optimal") | (_is(runs, "partial") & is_least & (claimed == best))
    proved = (is_proof & _same(cost, best)).groupby(problem).transform("any")
    runs["optimum"] = best.where(proved | (known == best))
    refused = _is(runs, "infeasible").groupby(problem).transform("any")
    runs["infeasible"] = refused & best.isna()
    runs["failed"] = ~(runs["complete"] | runs["shed_loss"].notna() | runs["infeasible"])
    runs["gave_up"] = runs["in_time"] & ~runs["complete"] & best.notna()
    runs["timed"] = ~runs["error"] & ~runs["infeasible"]
    runs["primal_gap"] = primal_gap(cost, best)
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
    order = ["axis", "series", "place", "point", "rank", "replicate", "repeat"]
    return runs.loc[keys.sort_values(order).index].reset_index(drop=True)
