"""pyNTM's model files, read by us and by pyNTM."""

import os
import random
from importlib import import_module
from importlib.util import find_spec
from itertools import permutations

import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main

PARALLEL = "A\tB\tsecond\t{0}\t30\t6\nB\tA\tsecond\t{0}\t30\t6\n\nNODES"
NAMES = ["A-B #1", "A-B #2"]


def pyntm():
    if not find_spec("pyNTM"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pyNTM is not installed")
    return import_module("pyNTM")


def test_demands_are_plain_chains_on_the_path_of_least_cost(changed):
    reading = vb.inspect_instance(changed("pyntm.csv"))
    assert reading.instance.chains == (
        vb.Chain("video", 40, ("A", "B", "C"), ()),
        vb.Chain("C to A", 25, ("C", "D", "A"), ()),
        vb.Chain("B to D", 10, ("B", "C", "D"), ()),
    )
    assert reading.instance.arc["C", "D"] == vb.Arc("C", "D", 1, 165, 0)
    assert reading.instance.arc["D", "C"] == vb.Arc("D", "C", 6, 200, 0)
    assert reading.instance.node["B"] == vb.Node("B", 0, 0, lon=5, lat=50)
    assert not reading.doubts


def test_its_loads_without_failure_are_ours(saved):
    model = pyntm().Model
    network = vb.load_topology("sndlib/nobel-germany")
    rng = random.Random(0)
    lines = ["INTERFACES_TABLE", "node_object_name\tremote_node_object_name\tname\tcost\tcapacity"]
    for link in network.links:
        for tail, head in permutations((link.source, link.target)):
            lines.append(f"{tail}\t{head}\tto {head}\t{rng.randrange(10**4, 10**5)}\t9000")
    lines += [
        "",
        "NODES_TABLE",
        "name\tlon\tlat",
        "",
        "DEMANDS_TABLE",
        "source\tdest\ttraffic\tname",
    ]
    for source, target in permutations((site.id for site in network.nodes), 2):
        lines.append(f"{source}\t{target}\t{rng.randrange(1, 99)}\t''")
    file = saved("model.csv", "\n".join(lines))

    theirs = model.load_model_file(file)
    ours = vb.inspect_instance(file)
    theirs.update_simulation()
    assert not ours.doubts  # so there are no ties
    assert {hop: 9000 - arc.bandwidth for hop, arc in ours.instance.arc.items()} == {
        (interface.node_object.name, interface.remote_node_object.name): interface.traffic
        for interface in theirs.interface_objects
    }


@pytest.mark.parametrize(
    "pairs",
    [("\t", ","), ("\t", ";", "_TABLE", "_TABLE;;;"), ("\t", "   "), ("\n", "\t\r\n\r\n")],
    ids=["commas", "a spreadsheet's", "spaces", "empty lines"],
)
def test_as_people_save_it(changed, pairs):
    clean = vb.read_instance(changed("pyntm.csv"))
    assert vb.read_instance(changed("pyntm.csv", *pairs)) == clean


@pytest.mark.parametrize("form", ['"{}"', "{},,"])
def test_each_line_saved_as_one_cell(changed, form):
    clean = vb.read_instance(file := changed("pyntm.csv"))
    file.write_text("\n".join(map(form.format, file.read_text().splitlines())))
    assert vb.read_instance(file) == clean


@pytest.mark.parametrize(("cost", "left", "merged"), [(4, [80, 10], 130), (9, [60, 30], 100)])
def test_parallel_circuits_fail_apart_and_share_traffic_at_one_cost(changed, cost, left, merged):
    reading = vb.inspect_instance(file := changed("pyntm.csv", "\nNODES", PARALLEL.format(cost)))
    arcs = [arc for arc in reading.instance.whole_arcs if (arc.tail, arc.head) == ("A", "B")]
    assert [(arc.circuit, arc.bandwidth) for arc in arcs] == [*zip(NAMES, left, strict=True)]
    assert set(NAMES) == {
        failure.where[0] for failure in reading.instance.failures if failure.kind == "circuit"
    }
    assert not reading.doubts and vb.load_topology(file).links[0].bandwidth == merged


def test_its_loads_on_parallel_circuits_are_ours(saved):
    model = pyntm().FlexModel
    circuits = ["AB", "AB", "BC", "BC", "BC"]
    rows = [f"{a}\t{b}\tif{n}\t1\t900\t{n}" for n, (a, b) in enumerate(circuits)]
    rows += reversed([f"{b}\t{a}\tback{n}\t1\t900\t{n}" for n, (a, b) in enumerate(circuits)])
    head = "node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id"
    rest = "NODES_TABLE\nname\tlon\tlat\n\nDEMANDS_TABLE\nsource\tdest\ttraffic\tname\nA\tC\t60\td"
    file = saved("model.csv", "\n".join(["INTERFACES_TABLE", head, *rows, "", rest]))
    theirs = model.load_model_file(file)
    ours = vb.read_instance(file)
    theirs.update_simulation()
    loads = {interface.name: interface.traffic for interface in theirs.interface_objects}
    assert [900 - arc.bandwidth for arc in ours.whole_arcs] == pytest.approx(
        [loads[f"{way}{n}"] for n in range(5) for way in ("if", "back")]
    )
    assert len(ours.chains) == 4


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("D-to-C\t6", "D-to-C\t2", "takes one of them whole: video"),
        ("\t40\t", "\t400\t", "so the plan needs more: A to B: 400 in 100; B to C: 410 in 100"),
        ("\nNODES", "\nRSVP_LSP_TABLE\nsource\tdest\tname\nA\tC\tl\n\nNODES", "least cost: l"),
        ("\nNODES", "\nSRLG_TABLE\nname\n\nNODES", "Other tables are not read: SRLG_TABLE"),
        ("B-to-A\t4\t100\t1", "B-to-A\t4\t100\t9", "whatever their circuit_id: lines 3 and 4"),
        ("\nNODES", PARALLEL.format(9).replace("6", "1"), "their rows: line 13; line 14"),
        ("video\n", "video\nA\tC\t9\tvideo\n", "left out, as in pyNTM: line 24"),
    ],
)
def test_what_differs_from_pyntm_is_said(changed, old, new, doubt):
    (said,) = vb.inspect_instance(changed("pyntm.csv", old, new)).doubts
    assert said.endswith(doubt)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("A\tC\t40", "A\tZ\t40", "line 23: unknown node 'Z'"),
        ("A-to-B\t4", "A-to-B\tfar", "line 3: cost: 'far' is not a finite number"),
        ("\t40\t", "\t-40\t", "line 23: traffic: must be 0 or more"),
        ("B\tA\tB-to-A\t4\t100\t1\n", "", "line 3: no interface leads back from 'B' to 'A'"),
        ("source\tdest\ttraffic\tname\n", "", "line 22: DEMANDS_TABLE needs a header here"),
        ("DEMANDS_TABLE", "NODES_TABLE", "line 21: NODES_TABLE comes twice"),
    ],
)
@pytest.mark.parametrize("read", [vb.read_instance, vb.load_topology])
def test_mistakes(changed, refusal, read, old, new, expected):
    assert expected in refusal(read, changed("pyntm.csv", old, new))


