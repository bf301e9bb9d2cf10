"""Merges the series of one sweep, so that one figure or table can compare their settings."""

from collections.abc import Iterator

import pandas as pd

from vnfr_bench.report.sweeps.runs import number_cases, place_of_points
from vnfr_bench.report.sweeps.setting_names import differences


def side_by_side(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A name and the runs of each sweep. Where settings differ, they extend the method's name."""
    axes = runs.groupby("sweep")["axis"].transform("nunique")
    names = runs["sweep"].mask(axes > 1, runs["sweep"] + "_" + runs["axis"])
    for name, sweep in runs.groupby(names, sort=False):
        yield name, sweep if sweep["series"].nunique() == 1 else _merged(name, sweep)


def _merged(name: str, runs: pd.DataFrame) -> pd.DataFrame:
    merged = runs.assign(method=runs["method"] + ", " + differences(runs), series=name)
    # Another family or seed draws other instances, which go together by their place alone.
    merged["case"] = number_cases(merged.assign(instance=""))
    return merged.loc[place_of_points(merged).sort_values(kind="stable").index]
