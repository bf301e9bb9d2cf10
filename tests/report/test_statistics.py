import math

import numpy as np
import pytest

from vnfr_bench.report.statistics import (
    brief,
    geometric_mean,
    geometric_mean_interval,
    mean_interval,
    percent_interval,
    shifted_geometric_mean,
)


def test_geometric_means():
    assert geometric_mean([1, 100]) == pytest.approx(10)
    assert shifted_geometric_mean([0, 3], shift=1) == pytest.approx(1)
    assert math.isnan(geometric_mean([]))


def test_an_interval_depends_on_the_values_alone_and_not_on_their_order():
    values = np.random.default_rng(1).normal(size=30)
    assert mean_interval(values) == mean_interval(values[::-1])


def test_one_value_has_no_interval():
    assert str(mean_interval([2.5])) == "2.5"
    assert str(mean_interval([])) == "–"


@pytest.mark.parametrize("size", [200, 3000])  # the larger is resampled in batches
def test_the_interval_of_a_large_sample_is_the_normal_one(size):
    values = np.random.default_rng(2).normal(size=size)
    estimate = mean_interval(values)
    radius = 1.96 * values.std() / math.sqrt(size)
    assert estimate.high - estimate.value == pytest.approx(radius, rel=0.1)
    assert estimate.value - estimate.low == pytest.approx(radius, rel=0.1)


def test_speed_up_intervals_cover_the_truth_about_95_times_in_100():
    random = np.random.default_rng(3)
    estimates = [geometric_mean_interval(5 * random.lognormal(size=40)) for _ in range(200)]
    assert 178 <= sum(estimate.low < 5 < estimate.high for estimate in estimates) <= 197


@pytest.mark.parametrize(("hits", "trials"), [(0, 20), (7, 30), (50, 50)])
def test_the_interval_of_a_share_agrees_with_scipy(hits, trials):
    from scipy.stats import binomtest

    low, high = binomtest(hits, trials).proportion_ci(method="wilson")
    estimate = percent_interval(hits, trials)
    assert (estimate.low, estimate.high) == pytest.approx((100 * low, 100 * high), abs=1e-9)


@pytest.mark.parametrize(
    ("number", "text"),
    [(0.00012345, "0.000123"), (12.345, "12.3"), (12345.6, "12,346"), (-1e-15, "0"), (7, "7")],
)
def test_brief_numbers(number, text):
    assert brief(number) == text
