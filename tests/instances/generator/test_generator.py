"""The paper's random generator, whose output is pinned."""

import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest

from vnfr_bench.instances import Family, draw, generate, instance_digest
from vnfr_bench.problem import InputError


def graph_of(instance):
    return nx.Graph((arc.tail, arc.head, {"latency": arc.latency}) for arc in instance.arcs)


@pytest.mark.parametrize(
    ("changes", "digest", "redraws"),
    [
        ({}, "feacbca335466f58", 9),
        ({"density": 0.8}, "e2368f003ab968ec", 0),
        ({"nodes": 15, "sections": 100}, "4f938884c8d79e55", 12),
        ({"chain_length": 3}, "c56fcc1e435c0646", 1),
    ],
)
def test_seeds_keep_their_instances(changes, digest, redraws):
    """Stored results name their instances by family and seed, so these must never change."""
    drawn = draw(Family(**changes), 0)
    assert (instance_digest(drawn.instance), drawn.redraws) == (digest, redraws)


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_another_process_draws_the_same(hash_seed):
    names = [None, "topozoo/Geant2012", "sndlib/nobel-germany"]
    script = (
        "from vnfr_bench.instances import *;"
        f"print(*(instance_digest(generate(topology=name, chain_length=2)) for name in {names}))"
    )
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.split() == [
        instance_digest(generate(topology=name, chain_length=2)) for name in names
    ]


def test_the_seed_changes_the_network_and_the_number_of_sections_does_not():
    few = generate(sections=10)
    many = generate(sections=20)
    assert replace(many, chains=many.chains[:10], name=few.name) == few
    assert set(generate(seed=1).arc) != set(few.arc)


@pytest.mark.parametrize(("density", "links"), [(0.2, 38), (0.8, 152), (1, 190)])
def test_the_network_is_connected_symmetric_and_as_dense_as_asked(density, links):
    instance = generate(density=density)
    assert len(instance.arcs) == 2 * links
    assert len(graph_of(instance)) == 20
    assert nx.is_connected(graph_of(instance))
    for arc in instance.arcs:
        assert instance.arc[arc.head, arc.tail] == replace(arc, tail=arc.head, head=arc.tail)


def test_quantities_are_whole_and_fill_table_3():
    instance = generate(nodes=100, sections=1000, function_types=20)
    assert {node.slots for node in instance.nodes} == {1, 2, 3}
    assert {arc.latency for arc in instance.arcs} == set(range(1, 21))
    assert {arc.unit_cost for arc in instance.arcs} == set(range(1, 6))
    assert {chain.rate for chain in instance.chains} == set(range(1, 21))
    assert {
        cost for function in instance.functions for cost in function.install_cost.values()
    } == set(range(10, 101))
    assert {arc.bandwidth for arc in instance.arcs} <= set(range(100, 501))
    assert {node.opening_cost for node in instance.nodes} <= set(range(100, 301))
    assert {function.max_rate for function in instance.functions} <= set(range(1000, 2001))
    assert {section.max_latency for section in instance.sections} <= set(range(100, 501))
    assert {section.type for section in instance.sections} == set(instance.function)
    places = {
        (section.host == section.origin, section.host == section.destination)
        for section in instance.sections
    }
    assert places == {(True, False), (False, True), (False, False)}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("latency", [(1, 20), (0, 1), 0, (0.1, 0.9)])
def test_paths_are_shortest_and_each_section_has_a_detour_in_time(seed, latency):
    instance = generate(seed=seed, nodes=15, chain_length=1 + seed % 3, ranges={"latency": latency})
    graph = graph_of(instance)
    for chain in instance.chains:
        best = nx.shortest_path_length(graph, chain.path[0], chain.path[-1], weight="latency")
        assert nx.path_weight(graph, chain.path, "latency") == pytest.approx(best)
    for section in instance.sections:
        rest = nx.restricted_view(graph, section.inner, section.hops)
        detour = nx.shortest_path_length(rest, section.origin, section.destination, "latency")
        assert detour <= section.max_latency


def test_long_chains_share_just_enough_instances():
    instance = generate(sections=100, chain_length=3, ranges={"max_rate": 25})
    assert [len(chain.functions) for chain in instance.chains] == [3] * 33 + [1]
    assert all(
        len({function.type for function in chain.functions}) == len(chain.functions)
        for chain in instance.chains
    )
    pools = Counter((section.host, section.type) for section in instance.sections)
    assert {(entry.node, entry.type) for entry in instance.deployed} == set(pools)
    assert max(instance.spare.values()) < 25
    assert not generate(chain_length=3, share_instances=False).deployed
    assert generate(share_instances=True).deployed


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes": 10}, r"9 links.*raise density to 0\.2223"),
        ({"nodes": 5000, "density": 1}, "the limit is 250,000"),
        ({"ranges": {"slots": 0}}, "no reachable host|bridge|cut node"),
        ({"density": 1, "ranges": {"max_latency": 0}}, "against a bound of 0"),
        ({"density": 1, "ranges": {"bandwidth": 0}}, "bandwidth"),
        ({"seed": 1.5}, "seed must be a whole number"),
    ],
)
def test_a_hopeless_family_gets_a_reason(changes, message):
    with pytest.raises(InputError, match=message):
        generate(**changes)
