import math

import numpy as np
import pytest

from vnfr_bench.report.statistics import (
    Estimate,
    brief,
    geometric_mean,
    geometric_mean_interval,
    holm,
    mean_interval,
    percent_interval,
    shifted_geometric_mean,
    signed_rank_test,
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


def test_the_interval_of_two_values():
    """A resample's mean is 0, 5 or 10, and each end has a quarter of the chance."""
    assert mean_interval([0, 10]) == Estimate(5, 0, 10, 2)


@pytest.mark.parametrize(
    ("hits", "trials", "low", "high"),
    [(0, 20, 0, 16.11), (5, 10, 23.66, 76.34), (50, 50, 92.87, 100)],
)
def test_the_interval_of_a_share(hits, trials, low, high):
    """(h + z²/2 ± z √(h (n − h) / n + z²/4)) / (n + z²), with z² = 3.8415."""
    estimate = percent_interval(hits, trials)
    assert (estimate.low, estimate.high) == pytest.approx((low, high), abs=0.005)


@pytest.mark.parametrize(
    ("differences", "p"),
    [
        ([1, 2, 3, 4, 5, 0], 2 / 32),
        ([-1, 2, 3, 4, 5], 4 / 32),
        ([-1, 1, 1, 1], 10 / 16),
        (range(1, 17), 2 / 2**16),
        ([0, 0], 1),
        ([3], 1),
    ],
)
def test_the_signed_rank_test_counts_the_signings_that_are_as_lopsided(differences, p):
    assert signed_rank_test(np.array(differences, dtype=float)) == pytest.approx(p)


def test_holms_correction_keeps_the_order_and_stops_at_1():
    assert holm([0.04, 0.01, 0.03, 0.6, 0.7]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    assert holm([]) == []


@pytest.mark.parametrize(
    ("number", "text"),
    [(0.00012345, "0.000123"), (12.345, "12.3"), (12345.6, "12,346"), (-1e-15, "0"), (7, "7")],
)
def test_brief_numbers(number, text):
    assert brief(number) == text
