"""What ``solve`` makes of the settings ``start`` and ``seed`` before a method sees them."""

from dataclasses import replace

import pytest

import vnfr_bench as vb

ECHO = vb.Method("echo", lambda instance, settings: settings.start)


@pytest.fixture(scope="module")
def instance(data):
    return vb.read_instance(data / "detour.json")


@pytest.mark.parametrize("solve", [vb.solve, vb.solve_isolated])
def test_a_method_gets_a_plan_and_the_seed(instance, tmp_path, solve):
    def echo(instance, settings):
        return vb.Result("feasible", settings.start, stats={"seed": vb.run_seed()})

    best = vb.solve(instance)
    vb.write_plan(best, tmp_path / "plan.json")
    with vb.seeded(3):
        result = solve(instance, vb.Method("echo", echo), vb.Settings(start=tmp_path, seed=7))
        assert vb.run_seed() == 3
    assert (result.plan, result.stats) == (best.plan, {"seed": 7})


@pytest.mark.parametrize("solve", [vb.solve, vb.solve_isolated])
@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("absent.json", "start=absent.json"),
        (5, "start must be a Plan or a plan's file, not int"),
        (vb.Result("feasible"), "give its .plan"),
        (vb.Plan(scheme="chain"), "set scheme=chain, or leave out start"),
    ],
)
def test_a_bad_start_is_refused(instance, solve, start, message):
    with pytest.raises(vb.InputError, match=message):
        solve(instance, "paths", vb.Settings(start=start))


def test_a_start_does_not_buy_again_what_growth_needs(shared_firewall):
    roomy = replace(shared_firewall, nodes=[vb.Node(name, 9, 0) for name in "ABCD"])
    settings = vb.Settings(scheme="failure", growth=2.5)
    best = vb.solve(roomy, "ilp", settings)
    again = vb.solve(roomy, ECHO, replace(settings, start=best.plan))
    assert best.cost and again.cost == best.cost
