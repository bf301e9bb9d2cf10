"""Uneven rates, links of whole modules, and the two families that use them."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import log
from pathlib import Path
from statistics import fmean, median, stdev

import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main
from vnfr_bench.harness.axes import axis_named, family_at, points_on, shared_keys
from vnfr_bench.instances import draw, family_to_dict, instance_digest
from vnfr_bench.instances.families import family_named
from vnfr_bench.instances.generator.modules import in_modules

PANEL = Path(__file__).parents[2] / "data" / "panel"
SNDLIB = [name for name in vb.list_topologies() if name.startswith("sndlib/")]


def test_rates_are_log_normal_whatever_the_demands():
    rates = [chain.rate for chain in vb.generate("reserve", 1, chains=2000).chains]
    assert (min(rates), max(rates)) == (1, 200)
    assert fmean(map(log, rates)) == pytest.approx(2.4, abs=0.08)
    assert stdev(map(log, rates)) == pytest.approx(1.2, abs=0.08)


def test_another_range_stretches_the_rates():
    instance = vb.generate("typeA", 1, chains=500, rates="uneven", ranges={"rate": (0.1, 20.0)})
    rates = [chain.rate for chain in instance.chains]
    assert (min(rates), max(rates)) == (0.1, 20)
    assert median(rates) == pytest.approx(1.1, rel=0.2)


@pytest.mark.filterwarnings("ignore:sites=3 is cut")
@pytest.mark.parametrize("topology", SNDLIB)
def test_rates_and_costs_are_whole_on_every_network(topology):
    recipe = {"topology": topology, "chains": 10, "latency_slack": 2}
    rented = vb.generate("reserve", 2, **recipe)
    bought = vb.generate("modules", 2, **recipe)
    assert rented.chains == bought.chains
    assert len(rented.chains) == 10
    assert all(chain.rate in range(1, 201) for chain in rented.chains)
    assert all(chain.max_latency is not None for chain in rented.chains)
    assert all(function.max_rate in range(200, 401) for function in rented.functions)
    assert all(node.opening_cost in range(1000, 3001) for node in rented.nodes)
    assert all(arc.unit_cost in range(1, 6) and arc.bandwidth == 1e6 for arc in rented.arcs)
    assert not rented.upgrades
    assert {arc.unit_cost for arc in bought.arcs} == {0}
    prices = {link: 100 * rented.arc[link].unit_cost for link in rented.arc if link[0] < link[1]}
    assert {upgrade.link: upgrade.cost for upgrade in bought.upgrades} == prices


@pytest.mark.parametrize("name", ["polska-10", "geant-40", "nobel-eu-80", "germany50-320"])
def test_links_are_built_as_those_of_the_panel(name):
    known = vb.read_instance(PANEL / f"{name}-modules.json")
    emptied = replace(known, arcs=[replace(arc, bandwidth=0) for arc in known.arcs])
    assert in_modules(emptied, known.upgrades[0].bandwidth).arcs == known.arcs


@pytest.mark.parametrize("family", ["typeA", "real", "operator", "modules"])
def test_traffic_and_bandwidth_add_up_to_whole_modules(family):
    instance = vb.generate(family, 3, chains=20, modules=2.5)
    load = Counter()
    for chain in instance.chains:
        for hop in pairwise(chain.path):
            load[hop] += chain.rate
    assert 2 * len(instance.upgrades) == len(instance.arcs)
    for hop, arc in instance.arc.items():
        count = (load[hop] + arc.bandwidth) / 2.5
        assert count == pytest.approx(max(1, round(count)))


@pytest.mark.parametrize(
    ("family", "digest"), [("reserve", "e3195b398b58e156"), ("modules", "e6083f095416e4a8")]
)
def test_a_seed_always_gives_the_same_instance(family, digest):
    assert instance_digest(vb.generate(family, 1, chains=40)) == digest


def test_the_note_says_what_was_done():
    note = draw(family_named("modules")).note
    assert "rates log-normal" in note
    assert "modules of 100, at most 80% full" in note


def test_hashes_hold_the_keys_only_where_they_are_set():
    assert not {"rates", "modules"} & set(family_to_dict(vb.Family()))
    assert repr(family_to_dict(vb.Family(modules=100.0))["modules"]) == "100"


def test_the_command_takes_both_keys(tmp_path):
    file = tmp_path / "drawn.json"
    keys = ["family.rates=uneven", "family.modules=40", "seed=1"]
    assert main(["task=generate", *keys, f"instance={file}"]) == 0
    assert vb.read_instance(file) == vb.generate("typeA", 1, rates="uneven", modules=40)


@pytest.mark.parametrize(("key", "values"), [("rates", [None, "uneven"]), ("modules", [None, 400])])
def test_both_keys_are_axes(key, values):
    family = family_named("modules")
    axis = axis_named(f"family.{key}")
    points = points_on(axis, values, family)
    assert [getattr(point.source, key) for point in points] == values
    for point in points:
        assert family_at(shared_keys(family, axis), axis, point.value) == point.source


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rates": "even"}, "rates must be uneven or null"),
        ({"modules": 0}, "above 0"),
        ({"modules": 1e-320}, "at least 1e-06"),
        ({"modules": True}, "modules must be a number"),
        ({"modules": 100, "headroom": 1.2}, "both set the bandwidth"),
    ],
)
def test_mistakes_are_refused(keys, message):
    with pytest.raises(vb.InputError, match=message):
        vb.Family(**keys)
