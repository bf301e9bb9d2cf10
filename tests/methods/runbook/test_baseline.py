"""A plan that is made from a baseline keeps its purchases, and changes few of its backups."""

import json
from dataclasses import replace

import pytest
from awkward import recovering_instance
from runbooks import changed_rows, rows_of

import vnfr_bench as vb

FAILURE = {"scheme": "failure", "unprotectable": "skip", "time_limit": 600, "solver": "highs"}
VARIANTS = [
    {"scheme": "failure"},
    {"scheme": "segment", "protection": "scenario", "billing": "peak"},
    {"scheme": "segment", "protection": "scenario"},
    {"scheme": "chain"},
    {"scheme": "function", "rules": "paper"},
]


def with_rate(instance, place, factor):
    chains = list(instance.chains)
    chains[place] = replace(chains[place], rate=chains[place].rate * factor)
    return replace(instance, chains=chains)


def checked(instance, result):
    variant = result.rules, result.protection, None, result.billing, result.growth
    found = vb.check(instance, result.plan, *variant)
    assert found.valid and found.cost.total == pytest.approx(result.cost)
    assert found.cost.added == pytest.approx(result.added_cost)
    return found


@pytest.fixture(scope="module", params=["geant-40-modules", "geant-40-reserve"])
def panel(request, data):
    instance = vb.read_instance(data / "panel" / f"{request.param}.json")
    return instance, vb.solve(instance, work_limit=0.5, **FAILURE)


@pytest.mark.parametrize("method", ["paths", "ilp", "dc"])
def test_an_unchanged_instance_gives_the_same_plan_without_a_search(panel, method):
    instance, first = panel
    again = vb.solve(instance, method, baseline=first.plan, seed=7, **FAILURE)
    assert replace(again.plan, paid=None) == first.plan
    assert (again.added_cost, again.cost, again.stats) == (0, pytest.approx(first.cost), {})
    assert again.gap == 0


@pytest.mark.parametrize("place", [0, 13, 26])
def test_a_lower_rate_changes_no_row(panel, place):
    instance, first = panel
    edited = with_rate(instance, place, 1 - 0.5 / instance.chains[place].rate)
    revised = vb.solve(edited, baseline=first.plan, work_limit=0.5, **FAILURE)
    assert rows_of(edited, revised.plan) == rows_of(instance, first.plan)
    assert checked(edited, revised).cost.paid == pytest.approx(first.cost)


@pytest.mark.parametrize("place", [0, 13, 25])
def test_a_higher_rate_changes_few_rows(panel, place):
    instance, first = panel
    before = rows_of(instance, first.plan)
    edited = with_rate(instance, place, 1.1)
    revised = vb.solve(edited, baseline=first.plan, work_limit=0.5, **FAILURE)
    checked(edited, revised)
    assert len(changed_rows(before, rows_of(edited, revised.plan))) < 0.05 * len(before)
    assert revised.cost == pytest.approx(first.cost + revised.added_cost)


def test_the_limit_on_backups_holds_through_a_revision(data):
    instance = vb.read_instance(data / "panel" / "geant-40-modules.json")
    keys = {"max_backups": 1, "work_limit": 1, **FAILURE}
    first = vb.solve(instance, **keys)
    assert first.over_limit
    assert vb.solve(instance, baseline=first.plan, **keys).plan.backups == first.plan.backups
    new = replace(instance.chains[3], id="new", rate=20)
    edited = replace(instance, chains=[*instance.chains, new], deployed=[])
    revised = vb.solve(edited, baseline=first.plan, **keys)
    assert set(revised.over_limit) <= {*first.over_limit}


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda keys: " ".join(keys.values()))
def test_purchases_stay_and_the_bound_holds_on_edited_instances(variant):
    keys = {"shortage": "shed", "solver": "highs", "explain": False, **variant}
    added = 0
    for seed in range(8):
        instance = replace(recovering_instance(seed, chains=4), deployed=[])
        first = vb.solve(replace(instance, chains=instance.chains[1:]), **keys)
        edited = with_rate(instance, 1, 1.2)
        revised, exact = (
            vb.solve(edited, m, baseline=first.plan, **keys) for m in ("paths", "ilp")
        )
        for result in (revised, exact):
            checked(edited, result)
            assert result.plan.paid.installs == first.plan.installs
            assert result.loss == pytest.approx(exact.loss)
            assert result.bound <= min(revised.cost, exact.cost) + 1e-6
        if revised.billing == "peak" or revised.protection == "dedicated":
            assert revised.added_cost == pytest.approx(exact.added_cost) and revised.gap == 0
        added += revised.added_cost > 0

        budget = revised.cost - revised.added_cost / 2
        poor = vb.solve(edited, baseline=first.plan, budget=budget, **keys)
        assert checked(edited, poor).cost.total <= budget + 1e-6
    assert added >= 4


def ring(rates):
    """Chains from A to B go round by C, where a module of 10 costs 7, or by D at 1 a unit."""
    sizes = {"AB": (0, 0), "AC": (0, 0), "CB": (99, 0), "AD": (99, 1), "DB": (99, 0)}
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABCD"],
        [vb.Arc(*hop, 1, *size) for link, size in sizes.items() for hop in (link, link[::-1])],
        [],
        [vb.Chain(f"c{index}", rate, "AB", []) for index, rate in enumerate(rates)],
        upgrades=[vb.Upgrade(("A", "C"), 10, 7)],
    )


