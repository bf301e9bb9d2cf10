"""``screen=false``: chains are kept as they are drawn, however hard they are to protect."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
import yaml

from vnfr_bench import InputError, generate, list_topologies, load_topology, unprotectable
from vnfr_bench.instances import draw, family_from_dict, family_to_dict, instance_digest

FAMILIES = Path(__file__).parents[3] / "conf/family"


def family(name, **changes):
    keys = yaml.safe_load((FAMILIES / f"{name}.yaml").read_text())
    keys.pop("defaults", None)
    return family_from_dict(keys | {"screen": False} | changes)


@pytest.mark.parametrize("name", sorted(file.stem for file in FAMILIES.iterdir()))
def test_no_family_draws_a_chain_again(name):
    drawn = draw(family(name, chains=20, ducts=2, latency_slack=1.5))
    assert (drawn.redraws, len(drawn.instance.chains), len(drawn.instance.risks)) == (0, 20, 2)
    assert "no chain screened out" in drawn.note.split("; ")


@pytest.mark.parametrize(
    "topology", [name for name in list_topologies() if name.startswith("sndlib/")]
)
def test_every_sndlib_network_takes_ducts_and_latency_limits(topology):
    instance = generate(family("operator", chains=100, ducts=5, latency_slack=2), topology=topology)
    assert (len(instance.chains), len(instance.risks)) == (100, 5)
    for chain in instance.chains:
        latency = sum(instance.arc[hop].latency for hop in pairwise(chain.path))
        assert 2 * latency <= chain.max_latency <= 2.03 * latency


@pytest.mark.parametrize(("name", "scheme"), [("real", "function"), ("operator", "segment")])
def test_every_demand_is_kept_though_some_have_no_fixed_backup(name, scheme):
    abilene = family(name, topology="sndlib/abilene")
    kept = generate(abilene)
    screened = generate(abilene, screen=True)
    demands = load_topology("sndlib/abilene").demands
    assert [(chain.path[0], chain.path[-1], chain.rate) for chain in kept.chains] == [
        (demand.source, demand.target, demand.rate) for demand in demands
    ]
    assert unprotectable(kept, scheme=scheme) and not unprotectable(screened, scheme=scheme)


def test_random_ends_may_lie_behind_a_bridge():
    instance = generate(topology="topozoo/Geant2012", chains=60, screen=False)
    bridges = set(map(frozenset, nx.bridges(nx.Graph(list(instance.arc)))))
    assert any(
        frozenset(hop) in bridges for chain in instance.chains for hop in pairwise(chain.path)
    )


def test_unscreened_output_is_pinned():
    drawn = [
        generate(family("operator", chains=30, ducts=3, latency_slack=2)),
        generate(family("real", topology="sndlib/abilene", chains=30, ducts=1)),
        generate(family("typeA", headroom=1.2)),
    ]
    assert list(map(instance_digest, drawn)) == [
        "7a0561a07a6a452b",
        "6378dc2e25ae34f7",
        "d297e77938940e49",
    ]
    assert "screen" not in family_to_dict(family("real", screen=True))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"screen": "no"}, "screen must be true or false"),
        ({"screen": False, "topology": "topozoo/Amres"}, "the network is a tree"),
        ({"headroom_scheme": "failure"}, "under a fixed scheme"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        generate(**changes)
