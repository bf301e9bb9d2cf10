"""A reported bound shows no margin for tolerances, and is never raised by more than one."""

import random
from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench.problem.numbers import show, tidy_bound


@pytest.mark.parametrize(
    ("bound", "cost", "reported"),
    [
        (1138.999997, 1200, 1139),
        (1138.999997, None, 1139),
        (1139.000003, 1200, 1139),
        (12345.66997, 13000, 12345.67),
        (0.0011389999997, 1, 0.001139),
        (1138.9999, 1200, 1138.9999),
        (6172.256903557224, 6204.7, 6172.256903557224),
        (999_999_999, 2e9, 999_999_999),
        (1138.999997, 1138.999997, 1138.999997),
        (1138.999997, 1138.999998, 1138.999997),
        (0, 5, 0),
        (None, 5, None),
    ],
)
def test_only_a_margin_is_rounded_away(bound, cost, reported):
    assert tidy_bound(bound, cost) == reported


def test_a_bound_moves_by_no_more_than_costs_that_count_as_equal_differ():
    rng = random.Random(0)
    for _ in range(5000):
        figure = rng.randint(1, 10**5) * 10.0 ** rng.randint(-8, 8)
        bound = figure * (1 - 10 ** rng.uniform(-12, -4))
        cost = bound * (1 + 10 ** rng.uniform(-12, 0))
        reported = tidy_bound(bound, cost)
        assert reported == pytest.approx(bound, rel=1.001e-8, abs=0)
        assert reported < min(cost, bound + 0.5)


def test_results_and_reports_of_progress_both_have_the_round_figure():
    instance = vb.generate(sections=5)
    best = vb.solve(instance, solver="highs")
    figure = round(best.cost / 2) + 0.25

    def with_margin(instance, settings):
        vb.report_progress(best.plan, figure * (1 - 3e-9))
        return replace(best, status="feasible", bound=figure * (1 - 3e-9))

    heard = []
    result = vb.solve(instance, vb.Method("margin", with_margin), on_progress=heard.append)
    assert [show(report.bound) for report in (*heard, result)] == [str(figure)] * 2
    assert (result.status, result.plan) == ("feasible", best.plan)