def test_parallel_circuits_whose_ids_do_not_pair_up_are_refused(data, refusal):
    file = data / "designs" / "unpaired_ids.csv"
    for read in (vb.read_instance, vb.load_topology):
        assert "line 15: no interface with circuit_id '7' leads back" in refusal(read, file)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A\tB\tout\t4\t30\t6", "no interface with circuit_id '6' leads back from 'B' to 'A'"),
        ("A\tB\tout\t4\t30\t6\nB\tA\tback\t4\t30", "no interface with circuit_id '6'"),
        ("B\tA\tback\t4\t30", "no interface that is left leads back from 'A' to 'B'"),
        ("A\tB\tout\t4\t30\t1", "no interface with circuit_id '1'"),
    ],
)
def test_a_parallel_circuit_needs_both_its_ends(changed, refusal, rows, expected):
    file = changed("pyntm.csv", "\nNODES", f"{rows}\n\nNODES", "circuit_id", "Circuit ID")
    assert expected in refusal(vb.read_instance, file)


def test_as_a_topology_its_demands_are_no_links(changed):
    network = vb.load_topology(changed("pyntm.csv"))
    assert [link.bandwidth for link in network.links] == [100, 100, 200, 200, 50]
    assert [demand.rate for demand in network.demands] == [40, 25, 10]


def test_the_command_converts_it_and_says_what_it_assumed(changed, tmp_path, capsys):
    file = changed("pyntm.csv")
    out = tmp_path / "net.xlsx"
    assert main(["task=convert", f"instance={file}", f"out={out}"]) == 0
    assert "cost is taken as its latency" in capsys.readouterr().out
    assert vb.read_instance(out) == vb.read_instance(file)
