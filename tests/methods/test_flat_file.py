"""The flat file says all that a plan must keep to, and a plan in its numbers is read strictly."""

import json
from collections import Counter
from math import ceil

import pytest
from awkward import recovering_instance, tangled_instance

import vnfr_bench as vb
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_plan import plan_from_numbers
from vnfr_bench.methods.plans import routes_of
from vnfr_bench.methods.posing import pose


def exported(instance, settings, folder):
    vb.write_model(instance, folder / "flat.json", settings)
    return json.loads((folder / "flat.json").read_text(), parse_constant=pytest.fail)


def flat_plan_of(flat, routes):
    """The routes must be walks, with their arcs in order."""
    entries = [None] * len(flat.sections)
    for section, route in routes.items():
        hosts = route.hosts if flat.sections[section].types else ()
        entries[section] = {"hosts": list(hosts), "arcs": list(route.arcs)}
    return {"format": 1, "routes": entries}


def cost_by_the_manual(problem, routes):
    """It knows only docs/flat.md, and asserts that the plan is valid."""
    arcs, resources, purchases, groups, sections = (
        problem[table] for table in ("arcs", "resources", "purchases", "groups", "sections")
    )
    bought = [0] * len(purchases["cost"])

    def make_room(loads, changed):
        for resource, load in loads.items():
            free = changed.get(resource, resources["free"][resource])
            lacking = load / (1 + problem["tolerance"]) - free
            if lacking > 0:
                purchase = resources["purchase"][resource]
                amount = lacking / resources["supply"][resource]
                amount = ceil(amount) if purchases["whole"][purchase] else amount
                bought[purchase] = max(bought[purchase], amount)

    for members, changed, free in zip(*groups.values(), strict=True):
        loads = Counter()
        for section in filter(routes.__getitem__, members):
            route = routes[section]
            pools = zip(sections["pools"][section], route["hosts"], strict=True)
            uses = [resource for arc in route["arcs"] for resource in arcs["resources"][arc]]
            for resource in (*map(sum, pools), *uses):
                loads[resource] += sections["rate"][section]
        make_room(loads, dict(zip(changed, free, strict=True)))
    taken = Counter()
    for purchase, amount in enumerate(bought):
        pairs = zip(purchases["resources"][purchase], purchases["takes"][purchase], strict=True)
        taken.update({resource: takes * amount for resource, takes in pairs})
    make_room(taken, {})
    assert all(amount <= most for amount, most in zip(bought, purchases["most"], strict=True))

    cost = sum(amount * price for amount, price in zip(bought, purchases["cost"], strict=True))
    for section, route in enumerate(routes):
        if route:
            assert not set(route["arcs"]) & set(problem["bans"]["arcs"][sections["ban"][section]])
            barred = zip(route["hosts"], sections["barred"][section], strict=True)
            assert all(host != node for host, node in barred)
            cost += sections["rate"][section] * sum(arcs["cost"][arc] for arc in route["arcs"])
    return problem["constant"] + cost


def round_trip(instance, settings, folder):
    """Say whether there was a plan to try it on."""
    posed = pose(instance, settings)
    result = vb.solve(posed.instance, "paths", posed.settings, explain=False, gap=0.5)
    if result.cost is None:
        return False
    flat = FlatProblem(posed.instance, posed.settings)
    numbers = json.loads(json.dumps(flat_plan_of(flat, routes_of(flat, result.plan))))
    cost = cost_by_the_manual(exported(instance, settings, folder), numbers["routes"])
    assert cost == pytest.approx(result.cost + posed.cost, rel=1e-6)
    method = vb.Method("numbers", lambda *_: plan_from_numbers(flat, numbers))
    again = vb.solve(instance, method, settings)
    assert again.cost == pytest.approx(cost, rel=1e-6), again.messages
    return True


@pytest.mark.parametrize(
    ("draw", "changes"),
    [
        (tangled_instance, {"scheme": "segment", "protection": "scenario", "billing": "peak"}),
        (tangled_instance, {"scheme": "chain"}),
        (recovering_instance, {"scheme": "failure"}),
    ],
)
def test_the_file_alone_gives_a_plan_its_cost(draw, changes, tmp_path):
    settings = vb.Settings(solver="highs", unprotectable="skip", **changes)
    assert sum(round_trip(draw(seed), settings, tmp_path) for seed in range(3)) >= 2


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("choices/both.json", {"scheme": "failure"}),
        ("recovery/no-function.json", {"scheme": "failure"}),
        ("recovery/ring.json", {"scheme": "failure", "growth": 1.5}),
        ("recovery/ring.json", {"scheme": "failure", "budget": 50}),
    ],
)
def test_it_holds_ends_resources_growth_and_shedding(data, name, changes, tmp_path):
    settings = vb.Settings(solver="highs", unprotectable="skip", **changes)
    assert round_trip(vb.read_instance(data / name), settings, tmp_path)


def test_moves_are_refused(data, tmp_path):
    settings = vb.Settings(scheme="failure", move_cost=1)
    with pytest.raises(vb.InputError, match="cannot move chains"):
        exported(vb.read_instance(data / "recovery/ring.json"), settings, tmp_path)


def entry(flat, host, walk, loop=""):
    def arcs(nodes):
        return [flat.digraph.arc_index[nodes[i], nodes[i + 1]] for i in range(len(nodes) - 1)]

    return {"hosts": [flat.digraph.node_index[host]], "arcs": arcs(walk), "loop": arcs(loop)}


def test_the_papers_rules_take_a_detached_loop(data):
    instance = vb.read_instance(data / "detour.json")
    flat = FlatProblem(instance, vb.Settings(rules="paper"))
    plan = plan_from_numbers(flat, {"routes": [entry(flat, "E", "ADC", "EFE")]})
    found = vb.check(instance, plan, "paper")
    assert found.valid
    assert found.cost.total == 190


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        (7, "'routes' is a list"),
        ([], "1 in all, not 0"),
        ([None], r"routes\[0\] .*no route"),
        (["AD"], "give an object"),
        ([{"hosts": [99]}], "'hosts' takes numbers from 0 to .*, not 99"),
        ([{"hosts": [True]}], "not True"),
        ([{"arcs": []}], "needs 1 host, not 0"),
        (("B", "ADC"), r"\(B\) is barred"),
        (("D", "ABC"), r"\(A -> B\) is banned"),
        (("D", "DC"), "does not start at"),
        (("D", "AD"), r"end at node \d \(D\)"),
        (("E", "ADC"), "do not visit the host"),
        (("E", "ADC", "EFE"), "may have a 'loop'"),
    ],
)
def test_a_fault_is_named(data, routes, fault):
    flat = FlatProblem(vb.read_instance(data / "detour.json"), vb.Settings())
    routes = [entry(flat, *routes)] if isinstance(routes, tuple) else routes
    with pytest.raises(vb.InputError, match=fault):
        plan_from_numbers(flat, {"routes": routes})
