"""Loss against cost."""

from dataclasses import replace
from pathlib import Path

import pytest
from awkward import recovering_instance

import vnfr_bench as vb

DATA = Path(__file__).parents[2] / "data" / "recovery"


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize("seed", range(4))
def test_each_point_is_what_its_budget_gives_alone(method, seed):
    instance = recovering_instance(seed)
    heard = []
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

    instance = vb.read_instance(DATA / "ring.json")
    method = vb.Method("odd", worse_with_more)
    points = vb.budget_curve(instance, [90, 200], method=method, scheme="failure")
    assert [(result.loss, result.cost) for _, result in points] == [(0, 90), (0, 90)]


@pytest.mark.parametrize("budgets", [[], "all", 5, [1, -1], ["1"], [float("nan")]])
def test_bad_budgets_are_named(budgets):
    with pytest.raises(vb.InputError, match="budgets"):
        vb.budget_curve(vb.read_instance(DATA / "ring.json"), budgets)


def spied_curve(budgets, answer, name="spy", **changes):
    """The points on the ring, and the settings that ``answer`` was called with for each."""
    heard = []

    def spy(instance, settings):
        heard.append(settings)
        return answer(instance, settings)

    instance = vb.read_instance(DATA / "ring.json")
    method = vb.Method(name, spy)
    return vb.budget_curve(instance, budgets, method=method, scheme="failure", **changes), heard


def exactly(instance, settings):
    return vb.solve(instance, "ilp", settings)


def test_each_point_starts_from_the_one_before_and_runs_under_the_seed():
    def answer(instance, settings):
        return replace(exactly(instance, settings), stats={"seed": vb.run_seed()})

    points, heard = spied_curve([0, 60, 90], answer, seed=4)
    assert [settings.start for settings in heard] == [None, *(r.plan for _, r in points[:2])]
    assert [result.stats["seed"] for _, result in points] == [4, 4, 4]


def test_points_share_the_work_and_the_time_that_the_method_has_left():
    def answer(instance, settings):
        return replace(exactly(instance, settings), stats={"work": 1})

    points, heard = spied_curve([0, 60, 90], answer, work_limit=9, time_limit=90)
    assert [settings.work_limit for settings in heard] == [3, 4, 7]
    assert heard[1].time_limit == (90 - points[0].result.wall_s) / 2


def test_where_work_bounds_paths_a_point_may_take_more_than_its_share_of_the_time():
    _, heard = spied_curve([0, 90], exactly, name="paths", work_limit=10, time_limit=80)
    assert heard[0].time_limit == 70


def test_a_point_without_a_plan_takes_that_of_a_smaller_budget():
    def gives_up_with_more(instance, settings):
        if settings.budget > 100:
            return vb.Result("timeout", bound=150)
        return exactly(instance, settings)

    (_, (_, result)), _ = spied_curve([90, 200], gives_up_with_more)
    assert (result.status, result.cost, result.bound, result.budget) == ("optimal", 90, 90, 200)


def test_an_adopted_plan_does_not_bring_the_loss_bound_of_its_smaller_budget():
    def gives_up_with_more(instance, settings):
        return vb.Result("timeout") if settings.budget else exactly(instance, settings)

    ((_, poor), (_, rich)), _ = spied_curve([0, 200], gives_up_with_more)
    assert rich.loss == poor.loss == poor.loss_bound > 0
    assert rich.loss_bound is None


def test_no_point_is_worse_than_a_start_that_it_can_afford():
    full = vb.solve(vb.read_instance(DATA / "ring.json"), "ilp", scheme="failure")
    points, _ = spied_curve([0, 90], lambda *_: vb.Result("timeout"), start=full.plan)
    assert [result.cost for _, result in points] == [None, 90]


def test_auto_starts_at_the_least_that_growth_needs(shared_firewall):
    roomy = replace(shared_firewall, nodes=[vb.Node(name, 9, 0) for name in "ABCD"])
    points = vb.budget_curve(roomy, method="ilp", scheme="failure", growth=2.5)
    assert points[0].budget == 150 and len(points) == 5
    assert all(result.has_plan for _, result in points)


def test_a_result_for_other_traffic_is_refused(shared_firewall):
    today = vb.solve(shared_firewall, "ilp", scheme="failure")
    with pytest.raises(vb.InputError, match="cannot stand in a curve for growth=2"):
        vb.budget_curve(shared_firewall, [0], scheme="failure", growth=2, known=[today])
