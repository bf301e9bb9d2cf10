"""Adds to the table of runs the columns that every figure and table uses. See ``interpret``."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.harness.store.method_columns import PREFIXES
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import Environments, data_frame
from vnfr_bench.report.statistics import Time
from vnfr_bench.report.sweeps.choices import USUAL, Choices
from vnfr_bench.report.sweeps.outcomes import add_outcomes
from vnfr_bench.report.sweeps.setting_names import differences, settings_in_full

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
    "best_loss": math.nan, "best_loss_bound": math.nan, "cost_in_time": math.nan,
    "loss_in_time": math.nan,
}  # fmt: skip
"""What a table of runs means by lacking these columns, as one of format 1 does."""
_OVER_REPEATS = {"seconds": "median", "spent": "median", "unfinished": "any"}


def interpret(stored: pd.DataFrame, choices: Choices = USUAL) -> pd.DataFrame:
    """The rows of ``load_runs`` in reading order, with these columns added.

    ``method`` becomes the label, and ``status`` and ``cost`` those of the plan that counts.

    method_name, method_place   the method's true name, and its place in the chosen order
    series      the sweep and its settings; only runs of one series are ever pooled
    point       the value on the sweep's axis, as text
    case        a number for its instance within the series, which methods and repeats share
    problem     a number for its instance and the settings that decide the optimum
    error, at_limit, in_time   how the run ended: exactly one of them holds
    killed      it did not return
    overran, late   it ended after the allowance; and so the plan that it returned does not count
    returned_status, returned_cost, returned_loss   as stored, however late; the cost of a full plan
    sheds, shed_loss, least_loss   it is under shortage=shed; its loss there; the least known
    complete    it has a full plan, the only kind whose cost counts: one that rejects nothing; or
                only what unprotectable=skip excuses; or, if it sheds, loses the least known
    claimed     the cost below which, by its word, there is no full plan
    best        the cheapest complete plan of any run of the same problem, or of the library
    floor       the highest bound from either, unless a plan refutes it
    optimum     ``best``, where it is proved
    proves      it proved that, in time
    infeasible  a run proved that the problem has no complete plan, and no run found one
    failed      its problem is not infeasible, yet it has no full plan; if it sheds, none at all
    timed       its time counts: its problem is not infeasible
    gave_up     it ended in time without a full plan
    unfinished  it gave up, or ended at the limit or in an error
    spent, seconds   its CPU time; and the same, but at least the limit if it is unfinished
    full_plans  the wall time and the cost of each that it had in time
    quality, to_quality   a share above ``best``, and the wall time to get there, or infinity
    primal_gap  (cost − best) / cost, or 1 without a full plan
    gap_pct     how far a complete plan is above the optimum
    gap_to_best_pct    or above the best known plan: the library's if it has one, else ``best``
    gap_to_bound_pct   or above ``floor``
    """
    runs = stored.loc[:, ~stored.columns.str.startswith(PREFIXES)].reset_index(drop=True)
    runs = runs.assign(**{name: value for name, value in _LATER.items() if name not in runs})
    _add_missing_traces(runs)
    runs["point"] = [
        f"{value:.10g}" if isinstance(value, float) else str(value) for value in runs["value"]
    ]
    for limit in ("budget", "work_limit", "patience", "max_backups", "move_cost"):
        runs[limit] = runs[limit].astype(float).fillna(math.inf)
    runs["vacate"] = runs["vacate"].fillna("")
    _add_series(runs)
    runs["case"] = number_cases(runs)
    runs["problem"] = runs.groupby(_PROBLEM).ngroup()
    add_outcomes(runs, choices.quality)
    runs["method_name"] = runs["method"]
    runs["method_place"] = runs["method"].map(choices.place)
    runs["method"] = runs["method"].map(choices.shown(runs["method"].unique())).astype(object)
    return _in_reading_order(runs)


def with_traces(
    records: Sequence[Record], environments: Environments, choices: Choices = USUAL
) -> pd.DataFrame:
    """``interpret`` for records, whose progress a table of runs does not hold."""
    traces = {
        name: pd.Series([getattr(record, name) for record in records], dtype=object)
        for name in ("trace", "partial_trace")
    }
    return interpret(data_frame(records, environments).assign(**traces), choices)


def number_cases(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(["series", "point", "replicate", "instance"]).ngroup()


def methods_of(runs: pd.DataFrame) -> list[str]:
    """In the chosen order; then the built-in methods, and then the user's."""
    present = set(zip(runs["method_place"], runs["method_name"], runs["method"], strict=True))
    keys = [(place, _place(name), _place(label), label) for place, name, label in present]
    return list(dict.fromkeys(label for *_, label in sorted(keys)))


def heuristics_of(runs: pd.DataFrame) -> list[str]:
    """The methods that end without a proof of their own accord, or never have a bound."""
    is_users = ~runs["method_name"].map(_stem).isin(_BUILT_IN)
    unbounded = is_users & runs["bound"].isna().groupby(runs["method"]).transform("all")
    ends_unproved = (runs["status"] == "feasible") & (runs["in_time"] | unbounded)
    return methods_of(runs[(runs["method_name"] == "dc") | ends_unproved])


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
    """The median over timed runs, in which an unfinished one ranks last."""
    timed = np.asarray(runs["timed"])
    if not timed.any():
        return Time(math.nan)
    seconds = np.asarray(runs["seconds"])[timed]
    cut = np.asarray(runs["unfinished"])[timed]
    median = float(np.median(np.where(cut, math.inf, seconds)))
    return Time(median) if median < math.inf else Time(float(np.median(seconds)), exact=False)


def paired(runs: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """One row for each instance timed with both methods; columns end in ``_1`` and ``_2``."""
    timed = runs[runs["timed"] & runs["method"].isin((first, second))]
    of_first, of_second = (
        timed[timed["method"] == method].groupby("case").agg(_OVER_REPEATS)
        for method in (first, second)
    )
    return of_first.merge(of_second, on="case", suffixes=("_1", "_2"))


def _place(method: str) -> tuple[int, list[str | float]]:
    """Numbers within a name count by their value, so that ``rounds=4`` precedes ``rounds=16``."""
    stem = _stem(method)
    parts = re.split(r"(\d+(?:\.\d+)?)", method)
    rank = _BUILT_IN.index(stem) if stem in _BUILT_IN else len(_BUILT_IN)
    return rank, [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _stem(method: str) -> str:
    """Without its parameters."""
    return method.partition("[")[0]


def _add_missing_traces(runs: pd.DataFrame) -> None:
    """Of a run's progress, a table of runs knows only the plan that it had at the limit."""
    if "trace" not in runs:
        runs["trace"] = pd.Series([()] * len(runs), dtype=object)
    if "partial_trace" not in runs:
        last = zip(runs["time_limit"], runs["cost_in_time"], runs["loss_in_time"], strict=True)
        steps = [
            () if math.isnan(cost) else ((at, cost, np.nan_to_num(loss)),)
            for at, cost, loss in last
        ]
        runs["partial_trace"] = pd.Series(steps, dtype=object)


def _add_series(runs: pd.DataFrame) -> None:
    runs["settings"] = settings_in_full(runs)
    runs["series"] = runs["sweep"].astype(object)
    for sweep, group in runs.groupby("sweep"):
        if group["variant"].nunique() > 1:
            runs.loc[group.index, "series"] = sweep + " (" + differences(group) + ")"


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
