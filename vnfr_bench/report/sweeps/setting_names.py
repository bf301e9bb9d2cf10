"""Names a series by its settings, or by only those in which it differs from the others."""

import math
from collections.abc import Collection

import pandas as pd

from vnfr_bench.harness.axes import LIBRARY
from vnfr_bench.harness.sweep import POSED

_USUAL = {
    "scheme": "function", "billing": "route", "unprotectable": "fail", "shortage": "fail",
    "budget": math.inf, "growth": 1, "gap": 0, "work_limit": math.inf, "patience": math.inf,
    "max_utilisation": 1, "max_backups": math.inf, "years": 0, "move_cost": math.inf,
    "vacate": "",
}  # fmt: skip
"""Settings whose value alone would not say what it is, and which go unsaid at these values."""
_SETTINGS = (
    "rules", "scheme", "protection", "billing", "unprotectable", "shortage", "budget", "growth",
    "max_utilisation", "max_backups", "years", "move_cost", "vacate", "solver", "formulation",
    "time_limit", "gap", "work_limit", "patience",
)  # fmt: skip
_KEYS = (*_SETTINGS, "family", "sweep_seed")


def settings_in_full(runs: pd.DataFrame) -> pd.Series:
    words = _words(runs)[list(_SETTINGS)]
    for key, usual in _USUAL.items():
        words[key] = words[key].mask(runs[key] == usual, "")
    return _joined(words)


def differences(runs: pd.DataFrame, said: Collection[str] = ()) -> pd.Series:
    """For each run, its settings that not all of ``runs`` share, but for the keys in ``said``."""
    words = _words(runs).drop(columns=list(said))
    text = _joined(words[[key for key in words if len(set(words[key]) - {""}) > 1]])
    alike = runs["variant"].groupby([runs["sweep"], text, *(runs[key] for key in said)])
    hashes = runs["variant"].where(alike.transform("nunique") > 1, "")  # as within a family
    return _joined(pd.DataFrame({"text": text, "variant": hashes}))


def _words(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each key. It is empty where another key implies its value."""
    words = pd.DataFrame(
        {
            key: runs[key].map({value: _word(key, value) for value in runs[key].unique()})
            for key in _KEYS
        }
    ).astype(object)
    words.loc[runs["scheme"] == "failure", ["protection", "billing"]] = ""
    words.loc[runs["shortage"] == "shed", "unprotectable"] = ""
    words.loc[runs["budget"] < math.inf, "shortage"] = ""
    words.loc[runs["axis"] == LIBRARY, list(POSED)] = ""
    words.loc[runs["axis"] == LIBRARY, "rules"] = "as posed"
    return words


def _word(key: str, value: object) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    if key == "time_limit":
        return f"{text} s"
    if value in (math.inf, ""):
        return f"no {key}"
    return f"{key.removeprefix('sweep_')}={text}" if key in (*_USUAL, "sweep_seed") else text


def _joined(words: pd.DataFrame) -> pd.Series:
    rows = words.to_numpy().tolist()
    return pd.Series([", ".join(filter(None, row)) for row in rows], words.index, dtype=object)
