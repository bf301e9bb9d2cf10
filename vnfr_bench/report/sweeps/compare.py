"""One sweep under several settings as one series, in which each setting is a curve."""

from collections.abc import Iterator

import pandas as pd

from vnfr_bench.report.sweeps.naming import differences
from vnfr_bench.report.sweeps.runs import number_cases, place_of_points


def side_by_side(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A name and the runs of each sweep. Where settings differ, they extend the method's name."""
    axes = runs.groupby("sweep")["axis"].transform("nunique")
    names = runs["sweep"].mask(axes > 1, runs["sweep"] + "_" + runs["axis"])
    for name, own in runs.groupby(names, sort=False):
        yield name, own if own["series"].nunique() == 1 else _merged(name, own)


def _merged(name: str, runs: pd.DataFrame) -> pd.DataFrame:
    merged = runs.assign(method=runs["method"] + ", " + differences(runs), series=name)
    # Another family or seed draws other instances, which go together by their place alone.
    merged["case"] = number_cases(merged.assign(instance=""))
    return merged.loc[place_of_points(merged).sort_values(kind="stable").index]
