"""The primal gap and the primal integral, in Berthold's sense. Both count a run without a plan."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vnfr_bench.report.statistics import Floats


def primal_gap(cost: ArrayLike, best: ArrayLike) -> Floats:
    """(cost − best) / cost, which is below 1 unless the best is free; 1 where there is no cost."""
    cost = np.asarray(cost, dtype=float)
    best = np.asarray(best, dtype=float)
    with np.errstate(all="ignore"):
        gap = np.where(np.isclose(cost, best, rtol=1e-8, atol=0), 0.0, 1 - best / cost)
    return np.where(np.isnan(gap), 1.0, gap.clip(0))


def steps_of(run: Any) -> tuple[Floats, Floats]:
    """The times from 0 at which a run's primal gap may have changed, and the gap from each on."""
    times, costs = np.array([(0, None), *run.full_plans], dtype=float).T
    return times, np.minimum.accumulate(primal_gap(costs, run.best))


def primal_integrals(runs: pd.DataFrame) -> pd.Series:
    """The primal gap, integrated over the wall time up to the limit, in seconds.

    It is NaN where no full plan is known.
    """
    traced = runs[runs["best"].notna()]
    columns = ["full_plans", "best", "time_limit"]
    integrals = [_integral(run) for run in traced[columns].itertuples()]
    return pd.Series(integrals, traced.index, dtype=float).reindex(runs.index)


def _integral(run: Any) -> float:
    times, gaps = steps_of(run)
    return float(gaps @ np.diff(times, append=run.time_limit))
