"""One sweep under several settings as one series, in which each setting is a curve."""

from collections.abc import Iterator

import pandas as pd

from vnfr_bench.harness.axes import LIBRARY
from vnfr_bench.harness.sweep import POSED
from vnfr_bench.report.sweeps.runs import place_of_points

_MEANS = ("solver", "formulation", "unprotectable", "time_limit", "gap", "family", "sweep_seed")
_NAMED = ("scheme", "billing", "rules", "unprotectable", "gap", "sweep_seed")
"""Settings whose value alone would not say what it is."""


def side_by_side(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A name and the runs of each sweep. Where settings differ, they extend the method's name."""
    axes = runs.groupby("sweep")["axis"].transform("nunique")
    names = runs["sweep"].mask(axes > 1, runs["sweep"] + "_" + runs["axis"])
    for name, own in runs.groupby(names, sort=False):
        yield name, own if own["series"].nunique() == 1 else _merged(name, own)


def _merged(name: str, runs: pd.DataFrame) -> pd.DataFrame:
    keys = _MEANS if runs["axis"].iloc[0] == LIBRARY else (*POSED, *_MEANS)
    varied = [key for key in keys if runs[key].nunique() > 1]
    if len(runs[["sweep", *varied]].drop_duplicates()) < runs["variant"].nunique():
        varied.append("variant")  # they differ within the family
    words = [runs[key].map(lambda value, key=key: _word(key, value)).astype(str) for key in varied]
    merged = runs.assign(
        method=runs["method"].str.cat(words, sep=", "),
        series=name,
        detail=f"by {' and '.join(varied)}",
    )
    return merged.loc[place_of_points(merged).sort_values(kind="stable").index]


def _word(key: str, value: object) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return f"{key}={text}" if key in _NAMED else f"{text} s" if key == "time_limit" else text
