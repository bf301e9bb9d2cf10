"""``max_utilisation``: no arc carries more than its share, with or without a failure."""

from dataclasses import replace

import pytest
import simulation
from awkward import recovering_instance

import vnfr_bench as vb


def triangle(left_today):
    """A chain of 60 on A-B, and a way round of 100 by C. A module of 50 costs 7 on each link."""
    left = {"AB": left_today, "AC": 100, "CB": 100}
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABC"],
        [vb.Arc(*hop, 1, left[link], 0) for link in left for hop in (link, link[::-1])],
        [],
        [vb.Chain("web", 60, "AB", [])],
        upgrades=[vb.Upgrade(tuple(link), 50, 7) for link in left],
    )


@pytest.mark.parametrize("method", ["paths", "ilp", "dc"])
@pytest.mark.parametrize("scheme", ["failure", "segment"])
@pytest.mark.parametrize(("share", "cost"), [(1, 0), (0.6, 0), (0.5, 21), (0.4, 21), (0.39, 42)])
def test_modules_make_up_for_todays_traffic_and_for_the_backups(method, scheme, share, cost):
    result = vb.solve(triangle(40), method, scheme=scheme, max_utilisation=share)
    assert (result.cost, result.max_utilisation) == (cost, share)
    assert vb.check(triangle(40), result.plan, max_utilisation=share).valid
    assert vb.check(triangle(40), result.plan, max_utilisation=0.2).violations


def test_it_goes_with_growth_and_limits_the_headroom():
    instance = triangle(940)
    result = vb.solve(instance, scheme="failure", max_utilisation=0.8, growth=1.5)
    assert result.cost == 14
    assert vb.headroom(instance, result.plan, max_utilisation=0.8).factor == pytest.approx(2)


def test_traffic_above_the_limit_without_an_upgrade_is_named():
    result = vb.solve(replace(triangle(40), upgrades=[]), max_utilisation=0.5)
    assert (result.status, result.diagnosis.stage) == ("infeasible", "traffic")
    assert result.messages == (
        "at max_utilisation=0.5 and without any failure, arc A -> B must carry 60 in 50; "
        "give the link an upgrade",
    )


def test_a_simulation_finds_no_arc_above_the_limit():
    near = 0
    for seed in range(20):
        instance = recovering_instance(seed)
        keys = {"scheme": "failure", "shortage": "shed", "solver": "highs", "max_utilisation": 0.8}
        result = vb.solve(instance, **keys)
        if not result.has_plan:
            assert result.diagnosis.stage == "traffic"
            continue
        capacity = simulation.whole_capacity(instance, result.plan)
        states = (state for *_, state in simulation.states(instance, result.plan))
        for load in (simulation.today(instance), *map(simulation.carried, states)):
            shares = [load[used] / capacity[used] for used in load if used[0] == "arc"]
            assert max(shares, default=0) <= 0.8 + 1e-9
            near += max(shares, default=0) > 0.6
    assert near >= 5


def test_it_is_stored_in_a_plan_of_format_4(tmp_path):
    vb.write_plan(vb.solve(triangle(40), max_utilisation=0.5), tmp_path / "plan.json")
    assert '"format": 4' in (tmp_path / "plan.json").read_text()
    assert vb.read_plan(tmp_path / "plan.json").max_utilisation == 0.5


@pytest.mark.parametrize("share", [0, 80, -0.5, "high", float("nan")])
def test_what_is_no_share_is_refused(share):
    with pytest.raises(vb.InputError, match="max_utilisation"):
        vb.Settings(max_utilisation=share)
