"""What a user's method builds on, and the example that shows it."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import vnfr_bench as vb

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_method" / "local_search.py"
SCHEMES = ["function", "segment", "chain", "failure"]
CHOICES = ["choices/two-exits", "choices/resources", "choices/ends", "choices/both"]


def local_search(rounds):
    method = vb.load_method("mine", f"{EXAMPLE}:local_search")
    return vb.method_grid(method, {"rounds": rounds})[0]


def filled(problem):
    draft = vb.Draft(problem)
    for section in draft.missing():
        if route := draft.cheapest(section):
            draft.assign(section, route)
    return draft


def checked(instance, settings, draft):
    variant = settings.rules, settings.protection, settings.scheme, settings.billing
    return vb.check(instance, draft.plan(), *variant)


def test_the_example_has_at_most_forty_plain_lines():
    lines = EXAMPLE.read_text().splitlines()
    assert len(lines) <= 40
    assert all(len(line) <= 100 and ";" not in line for line in lines)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", [*CHOICES, "recovery/new-link", "recovery/no-function"])
def test_the_example_gives_valid_plans_under_every_scheme(data, name, scheme):
    instance = vb.read_instance(data / f"{name}.json")
    result = vb.solve(instance, local_search(10), scheme=scheme, unprotectable="skip")
    assert result.status in ("feasible", "partial"), result.messages
    assert result.status == "feasible" or scheme != "failure"


def test_the_example_improves_on_its_first_plan_and_keeps_a_good_start(data):
    instance = vb.read_instance(data / "choices/resources.json")
    first = vb.solve(instance, local_search(0), scheme="failure")
    improved = vb.solve(instance, local_search(60), scheme="failure")
    assert 3354 <= improved.cost < first.cost
    resumed = vb.solve(instance, local_search(0), scheme="failure", start=improved.plan)
    assert resumed.cost == improved.cost


@pytest.mark.parametrize("changes", [{"budget": 1500}, {"growth": 1.2}, {"max_utilisation": 0.9}])
def test_the_example_obeys_settings_that_it_never_reads(data, changes):
    instance = vb.read_instance(data / "choices/both.json")
    result = vb.solve(instance, local_search(10), scheme="failure", **changes)
    assert result.status in ("feasible", "partial"), result.messages
    assert 0 < result.cost <= changes.get("budget", result.cost)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("tight-capacity", {}),
        ("tight-capacity", {"rules": "paper"}),
        ("odd-chains", {"scheme": "segment", "protection": "scenario", "billing": "peak"}),
        ("choices/both", {"scheme": "chain"}),
        ("choices/both", {"scheme": "failure"}),
    ],
)
def test_cost_and_overloads_follow_the_checker_through_random_changes(data, name, keys):
    instance = vb.read_instance(data / f"{name}.json")
    settings = vb.Settings(unprotectable="skip", **keys)
    problem = vb.Problem(instance, settings)
    draft = filled(problem)
    chance = random.Random(1)
    for _ in range(40):
        section = chance.randrange(len(problem.sections))
        route = problem.cheapest(section, [50 * chance.random() for _ in problem.resources])
        was_sound = not draft.overloads()
        fits = draft.fits(section, route)
        draft.assign(section, route)
        found = checked(instance, settings, draft)
        assert found.valid == (not draft.overloads()), found.violations
        assert found.cost.total == pytest.approx(draft.cost)
        assert not was_sound or fits == found.valid
        if chance.random() < 0.3:
            assert draft.remove(section) == route


def test_an_overload_names_the_resource_and_the_amount(data):
    instance = vb.read_instance(data / "detour.json")
    (chain,) = instance.chains
    narrow = [replace(arc, bandwidth=1.5 * chain.rate) for arc in instance.arcs]
    doubled = replace(instance, arcs=narrow, chains=[chain, replace(chain, id="twin")])
    problem = vb.Problem(doubled)
    draft = vb.Draft(problem)
    route = problem.cheapest(0)
    draft.assign(0, route)
    assert not draft.fits(1, route)
    draft.assign(1, route)
    assert draft.overloads() == dict.fromkeys(route.arcs, 0.5 * chain.rate)
    assert draft.loads(0)[route.arcs[0]] == 2 * chain.rate
    assert draft.users()[route.arcs[0]] == [0, 1]
    assert problem.resources[route.arcs[0]][:2] == ("bandwidth", chain.path[0])


@pytest.mark.parametrize("scheme", ["segment", "failure"])
def test_no_backup_found_at_other_prices_is_cheaper_at_these(data, scheme):
    instance = vb.read_instance(data / "choices/both.json")
    problem = vb.Problem(instance, vb.Settings(scheme=scheme, unprotectable="skip"))
    chance = random.Random(2)
    offers = [[99 * chance.random() ** 4 for _ in problem.resources] for _ in range(6)]
    distinct = 0
    for section in range(min(len(problem.sections), 8)):
        routes = [problem.cheapest(section, prices) for prices in offers]
        distinct += len(set(routes)) - 1
        for prices, route in zip(offers, routes, strict=True):
            least = min(problem.price(section, other, prices) for other in routes)
            assert problem.price(section, route, prices) == pytest.approx(least)
    assert distinct > 5


def test_asking_and_copying_leave_a_draft_as_it_is(data):
    instance = vb.read_instance(data / "choices/both.json")
    draft = filled(vb.Problem(instance, vb.Settings(scheme="failure")))
    before = draft.plan()
    twin = draft.copy()
    for section in range(len(draft.problem.sections)):
        assert draft.fits(section, draft.cheapest(section))
        twin.remove(section)
    assert draft.plan() == before
    assert (twin.cost, draft.loss) == (0, 0)
    assert (
        twin.loss
        == vb.solve(instance, vb.Method("none", lambda *_: twin.plan()), scheme="failure").loss
    )


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda problem: problem.cheapest(-1), "there is no section -1"),
        (lambda problem: problem.cheapest(problem.sections[0]), "by its number"),
        (lambda problem: problem.cheapest(0, [1.0]), "one for each of the"),
        (lambda problem: problem.cheapest(0, {0: -1}), "from 0 up"),
        (lambda problem: vb.Draft(problem).assign(0, None), "must be of type Route"),
        (lambda problem: vb.Draft(problem).assign(0, vb.Route((), (0,))), "needs a host"),
        (lambda problem: vb.Draft(problem).assign(0, vb.Route((0,), (99,))), "no arc 99"),
        (lambda problem: vb.Draft(problem, vb.Plan(scheme="chain")), "scheme=chain"),
        (lambda problem: vb.Draft(problem).loads(-1), "there is no group -1"),
    ],
)
def test_a_mistake_is_explained(data, mistake, message):
    with pytest.raises(vb.InputError, match=message):
        mistake(vb.Problem(vb.read_instance(data / "detour.json")))


def test_growth_is_not_ignored_in_silence(data):
    with pytest.raises(vb.InputError, match="Problem takes no growth"):
        vb.Problem(vb.read_instance(data / "detour.json"), vb.Settings(growth=2))
