"""What the tables mean: paths, sites, capacities and units."""

from dataclasses import replace

import pytest

import vnfr_bench as vb


def said(path):
    return {a.summary: a.details for a in vb.inspect_instance(path).assumptions}


def test_the_sample_means_its_reference_instance(sample, data):
    read = vb.read_instance(sample)
    meant = vb.read_instance(data / "planner" / "instance.json")
    assert set(read.nodes) == set(meant.nodes) and set(read.deployed) == set(meant.deployed)
    assert read.chain == meant.chain and read.function == meant.function
    assert read.arc.keys() == meant.arc.keys()
    for hop, arc in meant.arc.items():
        assert read.arc[hop].latency == pytest.approx(arc.latency)
        assert replace(read.arc[hop], latency=arc.latency) == arc
    members = [
        {r.id: (set(map(frozenset, r.links)), set(r.nodes)) for r in i.risks} for i in (read, meant)
    ]
    assert members[0] == members[1]


def test_a_chain_takes_the_fastest_path_and_site(clean):
    assert clean.chain["internet"].path == ("Lille", "Paris", "Lyon", "Marseille")
    offices = clean.chain["offices"]  # 1,070 km by Paris, and 1,440 by Lyon
    assert offices.path == ("Strasbourg", "Paris", "Bordeaux")
    assert [function.node for function in offices.functions] == ["Paris"]


def test_todays_traffic_comes_off_a_capacity_in_its_own_direction(clean):
    assert clean.arc["Paris", "Lyon"].bandwidth == 10_000 - 1500
    assert clean.arc["Lyon", "Paris"].bandwidth == 10_000 - 1200
    assert clean.arc["Paris", "Lyon"].latency == 460 / 200


def test_nothing_comes_off_a_bandwidth(edit):
    instance = vb.read_instance(edit("links", "capacity", "bandwidth"))
    assert {arc.bandwidth for arc in instance.arcs} == {10_000}


def test_a_cell_s_unit_comes_before_its_heading_s(edit):
    folder = edit("links", "Paris,Lille,220,10000", "Paris,Lille,500 m,1 GB/s")
    arc = vb.read_instance(folder).arc["Paris", "Lille"]
    assert (arc.latency, arc.bandwidth) == (0.0025, 8000)


def test_a_price_by_the_gigabit_becomes_one_by_the_megabit(edit):
    reading = vb.inspect_instance(edit("links", "unit_cost", "unit_cost (EUR per Gbit/s)"))
    assert reading.instance.arc["Paris", "Lille"].unit_cost == pytest.approx(0.00005)
    assert reading.currency == "EUR"


def test_a_cell_s_thousands_do_not_undo_its_heading_s_gigabit(edit):
    folder = edit("links", "unit_cost", "unit_cost (EUR per Gbit/s)", "0.05", "2 k€")
    assert vb.read_instance(folder).arc["Paris", "Lille"].unit_cost == 2


def test_tables_without_a_chain_are_doubted(folder):
    (folder / "chains.csv").write_text("chain,rate,source,destination,functions\n")
    assert vb.inspect_instance(folder).doubts == [
        "There is no traffic to protect: chains.csv is empty"
    ]


def test_defaults_and_what_is_derived_are_listed_case_by_case(edit):
    assumed = said(edit("sites", "Lyon,3,600", "Lyon,3,", "Nantes,0", "Nantes,"))
    assert assumed["A site without opening_cost opens for nothing"] == ("Lyon",)
    assert assumed["A site without slots has no room for a new instance"] == ("Nantes",)
    cases = {case for details in assumed.values() for case in details}
    assert {
        "offices: firewall@Paris",
        "offices: Strasbourg > Paris > Bordeaux",
        "Paris - Lille: 220 km, so 1.1 ms",
        "Paris to Lyon: 10000 - 1500 = 8500 Mbit/s",
    } <= cases
