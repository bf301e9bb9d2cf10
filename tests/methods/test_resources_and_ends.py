"""Cores and memory at a site, and chains with several sources and destinations."""

import csv
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from choices import instance_with_choices

from vnfr_bench import (
    Arc,
    Chain,
    Failure,
    Function,
    FunctionType,
    InputError,
    Install,
    Instance,
    Node,
    Plan,
    check,
    read_instance,
    replay,
    solve,
    unprotectable,
)

CASES = int(os.environ.get("AGREEMENT_CASES", "40"))
DATA = Path(__file__).parents[1] / "data" / "choices"
OPTIMA = list(csv.DictReader((DATA / "optima.csv").read_text().splitlines()))
SCHEMES = ["failure", "failure", "segment", "failure", "function", "chain"]


def square(resources, needs, chains=1, **changes):
    """Chains run A-B-C with their function at B. D is the only other host."""
    links = ["AB", "BC", "CD", "DA"]
    return Instance(
        [Node("A", 0, 0), Node("B", 0, 0), Node("C", 0, 0), Node("D", 9, 7, resources=resources)],
        [Arc(*hop, 1, 100, 0) for link in links for hop in (link, link[::-1])],
        [FunctionType("nat", 10, 5, needs)],
        [Chain(f"c{n}", 10, "ABC", [Function("nat", "B")], **changes) for n in range(chains)],
    )


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["instance"])
@pytest.mark.parametrize("method", ["ilp", "paths"])
def test_the_exact_methods_prove_the_known_optima(row, method):
    instance = read_instance(DATA / f"{row['instance']}.json")
    assert len(instance.sections_under("failure")) == int(row["sections"])
    result = solve(instance, method, scheme="failure", solver="highs", time_limit=600)
    assert (result.status, result.cost) == ("optimal", float(row["optimum"]))
    assert replay(instance, result.plan).survives


@pytest.mark.parametrize("with_kernels", [False, True])
def test_paths_agrees_with_ilp_where_resources_and_ends_matter(with_kernels, request):
    if with_kernels:
        request.getfixturevalue("kernels_for_all")
    counts = Counter()
    for seed in range(with_kernels * CASES, (1 + with_kernels) * CASES):
        instance = instance_with_choices(seed)
        settings = {"scheme": SCHEMES[seed % len(SCHEMES)], "solver": "highs", "time_limit": 600}
        settings |= {"unprotectable": "skip", "explain": False}
        exact = solve(instance, "ilp", **settings)
        result = solve(instance, "paths", **settings)
        assert exact.status in ("optimal", "partial", "infeasible"), (seed, exact.messages)
        assert (result.status, result.cost) == (exact.status, pytest.approx(exact.cost)), seed
        assert result.plan.rejected_keys == exact.plan.rejected_keys, seed
        if with_kernels:
            continue
        assert solve(instance, "dc", **settings).status != "error", seed
        unlimited = replace(instance, nodes=[replace(n, resources={}) for n in instance.nodes])
        counts["resources"] += solve(unlimited, "ilp", **settings).cost != exact.cost
        chains = instance.chain
        routes = (b for b in result.plan.backups if b.failures)
        counts["ends"] += any(b.route[-1] in chains[b.chain].destinations for b in routes)
    assert with_kernels or min(counts["resources"], counts["ends"]) >= CASES / 8, counts


@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
@pytest.mark.parametrize("scheme", ["function", "segment", "chain", "failure"])
def test_three_tenths_fit_where_three_times_a_tenth_is_needed(method, scheme):
    instance = square({"cores": 0.3}, {"cores": 0.1}, chains=3)
    assert solve(instance, method, scheme=scheme).plan.installs == (Install("D", "nat", 3),)


def test_a_resource_that_a_site_does_not_list_is_no_limit():
    assert solve(square({"memory": 0}, {"cores": 1000})).status == "optimal"


def test_the_checker_names_the_resource():
    instance = square({"cores": 16, "memory": 100}, {"cores": 8, "memory": 1})
    plan = Plan([Install("D", "nat", 3)])
    assert check(instance, plan).violations == (
        "the new instances at D need 24 of cores, but it has 16",
    )


def test_a_section_that_fits_nowhere_names_the_resource():
    instance = square({"cores": 64, "memory": 16}, {"cores": 8, "memory": 32})
    (rejection,) = unprotectable(instance)
    assert rejection.kind == "resource"
    assert rejection.reason.endswith("room for nat: the sites with slots lack memory")


