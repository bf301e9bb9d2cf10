"""Plans for more traffic, and the headroom of any plan."""

import json
import math
from collections import Counter
from dataclasses import replace

import highspy
import pytest
import simulation
from awkward import recovering_instance

import vnfr_bench as vb

SCHEMES = ["function", "segment", "chain", "failure"]


def square(slots=3, upgrades=(("AB", 50, 7),)):
    """80 run A-B-C through a firewall of 100 at B. A-B has 20 to spare, and the others 200."""
    links = {"AB": 20, "BC": 200, "AD": 200, "DC": 200}
    return vb.Instance(
        [vb.Node(name, slots * (name in "BD"), 0) for name in "ABCD"],
        [vb.Arc(*hop, 1, spare, 0) for link, spare in links.items() for hop in (link, link[::-1])],
        [vb.FunctionType("firewall", 100, 10)],
        [vb.Chain("web", 80, "ABC", [vb.Function("firewall", "B")])],
        upgrades=[vb.Upgrade(tuple(link), *figures) for link, *figures in upgrades],
    )


def outages(found):
    return {(outage.failure, outage.chain) for outage in found.outages}


@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
def test_what_growth_needs_without_a_failure_is_bought_too(method):
    result = vb.solve(square(), method, growth=2)
    assert result.cost == 2 * 7 + 3 * 10 and result.bound in (None, result.cost)
    assert result.plan.upgrades == (vb.Modules(("A", "B"), 2),)
    assert set(result.plan.installs) == {
        vb.Install("B", "firewall", 1),
        vb.Install("D", "firewall", 2),
    }
    assert vb.check(square(), result.plan, growth=2).cost.total == result.cost
    assert vb.headroom(square(), result.plan).factor == 2.5


def test_a_plan_for_today_says_what_limits_it_and_fails_beyond():
    plan = vb.solve(square()).plan
    assert vb.headroom(square(), plan) == vb.Headroom(1.25, "A -> B", arc=("A", "B"))
    found = vb.replay(square(), plan, growth=1.5)
    assert not found.survives and found.loss == 4 * 120
    assert found.overloads == (
        "arc A -> B lacks 20 of bandwidth without any failure",
        "firewall at B lacks 20 of capacity without any failure",
    )
    assert set(found.overloads) < set(vb.check(square(), plan, growth=1.5).violations)
    assert json.loads(json.dumps(found.to_dict()))["headroom"] == 1.25

    roomy = replace(plan, installs=[*plan.installs, vb.Install("B", "firewall", 1)])
    found = vb.headroom(square(), replace(roomy, upgrades=[vb.Modules(("A", "B"), 1)]))
    assert (found.factor, found.pool, str(found.failure)) == (1.25, ("D", "firewall"), "link A - B")


def test_without_traffic_nothing_limits_it():
    idle = replace(square(), chains=[])
    assert vb.headroom(idle, vb.Plan()).factor == math.inf
    assert vb.replay(idle, vb.Plan()).to_dict()["headroom"] is None


@pytest.mark.parametrize(
    ("instance", "settings", "message"),
    [
        (square(upgrades=()), {}, "arc A -> B must carry 160 in 100; give the link an upgrade"),
        (square(upgrades=[("BA", 50, 7, 1)]), {}, "that takes 2 modules, but most is 1"),
        (square(slots=0), {}, "firewall at B must get 1 more instance, but B has 0 slots"),
        (
            square(),
            {"budget": 23},
            "2 modules on A - B must be bought for 24, but the budget is 23",
        ),
    ],
)
def test_traffic_that_cannot_be_carried_is_infeasible(instance, settings, message, tmp_path):
    result = vb.solve(instance, growth=2, **settings)
    assert (result.status, result.growth) == ("infeasible", 2) and message in result.messages[0]
    with pytest.raises(vb.InputError, match=message):
        vb.write_model(instance, tmp_path / "model.lp", vb.Settings(growth=2, **settings))


@pytest.mark.parametrize(("budget", "cost", "status"), [(43, 24, "partial"), (44, 44, "optimal")])
def test_the_budget_pays_for_the_forced_purchases_first(budget, cost, status, tmp_path):
    result = vb.solve(square(), growth=2, budget=budget)
    assert (result.cost, result.status, result.budget) == (cost, status, budget)
    vb.write_plan(result, tmp_path / "plan.json")
    stored = vb.read_plan(tmp_path / "plan.json")
    assert (stored.shortage, stored.budget, stored.growth) == ("shed", budget, 2)
    assert stored.loss == result.loss == vb.replay(square(), stored.plan, growth=2).loss
    assert json.loads((tmp_path / "plan.json").read_text())["format"] == 3


