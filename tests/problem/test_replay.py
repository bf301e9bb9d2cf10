"""The replay says which sections a single failure loses, and why."""

import json

import pytest
from awkward import awkward_instance

from vnfr_bench import (
    Arc,
    Backup,
    Chain,
    Function,
    FunctionType,
    Install,
    Instance,
    Node,
    Plan,
    check,
    read_instance,
    replay,
    solve,
)


def causes(found):
    return {(str(loss.failure), loss.cause) for loss in found.losses}


def test_the_papers_optimum_on_the_detour_fails_and_the_strict_one_holds(data):
    detour = read_instance(data / "detour.json")
    paper, strict = (solve(detour, rules=rules) for rules in ("paper", "strict"))
    assert (paper.cost, strict.cost) == (190, 270)
    failures = ["link A - B", "link B - C", "node B", "function web[0]"]
    assert causes(replay(detour, paper.plan)) == {(f, "host not on the route") for f in failures}
    found = replay(detour, strict.plan)
    assert (found.survives, found.survival, found.failures) == (True, 1, 6 + 6 + 1)
    assert found.exposed == {"web": ("A", "C")}


def twins(bandwidth=100, max_rate=100):
    """Two chains on A-B-C, which can be backed up on A-D-C, or on A-D-B-E-C."""
    links = ["AB", "BC", "AD", "DC", "DB", "BE", "EC"]
    return Instance(
        [Node(name, 1, 0) for name in "ABCDE"],
        [Arc(*hop, 1, bandwidth, 1) for link in links for hop in (link, link[::-1])],
        [FunctionType("f", max_rate, 1)],
        [Chain(name, 10, "ABC", [Function("f", "B", 9)]) for name in "xy"],
    )


def both_on(route):
    return Plan([Install("D", "f", 1)], [Backup(name, 0, "D", route) for name in "xy"])


@pytest.mark.parametrize(
    ("instance", "cause"),
    [(twins(bandwidth=15), "arc overloaded"), (twins(max_rate=15), "function overloaded")],
)
def test_sharing_overloads_when_one_failure_hits_two_sections(instance, cause):
    assert check(instance, both_on("ADC"), protection="shared").valid
    assert not check(instance, both_on("ADC"), protection="scenario").valid
    found = replay(instance, both_on("ADC"))
    assert causes(found) == {(failure, cause) for failure in ("link A - B", "link B - C", "node B")}
    assert found.survival == 0


def test_paper_rules_let_a_route_cross_the_node_that_fails():
    assert check(twins(), both_on("ADBEC"), "paper").valid
    assert causes(replay(twins(), both_on("ADBEC"))) == {("node B", "route crosses the failure")}


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (Plan(), "no backup"),
        (both_on("AC"), "broken route"),
        (both_on("ADADADADADC"), "route too slow"),
    ],
)
def test_an_invalid_plan_is_replayed_too(plan, cause):
    findings = json.loads(json.dumps(replay(twins(), plan).to_dict()))
    assert {loss["cause"] for loss in findings["losses"]} == {cause}


def test_strict_plans_survive_and_more_sharing_never_costs_more():
    strictly_cheaper = {"shared": 0, "scenario": 0}
    for instance in map(awkward_instance, range(30)):
        cost = {}
        for protection in ("shared", "scenario", "dedicated"):
            result = solve(instance, protection=protection, solver="highs", explain=False)
            assert result.status in ("optimal", "infeasible")
            cost[protection] = 1e9 if result.cost is None else round(result.cost, 6)
            if result.status == "optimal" and protection != "shared":
                assert replay(instance, result.plan).losses == ()
        assert cost["shared"] <= cost["scenario"] <= cost["dedicated"]
        strictly_cheaper["shared"] += cost["shared"] < cost["scenario"]
        strictly_cheaper["scenario"] += cost["scenario"] < cost["dedicated"]
    assert all(strictly_cheaper.values())