def test_a_shortage_of_all_together_names_the_resource():
    result = solve(square({"cores": 64, "memory": 40}, {"cores": 8, "memory": 16}, chains=3))
    assert result.status == "infeasible"
    assert result.messages[-1] == "node D: 8 more memory (it has 40)"
    assert [lack.resource for lack in result.diagnosis.lacks] == ["memory"]


def test_growth_that_a_site_has_no_cores_for_names_them():
    instance = square({}, {"cores": 8})
    nodes = [replace(node, slots=5, resources={"cores": 4}) for node in instance.nodes]
    result = solve(replace(instance, nodes=nodes), growth=2)
    assert result.messages[0].endswith("1 more instance with 8 of cores, but B has 4 of cores")


def test_a_baseline_loses_the_instances_that_no_longer_fit():
    baseline = solve(square({"cores": 16}, {"cores": 8}, chains=2)).plan
    result = solve(square({"cores": 8}, {"cores": 8}), baseline=baseline)
    assert result.plan.installs == (Install("D", "nat", 1),)
    assert any("1 instance of nat at D: the site has 8 of cores now" in m for m in result.messages)


def test_no_backup_finds_a_way_through_the_exits():
    """E and C are both exits, and only the virtual end joins them. The host F hangs on E."""
    links = ["AB", "BC", "AC", "EF", "BE"]
    instance = Instance(
        [Node(site, int(site == "F"), 0) for site in "ABCEF"],
        [Arc(*hop, 1, 100, 0) for link in links for hop in (link, link[::-1])],
        [FunctionType("nat", 10, 5)],
        [Chain("c", 10, "ABC", [Function("nat", "B")], destinations=["E"])],
    )
    (rejection,) = unprotectable(instance, scheme="failure")
    assert rejection.failures == (Failure("node", ("B",)),)


def test_the_loss_of_one_exit_is_fatal_only_under_a_fixed_scheme():
    instance = read_instance(DATA / "two-exits.json")
    exit_down = Failure("node", ("C",))
    for scheme, is_fatal in (("failure", False), ("segment", True)):
        result = solve(instance, scheme=scheme, unprotectable="skip")
        fatal = [fatality.failure for fatality in replay(instance, result.plan).fatal]
        assert (exit_down in fatal) == is_fatal
        assert any("keeps to the ends" in message for message in result.messages) == is_fatal


def test_a_plan_with_other_ends_serves_as_a_start_and_as_a_baseline():
    instance = read_instance(DATA / "both.json")
    first = solve(instance, scheme="failure", solver="highs")
    started = solve(instance, scheme="failure", start=first.plan, work_limit=1e-3)
    assert started.cost == first.cost
    revised = solve(instance, scheme="failure", baseline=first.plan)
    assert (revised.added_cost, revised.plan.backups) == (0, first.plan.backups)


def test_years_compound_each_chains_own_growth():
    instance = square({}, {}, chains=2, yearly_growth=0.5)
    nodes = [replace(node, slots=9) for node in instance.nodes]
    steady = replace(instance.chains[1], yearly_growth=0)
    instance = replace(instance, nodes=nodes, chains=[instance.chains[0], steady])
    result = solve(instance, years=2, growth=2)  # 45 and 20, on two instances of 10
    assert Install("B", "nat", 5) in result.plan.installs
    assert check(instance, result.plan, growth=2, years=2).valid
    assert not check(instance, result.plan, growth=2, years=3).valid
    assert not replay(instance, result.plan, growth=2, years=3).survives


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: square({"cores": -1}, {}), "node 'D': cores in resources must be"),
        (lambda: square({}, {"slots": 2}), "slots are counted apart"),
        (lambda: square([4], {}), "give resources as in"),
        (lambda: square({}, {}, sources=["Z"]), "sources: unknown node 'Z'"),
        (lambda: square({}, {}, destinations="AB"), "destinations must be a list of sites"),
        (lambda: square({}, {}, yearly_growth=25), "as 0.25 for 25%"),
        (lambda: square({}, {}, move_cost=-1), "move_cost must be"),
        (lambda: solve(square({}, {}), years=2030), "years counts from today"),
    ],
)
def test_bad_values_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
