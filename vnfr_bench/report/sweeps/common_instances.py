"""Means that compare methods: over the same instances for each, and each instance once.

Repeats of a run are not independent evidence about instances. So they are averaged first, and
every interval and test has instances for its sample.
"""

import numpy as np
import pandas as pd

from vnfr_bench.report.statistics import Estimate, Floats, mean_interval
from vnfr_bench.report.sweeps.runs import Columns

AT_A_POINT = ("series", "point")
IN_A_SERIES = ("series",)


def on_common(runs: pd.DataFrame, column: str, within: tuple[str, ...]) -> pd.Series:
    """``column`` on the instances where every run of every method has a value, and else NaN.

    A method that has no value at all within its group is left out, so that it hides no others.
    """
    known = runs[column].notna()
    group = [runs[key] for key in within]
    takes_part = known.groupby([*group, runs["method"]]).transform("any")
    method = runs["method"].where(takes_part)
    is_whole = (known | ~takes_part).groupby(runs["case"]).transform("all")
    has_all = method.groupby(runs["case"]).transform("nunique")
    return runs[column].where(is_whole & (has_all == method.groupby(group).transform("nunique")))


def with_common(runs: pd.DataFrame, within: tuple[str, ...], *columns: str) -> pd.DataFrame:
    return runs.assign(**{column: on_common(runs, column, within) for column in columns})


def tried_by_all(runs: pd.DataFrame) -> pd.Series:
    """Whether each method of the series has been run on this instance."""
    methods = runs["method"].groupby(runs["series"]).transform("nunique")
    return runs["method"].groupby(runs["case"]).transform("nunique") == methods


def instance_means(runs: Columns, column: str) -> Floats:
    """Of one method's runs: the mean over the repeats on each instance that has a value."""
    values = np.asarray(runs[column], dtype=float)
    known = ~np.isnan(values)
    _, case = np.unique(np.asarray(runs["case"])[known], return_inverse=True)
    return np.bincount(case, values[known]) / np.bincount(case)


def mean_of(runs: Columns, column: str) -> float:
    means = instance_means(runs, column)
    return float(means.mean()) if means.size else np.nan


def interval_of(runs: Columns, column: str) -> Estimate:
    return mean_interval(instance_means(runs, column))