def test_what_is_paid_for_is_used_before_anything_is_bought(tmp_path):
    vb.write_plan(vb.solve(ring([5]), scheme="failure"), tmp_path / "plan.json")
    revised = vb.solve(ring([9]), scheme="failure", baseline=tmp_path)
    assert vb.solve(ring([9]), scheme="failure").cost == 7
    assert (revised.cost, revised.added_cost, revised.status) == (9, 4, "optimal")
    smaller = vb.solve(ring([2]), scheme="failure", baseline=tmp_path / "plan.json")
    assert (smaller.cost, smaller.added_cost) == (5, 0)

    vb.write_plan(revised, tmp_path / "plan.json")
    stored = vb.read_plan(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["format"] == 4
    assert (stored.added_cost, vb.check(ring([9]), stored.plan).cost.added) == (4, 4)
    assert vb.solve(ring([10]), scheme="failure", baseline=tmp_path).added_cost == 1


def test_a_file_without_its_reserves_takes_them_from_the_instance_beside_it(tmp_path):
    vb.write_plan(vb.solve(ring([5]), scheme="failure"), file := tmp_path / "plan.json")
    content = json.loads(file.read_text())
    assert content["format"] == 3 and content.pop("as_baseline")
    file.write_text(json.dumps(content))
    guessed = vb.solve(ring([9]), scheme="failure", baseline=file)
    assert any("does not say what it has reserved" in line for line in guessed.messages)
    vb.write_instance(ring([5]), tmp_path / "instance.json")
    known = vb.solve(ring([9]), scheme="failure", baseline=file)
    assert (known.added_cost, known.messages) == (4, ())


def test_what_no_longer_applies_is_listed_and_dropped():
    first = vb.solve(ring([10, 10]), scheme="failure")
    assert first.cost == 14
    edited = replace(ring([10]), upgrades=[vb.Upgrade(("A", "C"), 10, 7, most=1)])
    revised = vb.solve(edited, scheme="failure", baseline=first.plan)
    assert (revised.cost, revised.added_cost) == (7, 0)
    assert revised.messages == (
        "dropped from the baseline: 1 module on A - C: the link takes 1 at most now",
        "dropped from the baseline: the backups of c1: the chain is gone",
    )


def test_a_baseline_of_another_scheme_keeps_only_its_purchases():
    first = vb.solve(ring([10]), scheme="segment")
    revised = vb.solve(ring([10]), scheme="failure", baseline=first.plan)
    assert (revised.cost, revised.added_cost) == (7, 0)
    assert "scheme=segment" in revised.messages[0]


def test_a_plan_with_a_budget_is_kept_until_the_question_changes():
    instance = ring([10, 10])
    first = vb.solve(instance, scheme="failure", budget=7)
    again = vb.solve(instance, scheme="failure", budget=7, baseline=first.plan)
    assert (replace(again.plan, paid=None), again.stats) == (first.plan, {})
    richer = vb.solve(instance, scheme="failure", budget=14, baseline=first.plan)
    assert (richer.loss, richer.added_cost) == (0, 7)
    poorer = vb.solve(instance, scheme="failure", budget=5, baseline=first.plan)
    assert poorer.status == "infeasible" and "add the 7 that still" in poorer.messages[0]


def test_progress_never_takes_back_a_plan_that_fits_the_budget():
    keys = {"scheme": "segment", "protection": "scenario", "shortage": "shed", "solver": "highs"}
    heard = []
    for seed in range(12):
        instance = replace(recovering_instance(seed, chains=4), deployed=[])
        first = vb.solve(replace(instance, chains=instance.chains[1:]), **keys)
        keys |= {"budget": first.cost + 3}
        vb.solve(instance, "ilp", baseline=first.plan, on_progress=heard.append, **keys)
        del keys["budget"]
    assert heard and all(result.status != "error" for result in heard)


def test_a_method_of_your_own_cannot_claim_that_more_is_paid_for():
    first = vb.solve(ring([5]), scheme="failure")
    paid = vb.solve(ring([9]), scheme="failure", baseline=first.plan).plan

    def boasting(instance, settings):
        return replace(paid, paid=replace(paid.paid, reserves=[]))

    method = vb.Method("own", boasting)
    assert vb.solve(ring([9]), method, scheme="failure").added_cost is None
    assert vb.solve(ring([9]), method, scheme="failure", baseline=first.plan).added_cost == 4


def test_a_file_that_holds_no_plan_is_refused(tmp_path):
    vb.write_plan(vb.Result("infeasible"), tmp_path / "plan.json")
    with pytest.raises(vb.InputError, match="holds no plan: its status is infeasible"):
        vb.solve(ring([5]), baseline=tmp_path)
    with pytest.raises(vb.InputError, match=r"baseline=.*missing"):
        vb.solve(ring([5]), baseline=tmp_path / "missing")
    with pytest.raises(vb.InputError, match="a sweep takes no baseline"):
        vb.Sweep("s", "nodes", [10], settings=vb.Settings(baseline=tmp_path))
