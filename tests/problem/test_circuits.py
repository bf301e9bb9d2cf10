"""Parallel circuits fail apart, under every scheme and method."""

import json
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import vnfr_bench as vb

SCHEMES = ["function", "segment", "chain", "failure"]


def circuit(link, name, bandwidth=100, cost=1, down=0):
    return [vb.Arc(*hop, 2, bandwidth, cost, down, name) for hop in (link, link[::-1])]


def twins(west=100, **more):
    """Nothing but two circuits joins A and B, and traffic runs each way on the eastern."""
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in "AB"],
        [*circuit("AB", "east", down=0.01), *circuit("BA", "west", west, cost=3, down=0.02)],
        [],
        [vb.Chain("out", 10, ["A", "east", "B"], []), vb.Chain("in", 5, ["B", "east", "A"], [])],
        **more,
    )


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
def test_two_circuits_back_each_other_up(scheme, method):
    result = vb.solve(twins(), method, scheme=scheme)
    assert result.cost == 3 * 15
    assert {b.route for b in result.plan.backups} == {("A", "west", "B"), ("B", "west", "A")}
    found = vb.replay(twins(), result.plan)
    assert found.survives and found.failures == 4
    assert {str(outage.failure) for outage in found.fatal} == {"node A", "node B"}
    assert vb.availability(twins(), result.plan).chains["out"].low == pytest.approx(0.9998)
    assert {str(outage.failure) for outage in vb.replay(twins(), vb.Plan()).outages} == {
        "circuit east"
    }


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("links", [[("A", "B")], [("east", "B"), ("west", "B")]])
def test_unless_they_share_a_risk(scheme, links):
    def solved(instance):
        result = vb.solve(instance, scheme=scheme, unprotectable="skip")
        return result, vb.replay(instance, result.plan)

    alone = twins(risks=[vb.Risk("duct", links)])
    assert ("risk duct", "out") in {(str(f.failure), f.chain) for f in solved(alone)[1].fatal}

    detour = [*circuit("AC", "", cost=50), *circuit("CB", "", cost=50)]
    roomy = replace(alone, nodes=[*alone.nodes, vb.Node("C", 0, 0)], arcs=[*alone.arcs, *detour])
    result, found = solved(roomy)
    assert found.survives and ("A", "C", "B") in {backup.route for backup in result.plan.backups}
    result, found = solved(replace(roomy, risks=[vb.Risk("duct", [("A", "east")])]))
    assert found.survives and result.cost == 45


def test_a_circuit_has_its_own_upgrade_and_is_named_in_messages(tmp_path):
    instance = twins(west=0, upgrades=[vb.Upgrade(("B", "west"), 8, 7)])
    result = vb.solve(instance, scheme="failure")
    assert result.cost == 45 + 2 * 7
    vb.write_plan(result, tmp_path / "plan.json")
    assert vb.read_plan(tmp_path / "plan.json").plan == result.plan
    assert vb.headroom(instance, result.plan).limit == "A -> B (west)"
    assert vb.check(instance, replace(result.plan, upgrades=[])).violations == (
        "arc A -> B (west) carries 10 more under circuit east but has bandwidth 0",
        "arc B -> A (west) carries 5 more under circuit east but has bandwidth 0",
    )
    [fault] = vb.check(
        instance, vb.Plan([], [vb.Backup("in", 0, None, ["B", "east", "A"])])
    ).violations
    assert fault == "in[0]: link A - B (east) is on the nominal path"
    assert vb.solve(instance, scheme="failure", growth=4).cost == 4 * 45 + 5 * 7


