"""The primal gap and the primal integral, in Berthold's sense. Both count a run without a plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vnfr_bench.report.statistics import Floats


def primal_gap(cost: ArrayLike, best: ArrayLike) -> Floats:
    """(cost − best) / cost, which is below 1 unless the best is free; 1 where there is no cost."""
    cost, best = np.asarray(cost, dtype=float), np.asarray(best, dtype=float)
    with np.errstate(all="ignore"):
        gap = np.where(np.isclose(cost, best, rtol=1e-8, atol=0), 0.0, 1 - best / cost)
    return np.where(np.isnan(gap), 1.0, gap.clip(0))


def steps_of(run: Any) -> tuple[Floats, Floats]:
    """The times from 0 at which a run's primal gap may have changed, and the gap from each on.

    What a run reported before it ended in an error does not count.
    """
    reports: Sequence[Sequence[Any]] = () if run.error else run.trace
    last = (run.wall_s, run.cost if run.complete else None)
    times, costs = np.array([(0, None), *(step[:2] for step in reports), last], dtype=float).T
    return np.maximum.accumulate(times), np.minimum.accumulate(primal_gap(costs, run.best))


def primal_integrals(runs: pd.DataFrame) -> pd.Series:
    """The primal gap, integrated over the wall time up to the limit, in seconds.

    It is NaN where the best plan is not known or rejects sections, which traces do not follow.
    """
    whole = (runs["complete"] & (runs["status"] != "partial")) | runs["best_known"].notna()
    traced = runs[whole.groupby(runs["problem"]).transform("any")]
    columns = ["trace", "error", "wall_s", "cost", "complete", "best", "time_limit"]
    integrals = [_integral(run) for run in traced[columns].itertuples()]
    return pd.Series(integrals, traced.index, dtype=float).reindex(runs.index)


def _integral(run: Any) -> float:
    times, gaps = steps_of(run)
    return float(gaps @ np.diff(times.clip(max=run.time_limit), append=run.time_limit))
