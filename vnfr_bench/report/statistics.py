"""Means and 95% intervals. Resampling is seeded, so the same data always give the same interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

RESAMPLES = 2000
SHIFT = 1.0
"""Seconds added to each time in a shifted geometric mean, so that tiny times do not rule it."""

_TAIL = 0.025
_MOST_DRAWS = 2_000_000  # held in memory at once


@dataclass(frozen=True)
class Estimate:
    """A figure from ``count`` observations, and its 95% interval (NaN where there is none)."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    count: int = 0

    def __str__(self) -> str:
        return self.text()

    def text(self, unit: str = "") -> str:
        interval = f" [{brief(self.low)}, {brief(self.high)}]" if self.low < self.high else ""
        return brief(self.value) + unit + interval

    def map(self, increasing: Callable[[float], float]) -> "Estimate":
        """The same estimate on another scale."""
        return Estimate(
            increasing(self.value), increasing(self.low), increasing(self.high), self.count
        )


@dataclass(frozen=True)
class Time:
    """A summary of CPU times. If not ``exact``, the limit cut it: the truth is at least this."""

    value: float
    exact: bool = True


def brief(number: float) -> str:
    """Three significant digits or the whole part, with no exponent; a dash for NaN."""
    if math.isnan(number):
        return "–"
    if abs(number) >= 100:
        return f"{number:,.0f}"
    return np.format_float_positional(round(number, 9) + 0.0, 3, fractional=False, trim="-")


def mean(values: Floats) -> float:
    """Of those that are not NaN; NaN if there are none."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else math.nan


def geometric_mean(values: ArrayLike) -> float:
    """The geometric mean of positive values; NaN if there are none."""
    return shifted_geometric_mean(values, shift=0.0)


def shifted_geometric_mean(values: ArrayLike, shift: float = SHIFT) -> float:
    """exp(mean(log(value + shift))) − shift; NaN if there are no values."""
    logs = np.log(np.asarray(values, dtype=float) + shift)
    return math.exp(logs.mean()) - shift if logs.size else math.nan


def bootstrap(statistic: Callable[..., Floats], *samples: ArrayLike) -> Estimate:
    """The percentile interval of ``statistic``, resampling each of ``samples`` on its own.

    ``statistic`` gets one matrix for each sample, with a resample in each row, and returns one
    number a row.
    """
    data = [np.sort(np.asarray(sample, dtype=float)) for sample in samples]
    sizes = [len(sample) for sample in data]
    if min(sizes, default=0) == 0:
        return Estimate()
    value = float(statistic(*(sample[None, :] for sample in data))[0])
    if min(sizes) == 1:
        return Estimate(value, count=sum(sizes))
    if all(sample[0] == sample[-1] for sample in data):
        return Estimate(value, value, value, sum(sizes))
    random = np.random.default_rng(0)
    batch = max(1, _MOST_DRAWS // sum(sizes))
    values = [
        statistic(*(random.choice(s, (min(batch, RESAMPLES - done), len(s))) for s in data))
        for done in range(0, RESAMPLES, batch)
    ]
    low, high = np.quantile(np.concatenate(values), [_TAIL, 1 - _TAIL])
    return Estimate(value, float(low), float(high), sum(sizes))


def mean_interval(values: ArrayLike) -> Estimate:
    """The mean, with its bootstrap interval."""
    return bootstrap(lambda rows: rows.mean(axis=1), values)


def geometric_mean_interval(values: ArrayLike) -> Estimate:
    """The geometric mean, with its bootstrap interval. Pass ratios for a paired speed-up."""
    return mean_interval(np.log(np.asarray(values, dtype=float))).map(math.exp)


def percent_interval(hits: int, trials: int) -> Estimate:
    """A share in percent with Wilson's interval, which keeps its width at 0% and 100%."""
    if not trials:
        return Estimate()
    z2 = NormalDist().inv_cdf(_TAIL) ** 2
    centre = (hits + z2 / 2) / (trials + z2)
    radius = math.sqrt(z2 * (hits * (trials - hits) / trials + z2 / 4)) / (trials + z2)
    share = Estimate(hits / trials, max(0.0, centre - radius), min(1.0, centre + radius), trials)
    return share.map(lambda fraction: 100 * fraction)
