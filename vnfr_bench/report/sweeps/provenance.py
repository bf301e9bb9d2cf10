"""The tables of where the runs come from: their settings, the code, and the machines."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from vnfr_bench.report.sweeps.formats import Row, Table
from vnfr_bench.report.sweeps.runs import instance_count


def series_table(runs: pd.DataFrame) -> Table:
    caption = (
        "A series is one sweep under one set of settings, which the variant identifies. Runs of "
        "different series are never pooled in a curve. Days are in UTC."
    )
    rows: list[Row] = [
        {
            "series": series,
            "family": _listed(group["family"]),
            "settings": _listed(group["settings"]),
            "variant": _listed(group["variant"]),
            "seed": _listed(group["sweep_seed"]),
            "methods": _listed(
                _labels(group) + group["method_name"] + " v" + group["method_version"]
            ),
            "instances": instance_count(group),
            "redrawn_sections": float(group.drop_duplicates("instance")["redraws"].sum()),
            "runs": len(group),
            "last_day": group["finished"].astype(str).max()[:10],
            "environments": _listed(group["environment"]),
        }
        for series, group in runs.groupby("series", sort=False)
    ]
    return Table("series", "Series", caption, rows)


def environments_table(runs: pd.DataFrame, environments: Mapping[str, Mapping[str, Any]]) -> Table:
    used = runs["environment"].value_counts().sort_index()
    facts = dict.fromkeys(fact for key in used.index for fact in environments.get(key, {}))
    rows: list[Row] = [
        {"environment": key, "runs": int(count)}
        | {fact: _text(environments.get(key, {}).get(fact)) for fact in facts}
        for key, count in used.items()
    ]
    return Table("environments", "Environments", "The machines and software that ran them.", rows)


def _labels(runs: pd.DataFrame) -> pd.Series:
    return (runs["method"] + ": ").mask(runs["method"] == runs["method_name"], "")


def _listed(values: pd.Series) -> str:
    return ", ".join(map(str, values.dropna().unique()))


def _text(fact: object) -> str:
    if isinstance(fact, Mapping):
        return ", ".join(f"{name} {version}" for name, version in fact.items())
    return "" if fact is None else str(fact)
