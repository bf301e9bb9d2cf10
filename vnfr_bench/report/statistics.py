"""Means, 95% intervals and tests. Resampling is seeded, so the same data give the same interval.

``scipy.stats`` is slow to import, and a plan's map needs none of it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

RESAMPLES = 2000
SHIFT = 1.0
"""Seconds added to each time in a shifted geometric mean, so that tiny times do not rule it."""

_MOST_ENUMERATED = 13
_MOST_DRAWS = 2_000_000  # held in memory at once


@dataclass(frozen=True)
class Estimate:
    """A figure from ``count`` observations, and its 95% interval (NaN where there is none).

    Attributes:
        value: The figure itself.
        low: The lower end of its interval.
        high: The upper end.
        count: The number of observations.
    """

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    count: int = 0

    def __str__(self) -> str:
        return self.text()

    def text(self, unit: str = "") -> str:
        """As ``2.5% [1.1, 4]``.

        Args:
            unit: What follows the value.
        """
        interval = f" [{brief(self.low)}, {brief(self.high)}]" if self.low < self.high else ""
        return brief(self.value) + unit + interval

    def map(self, increasing: Callable[[float], float]) -> "Estimate":
        """The same estimate on another scale.

        Args:
            increasing: The function to apply to the value and to both ends.
        """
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


def geometric_mean(values: ArrayLike) -> float:
    """The geometric mean of positive values; NaN if there are none."""
    return shifted_geometric_mean(values, shift=0.0)


def shifted_geometric_mean(values: ArrayLike, shift: float = SHIFT) -> float:
    """exp(mean(log(value + shift))) − shift; NaN if there are no values."""
    logs = np.log(np.asarray(values, dtype=float) + shift)
    return math.exp(logs.mean()) - shift if logs.size else math.nan


def bootstrap(statistic: Callable[..., Floats], *samples: ArrayLike) -> Estimate:
    """The percentile interval of ``statistic``, resampling each of ``samples`` on its own.

    ``statistic`` gets an array for each sample, and reduces them along their last axis.
    """
    data = [np.sort(np.asarray(sample, dtype=float)) for sample in samples]
    sizes = [len(sample) for sample in data]
    if min(sizes, default=0) == 0:
        return Estimate()
    value = float(statistic(*data))
    if min(sizes) == 1:
        return Estimate(value, count=sum(sizes))
    if all(sample[0] == sample[-1] for sample in data):
        return Estimate(value, value, value, sum(sizes))
    from scipy import stats

    low, high = stats.bootstrap(
        data,
        lambda *rows, axis: statistic(*rows),
        n_resamples=RESAMPLES,
        batch=max(1, _MOST_DRAWS // sum(sizes)),
        vectorized=True,
        method="percentile",
        random_state=np.random.default_rng(0),
    ).confidence_interval
    return Estimate(value, float(low), float(high), sum(sizes))


def mean_interval(values: ArrayLike) -> Estimate:
    """The mean, with its bootstrap interval.

    Args:
        values: Independent observations: one for each instance, with its repeats averaged.
    """
    return bootstrap(lambda rows: rows.mean(axis=-1), values)


def geometric_mean_interval(values: ArrayLike) -> Estimate:
    """The geometric mean, with its bootstrap interval.

    Args:
        values: Positive numbers. For a paired speed-up, the ratio of times on each instance.
    """
    return mean_interval(np.log(np.asarray(values, dtype=float))).map(math.exp)


def percent_interval(hits: int, trials: int) -> Estimate:
    """A share in percent with Wilson's interval, which keeps its width at 0% and 100%.

    Args:
        hits: How many of the trials succeeded.
        trials: How many there were.
    """
    if not trials:
        return Estimate()
    from scipy import stats

    low, high = stats.binomtest(int(hits), int(trials)).proportion_ci(method="wilson")
    return Estimate(hits / trials, low, high, trials).map(lambda share: 100 * float(share))


def signed_rank_test(differences: Floats) -> float:
    """The p-value of Wilcoxon's two-sided test, in which zeros are left out; 1 if all are."""
    if (differences := differences[differences != 0]).size < 2:
        return 1.0
    from scipy import stats

    if differences.size > _MOST_ENUMERATED:
        return float(stats.wilcoxon(differences).pvalue)
    # With tied ranks, ``wilcoxon`` is slow on so few, or in older releases not exact.
    ranks = np.sign(differences) * stats.rankdata(abs(differences))
    return float(stats.permutation_test((ranks,), np.sum, permutation_type="samples").pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Each p-value, corrected for the others by Holm's method, which SciPy does not have."""
    order = np.argsort(p_values)
    scaled = np.sort(p_values) * np.arange(len(order), 0, -1)
    return np.maximum.accumulate(scaled).clip(max=1)[np.argsort(order)].tolist()
