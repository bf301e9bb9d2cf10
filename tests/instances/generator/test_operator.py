"""The families beyond the paper's: an operator's sites, meshes, and bandwidth to order."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

from vnfr_bench import Family, InputError, check, generate, replay, solve
from vnfr_bench.instances import family_from_dict, family_to_dict, instance_digest
from vnfr_bench.instances.families import family_named
from vnfr_bench.routing import Digraph, digraph

OPERATOR = family_named("operator")


@pytest.fixture(scope="module")
def germany():
    return generate(OPERATOR, chains=500)


def test_services_sit_at_one_or_two_of_a_few_sites(germany):
    with_slots = {node.id for node in germany.nodes if node.slots}
    assert (len(germany.chains), len(germany.open_nodes), len(with_slots)) == (500, 5, 10)
    assert germany.open_nodes < with_slots
    assert {len(chain.functions) for chain in germany.chains} == {3, 4, 5}
    assert {len({function.node for function in chain.functions}) for chain in germany.chains} == {
        1,
        2,
    }
    assert any(len(set(chain.path)) < len(chain.path) for chain in germany.chains)


def test_more_sites_than_the_network_has_room_for_are_cut_with_a_warning():
    with pytest.warns(UserWarning, match="sites=9 is cut to 6 on sndlib-polska"):
        instance = generate(OPERATOR, topology="sndlib/polska", sites=9, chains=5)
    assert sum(node.slots > 0 for node in instance.nodes) == 12


def test_five_hundred_chains_get_new_instances_and_survive(germany):
    result = solve(germany, scheme="segment", protection="scenario", gap=0.1, time_limit=600)
    assert check(germany, result.plan, protection="scenario").complete
    assert result.plan.installs and replay(germany, result.plan).survives


@pytest.mark.parametrize("topology", [None, "sndlib/polska", "topozoo/Geant2012", "topozoo/Sanren"])
@pytest.mark.parametrize("scheme", ["segment", "chain"])
def test_any_network_will_do(topology, scheme):
    instance = generate(OPERATOR, topology=topology, sections=31)
    assert len(instance.sections) == 31 and all(
        len(chain.functions) >= 3 for chain in instance.chains
    )
    result = solve(instance, scheme=scheme, protection="scenario", gap=0.2)
    assert replay(instance, result.plan).survives


def test_ducts_and_latency_bounds_are_optional_and_bind():
    plain = generate(OPERATOR, chains=12)
    assert not plain.risks and all(chain.max_latency is None for chain in plain.chains)
    instance = generate(OPERATOR, chains=6, ducts=20, latency_slack=1, ranges={"slots": 30})
    assert [len({tail for tail, _ in risk.links}) for risk in instance.risks] == [1] * 20
    for chain in instance.chains:
        assert chain.max_latency >= sum(instance.arc[hop].latency for hop in pairwise(chain.path))
    unbounded = replace(
        instance, chains=[replace(chain, max_latency=None) for chain in instance.chains]
    )
    variants = instance, unbounded, replace(unbounded, risks=[])
    costs = [solve(variant, scheme="chain").cost for variant in variants]
    assert costs[0] > costs[1] > costs[2]


def test_a_mesh_is_a_connected_part_of_a_grid():
    instance = generate(nodes=90, mesh_degree=3, sections=5)
    assert len(instance.arcs) == 270 and nx.is_connected(nx.Graph(list(instance.arc)))
    assert min(Counter(tail for tail, _ in instance.arc).values()) == 2
    for tail, head in ((instance.node[u], instance.node[v]) for u, v in instance.arc):
        assert abs(tail.lon - head.lon) + abs(tail.lat - head.lat) == 1


@pytest.mark.parametrize(
    ("scheme", "protection"), [("function", "dedicated"), ("segment", "scenario")]
)
def test_headroom_is_measured_from_where_plans_stop_existing(scheme, protection):
    family = Family(
        nodes=12, density=0.5, chains=60, chain_length=2, ranges={"rate": 1, "slots": 20}
    )
    variant = {"scheme": scheme, "protection": protection, "unprotectable": "skip"}

    def status(headroom):
        sized = {"headroom_scheme": scheme, "headroom_protection": protection}
        instance = generate(family, headroom=headroom, **sized)
        assert len({arc.bandwidth for arc in instance.arcs}) == 1
        return solve(instance, gap=0.5, explain=False, **variant).status

    assert status(0.99) == "infeasible" != status(1.2)


def test_the_new_families_are_pinned():
    drawn = [
        generate(OPERATOR, chains=30, ducts=3, latency_slack=1.2, headroom=1.3),
        generate(nodes=50, mesh_degree=3, headroom=1.1),
    ]
    assert list(map(instance_digest, drawn)) == ["eec837d8d78f4741", "99101c7c91ef6d92"]
    assert family_from_dict(family_to_dict(OPERATOR)) == OPERATOR


def test_a_large_network_keeps_few_distance_trees_and_draws_the_same(monkeypatch):
    expected = generate(nodes=150, density=0.05, sections=200)
    monkeypatch.setattr(digraph, "_MOST_DISTANCES", 1500)
    assert generate(nodes=150, density=0.05, sections=200) == expected
    metric = Digraph(expected.node, expected.arcs).cost
    assert all(metric.guide(node).distance[node] == 0 for node in range(150))
    assert len(metric._guides) <= 11
    cost = solve(expected).cost
    monkeypatch.undo()
    assert solve(expected).cost == cost


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"chains": 5, "sections": 5}, "chains or sections"),
        ({"ducts": 2}, "need sites"),
        ({"sites": 2, "ducts": 99}, "each can have one duct"),
        ({"sites": 2, "latency_slack": 0.9}, "latency_slack must be from 1"),
        ({"sites": 2, "topology": "topozoo/Amres"}, "the network is a tree"),
        ({"chain_length": [3, 2]}, "chain_length must be"),
        ({"chain_length": [2, 11]}, "needs as many function_types"),
        ({"mesh_degree": 5}, "mesh_degree must be from"),
        ({"headroom": "5%"}, "headroom must be a number"),
        ({"headroom_scheme": "segments"}, "did you mean 'segment'"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        generate(**changes)