def test_files_list_circuits_as_links_and_changes_to_the_arcs_hold(tmp_path):
    instance = twins(risks=[vb.Risk("duct", [("A", "west")], [], 0.001)])
    for name in ("net.json", "net.yaml", "net.xlsx", "net"):
        (vb.write_instance if "." in name else vb.write_tables)(instance, tmp_path / name)
        assert vb.read_instance(tmp_path / name) == instance
    stored = json.loads((tmp_path / "net.json").read_text())
    assert (stored["format"], len(stored["nodes"])) == (3, 2)
    assert [arc["circuit"] for arc in stored["arcs"]] == ["east", "east", "west", "west"]

    third = replace(instance, arcs=[*instance.arcs, *circuit("AB", "sea")])
    assert list(third.circuits) == ["east", "west", "sea"] and len(third.sites) == 2
    narrow = replace(instance, arcs=[replace(arc, bandwidth=7) for arc in instance.arcs])
    assert [arc.bandwidth for arc in narrow.whole_arcs] == [7] * 4


def test_the_name_of_a_link_that_stands_alone_is_a_label(data, tmp_path):
    plain = vb.read_instance(data / "detour.json")
    named = replace(plain, arcs=[replace(arc, circuit="C-1") for arc in plain.arcs])
    assert named == plain and vb.instance_digest(named) == vb.instance_digest(plain)
    for name in ("net.json", "net.xlsx"):
        vb.write_instance(named, tmp_path / name)
        assert {arc.circuit for arc in vb.read_instance(tmp_path / name).arcs} == {"C-1"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"arcs": circuit("AB", "") * 2}, "or each parallel circuit with a name"),
        ({"arcs": [*circuit("AB", "east"), *circuit("AB", "")]}, "one has no name"),
        ({"arcs": [*circuit("AB", "east"), *circuit("AB", "B")]}, "is called 'B' already"),
        ({"arcs": twins().arcs[1:]}, "circuit 'east' must run from 'A' to 'B' alone"),
        ({"chains": [vb.Chain("c", 1, "AB", [])]}, "name one of east, west"),
        ({"chains": [vb.Chain("c", 1, ["A", "east"], [])]}, "'east' is a circuit, and not a node"),
        ({"chains": [vb.Chain("c", 1, ["A", "east", "A"], [])]}, "'east' is a circuit"),
        ({"upgrades": [vb.Upgrade(("A", "B"), 1, 1)]}, "upgrades: several circuits join"),
        ({"risks": [vb.Risk("duct", nodes=["west"])]}, "'west' is a circuit"),
    ],
)
def test_what_is_unclear_is_refused(changes, message):
    with pytest.raises(vb.InputError, match=message):
        replace(twins(), **changes)


def doubled_line(seed, sites=7, chains=30):
    """Every hop of a line is two circuits, so that they are the only way round."""
    rng = random.Random(seed)
    names = [f"s{index}" for index in range(sites)]
    arcs = [
        arc
        for link in pairwise(names)
        for side in "ab"
        for arc in circuit(link, link[0] + side, 1000, rng.randint(1, 5))
    ]
    flows = []
    for index in range(chains):
        first, last = sorted(rng.sample(range(sites), 2))
        path = [stop for site in names[first:last] for stop in (site, site + rng.choice("ab"))]
        path = [*path, names[last]][:: rng.choice([1, -1])]
        functions = [vb.Function("nat", rng.choice(path[::2]))]
        flows.append(vb.Chain(f"c{index}", rng.randint(1, 9), path, functions))
    nodes = [vb.Node(name, 9, 0) for name in names]
    return vb.Instance(nodes, arcs, [vb.FunctionType("nat", 40, 10)], flows)


def test_the_decomposition_protects_many_chains_by_their_circuits():
    instance = doubled_line(1, chains=45)
    assert len(instance.sections_under("failure")) > 120
    result = vb.solve(instance, scheme="failure", time_limit=20, gap=0.05)
    assert result.status in ("optimal", "feasible") and vb.replay(instance, result.plan).survives
    exact = vb.solve(instance, "ilp", scheme="failure", solver="highs")
    assert exact.status == "optimal" and result.bound <= exact.cost + 1e-6 <= result.cost + 2e-6
