"""Loss against cost."""

from pathlib import Path

import pytest
from awkward import recovering_instance

import vnfr_bench as vb

DATA = Path(__file__).parents[2] / "data" / "recovery"


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize("seed", range(4))
def test_each_point_is_what_its_budget_gives_alone(method, seed):
    instance, heard = recovering_instance(seed), []
    settings = vb.Settings(scheme="failure", solver="highs", time_limit=600)
    points = vb.budget_curve(instance, "auto", settings, method, heard.append)
    assert list(points) == heard and points[0].budget == 0
    assert points[-1].budget == vb.solve(instance, settings=settings, shortage="shed").cost
    for budget, result in points:
        alone = vb.solve(instance, "ilp", settings, budget=budget)
        assert (result.loss, result.cost) == pytest.approx((alone.loss, alone.cost))
        assert (result.budget, result.loss_gap, result.gap) == (budget, 0, 0)


def test_a_large_curve_falls_and_gives_each_gap():
    instance = vb.read_instance(DATA / "large-50.json")
    points = vb.budget_curve(instance, [2000, 0, 800], scheme="failure", gap=0.4, time_limit=900)
    assert [point.budget for point in points] == [0, 800, 2000]
    losses = [vb.replay(instance, result.plan).loss for _, result in points]
    assert losses[0] > losses[1] > losses[2]
    for (budget, result), loss in zip(points, losses, strict=True):
        assert result.cost <= budget and result.loss == loss and result.loss_gap <= 0.4


def test_a_plan_for_less_money_stands_in_for_a_worse_one():
    def worse_with_more(instance, settings):
        return vb.solve(instance, settings=settings, budget=0 if settings.budget > 100 else 90).plan

    instance, method = vb.read_instance(DATA / "ring.json"), vb.Method("odd", worse_with_more)
    points = vb.budget_curve(instance, [90, 200], method=method, scheme="failure")
    assert [(result.loss, result.cost) for _, result in points] == [(0, 90), (0, 90)]


@pytest.mark.parametrize("budgets", [[], "all", 5, [1, -1], ["1"], [float("nan")]])
def test_bad_budgets_are_named(budgets):
    with pytest.raises(vb.InputError, match="budgets"):
        vb.budget_curve(vb.read_instance(DATA / "ring.json"), budgets)
