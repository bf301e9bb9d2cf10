"""The built-in real networks, and instances drawn on them."""

import pytest

from vnfr_bench.instances import Family, draw, generate, list_topologies, load_topology
from vnfr_bench.methods import solve
from vnfr_bench.problem import InputError, replay


def test_every_sndlib_and_zoo_network_loads_with_unique_names():
    names = [name for name in list_topologies() if name.startswith(("sndlib/", "topozoo/"))]
    assert len(names) >= 229
    for topology in map(load_topology, names):
        ids = {site.id for site in topology.nodes}
        assert len(ids) == len(topology.nodes)
        assert {end for link in topology.links for end in (link.source, link.target)} <= ids


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sndlib/germany5", "did you mean 'sndlib/germany50'"),
        ("abilene", "'sndlib/abilene' or 'topozoo/Abilene'"),
        ("missing.gml", "no such file"),
        ("topozoo/Amres", "the network is a tree"),
        ("sndlib/brain", "every demand crosses a bridge"),
    ],
)
def test_no_instance_is_made_up(name, message):
    with pytest.raises(InputError, match=message):
        generate(topology=name)


def test_germany50_with_all_its_demands_survives_under_segments_only():
    instance = generate(topology="sndlib/germany50", chain_length=3)
    assert 1900 <= len(instance.sections) <= 3 * 662
    result = solve(instance)
    assert result.status == "optimal"
    assert len(replay(instance, result.plan).chains_down) == 176
    result = solve(instance, scheme="segment")
    assert result.status == "optimal"
    assert replay(instance, result.plan).survives


def test_demands_keep_their_numbers_and_default_ranges_follow_them():
    instance = generate(topology="sndlib/polska")
    demands = [
        (demand.source, demand.target, demand.rate)
        for demand in load_topology("sndlib/polska").demands
    ]
    assert [(chain.path[0], chain.path[-1], chain.rate) for chain in instance.chains] == demands
    assert instance.arc["Gdansk", "Warsaw"].latency == pytest.approx(273.93 / 200, abs=1e-4)
    assert all(10_000 <= function.max_rate <= 20_000 for function in instance.functions)
    assert all(0.1 <= arc.unit_cost <= 0.5 for arc in instance.arcs)


def test_a_range_that_the_user_sets_is_not_fitted():
    instance = generate(topology="sndlib/polska", ranges={"bandwidth": 300, "max_rate": 400})
    assert {arc.bandwidth for arc in instance.arcs} == {300}
    assert {function.max_rate for function in instance.functions} == {400}


@pytest.mark.parametrize(("sections", "distinct"), [(20, 20), (100, 66)])
def test_sections_picks_demands_and_repeats_none_before_all_are_used(sections, distinct):
    chains = generate(topology="sndlib/polska", sections=sections).chains
    assert (len(chains), len({chain.path for chain in chains})) == (sections, distinct)


def test_the_note_accounts_for_every_demand():
    drawn = draw(Family(topology="sndlib/abilene"))
    failed = 132 - 22 - len(drawn.instance.chains)  # one of the 12 nodes hangs on a bridge
    assert f"left out: 22 across a bridge and {failed} with no backup" in drawn.note


def test_pixels_are_not_taken_for_degrees():
    drawn = draw(Family(topology="sndlib/di-yuan"))
    assert "not geographic" in drawn.note
    assert {arc.latency for arc in drawn.instance.arcs} <= set(range(1, 21))


def test_bandwidth_is_raised_until_a_ring_can_carry_every_backup(saved):
    ring = saved("ring.csv", "from,to\n" + "".join(f"{n},{(n + 1) % 8}\n" for n in range(8)))
    instance = generate(topology=ring, sections=200, function_types=1)
    assert min(arc.bandwidth for arc in instance.arcs) > 500
    assert solve(instance).status == "optimal"


def test_given_numbers_are_kept_and_chains_stay_where_there_is_a_cycle(saved):
    text = "from,to,latency,bandwidth\nA,B,5000,77\nB,C,6000,\nC,A,7000,\nC,D,1,\nX,Y,1,\n"
    drawn = draw(Family(topology=saved("net.csv", text)))
    instance = drawn.instance
    assert list(instance.node) == list("ABCDXY")
    assert (instance.arc["B", "A"].latency, instance.arc["B", "A"].bandwidth) == (5000, 77)
    assert {node for chain in instance.chains for node in chain.path} == set("ABC")
    assert "on 4 links" in drawn.note
    assert "max_latency 100000-500000" in drawn.note