def test_a_method_of_ones_own_sees_an_ordinary_instance_and_its_reports_are_whole():
    def reporting(instance, settings):
        assert (instance.chain["web"].rate, settings.growth) == (160, 1)
        assert (instance.node["B"].slots, instance.spare["B", "firewall"]) == (2, 40)
        plan = vb.Plan([vb.Install("D", "firewall", 2)], [vb.Backup("web", 0, "D", "ADC")])
        vb.report_progress(plan, bound=15)
        return plan

    heard = []
    result = vb.solve(square(), vb.Method("own", reporting), growth=2, on_progress=heard.append)
    assert [(report.cost, report.bound, report.plan) for report in heard] == [(44, 39, result.plan)]


def test_the_model_and_the_screen_honour_growth(tmp_path):
    vb.write_model(square(), file := tmp_path / "model.lp", vb.Settings(growth=2))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(44)
    assert not vb.unprotectable(square(), growth=2.5) and vb.unprotectable(square(), growth=2.6)


def test_less_traffic_frees_what_is_there_today():
    instance = replace(square(), deployed=[vb.Install("D", "firewall", 1)])
    instance = replace(
        instance,
        chains=[*instance.chains, vb.Chain("dns", 60, "D", [vb.Function("firewall", "D")])],
    )
    today, halved = (
        vb.solve(instance, scheme="chain", unprotectable="skip", growth=g) for g in (1, 0.5)
    )
    assert any(install.node == "D" for install in today.plan.installs)
    assert not any(install.node == "D" for install in halved.plan.installs)
    assert vb.headroom(instance, halved.plan, growth=0.5).factor == pytest.approx(100 / 140)


def roomy(seed):
    """With modules for every link, so that most growth can be carried."""
    base = recovering_instance(seed, chains=4)
    size = max(chain.rate for chain in base.chains)
    links = sorted({tuple(sorted(hop)) for hop in base.arc})
    return replace(
        base,
        nodes=[replace(node, slots=4 * node.slots) for node in base.nodes],
        upgrades=[vb.Upgrade(link, 0.7 * size, 1 + index % 4) for index, link in enumerate(links)],
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_plan_holds_up_to_its_headroom_and_fails_just_above_it(scheme):
    limits = Counter()
    for seed in range(25):
        instance = roomy(seed)
        settings = {"scheme": scheme, "unprotectable": "skip", "growth": 1 + seed % 3}
        plan = vb.solve(instance, "ilp", explain=False, **settings).plan
        found = vb.headroom(instance, plan)
        before = outages(vb.replay(instance, plan))
        for share in (0.3, 0.7, 1):
            at = vb.replay(instance, plan, growth=1 + share * (found.factor - 1))
            assert not at.overloads and outages(at) <= before
        above = vb.replay(instance, plan, growth=found.factor * (1 + 1e-6))
        if found.failure:
            assert found.failure in {failure for failure, _ in outages(above) - before}
        else:
            assert any(found.limit in line for line in above.overloads)
        limits[found.failure and found.failure.kind == "instance"] += 1
    assert limits.keys() == {None, False, True}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("growth", [0.6, 1.1, 2.3])
def test_a_plan_made_for_a_growth_has_that_headroom(scheme, growth):
    solved = 0
    for seed in range(8):
        instance = roomy(seed)
        if scheme != "failure":  # the others do not plan for the loss of a shared instance
            instance = replace(instance, deployed=())
        result = vb.solve(
            instance, scheme=scheme, unprotectable="skip", growth=growth, explain=False
        )
        assert result.status != "error", result.messages
        if not result.has_plan:
            continue
        solved += 1
        assert vb.headroom(instance, result.plan, growth=growth).factor >= growth * (1 - 1e-9)
        verdict = vb.check(instance, result.plan, growth=growth)
        assert verdict.valid and verdict.cost.total == pytest.approx(result.cost)
        capacity = simulation.whole_capacity(instance, result.plan)
        need = simulation.today(instance)
        if scheme == "failure":
            need.update(simulation.peaks(instance, result.plan))
        arcs = (resource for resource in need if resource[0] == "arc")
        assert not any(simulation.over(growth * need[arc], capacity[arc]) for arc in arcs)
    assert solved >= 4
