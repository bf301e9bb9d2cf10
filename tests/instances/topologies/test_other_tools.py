"""One small network, as other tools and people write it."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest

from vnfr_bench import generate
from vnfr_bench.instances import draw, load_topology
from vnfr_bench.instances.family import Family
from vnfr_bench.instances.topologies.topology import Link

FILES = Path(__file__).parents[2] / "data" / "networks"
EXPECTED = {
    row["file"]: row for row in csv.DictReader((FILES / "expected.csv").read_text().split())
}


def gml(edge, graph="", node=""):
    return f"graph [ {graph} node [ id A {node} ] node [ id B ] edge [ source A target B {edge} ] ]"


def graphml(*edges, default="undirected"):
    body = "".join(
        f'<edge source="{a}" target="{b}" {more}><data key="bw">{bw}</data></edge>'
        for a, b, bw, more in edges
    )
    nodes = "".join(f'<node id="{name}"/>' for name in "ABCD")
    rest = '<edge source="B" target="C"/><edge source="C" target="D"/>'
    return f'<graphml><graph edgedefault="{default}">{nodes}{body}{rest}</graph></graphml>'


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_gives_the_expected_values(name):
    instance = generate(topology=FILES / name, sections=1)
    assert (sorted(instance.node), len(instance.arcs)) == (list("ABCDE"), 14)
    found = vars(instance.arc["A", "B"]) | {"rate": instance.chains[0].rate}
    wanted = {key: float(text) for key, text in EXPECTED[name].items() if text and key != "file"}
    assert {key: found[key] for key in wanted} == wanted


@pytest.mark.parametrize(
    ("text", "latency", "bandwidth"),
    [
        ("src,dst,Link Delay [ns],BW (kB/s)\nA,B,2000000,1000", 2, 8),
        ("A End,Z End,miles,Speed\nA,B,100,10GE", 0.8047, 10_000),
        ("node1,node2,delay,capacity\nA,B,250 µs,2.5G", 0.25, 2500),
        ("Site A;Site B;length;unit;capacity;Capacity Units\nA;B;1,5;km;2;GBps", 0.0075, 16_000),
        ("origin,destination,latency (ms),CAPACITY_MBPS\nA,B,0.5 s,7", 500, 7),
        ("from,to,length,capacity\n,,m,Gbit/s\nA,B,1000,1", 0.005, 1000),
        ("from,to,Latency in seconds,bandwidth (MiB/s)\nA,B,1,1", 1000, 8.388608),
        ("from,to,latency,bandwidth,length\nA,B,nan,NaN,400", 2, None),
        ("u,v,Gbps\nA,B,4.1", None, 4100),
        (gml("capacityMBps 1 delay 3", 'delay_unit "s"'), 3000, 8),
        (gml('capacity "5 Mbit/s"', 'capacity_unit "Gbps"'), None, 5),
        (gml('LinkSpeed "2.5" LinkSpeedUnits "G"'), None, 2500),
        (gml('LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 1e10'), None, 10_000),
        (gml('LinkSpeed "<10" LinkSpeedUnits "G"'), None, None),
        (gml("LinkFwdCap 600 LinkBwdCap 400"), None, 400),
        (graphml(("A", "B", 7, 'directed="true"'), ("B", "A", 9, 'directed="true"')), None, 7),
        (graphml(("A", "B", 7, ""), ("B", "A", 9, "")), None, 16),
        (
            graphml(*[(*e, 7, 'directed="false"') for e in ("AB", "BA")], default="directed"),
            None,
            14,
        ),
        (graphml(("A", "B", 7, ""), ("B", "A", 9, 'directed="true"')), None, 7),
        ("from,to,bw\nA,B,700\nB,A,700\nB,C,700\nC,D,700", None, 700),
        ("from,to,bw\nA,B,700\nB,A,600\nB,C,7\nC,B,7\nC,D,7", None, 600),
        ("from,to,bw\nA,B,700\nA,B,700", None, 1400),
        (
            '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 0, "target": 1}]}',
            None,
            None,
        ),
    ],
)
def test_names_units_and_directions(saved, text, latency, bandwidth):
    assert load_topology(saved("net", text)).links[0] == Link("A", "B", latency, bandwidth)


@pytest.mark.parametrize("export", [nx.node_link_data, nx.cytoscape_data])
def test_the_json_that_networkx_writes(saved, export):
    graph = nx.Graph([("A", "B", {"delay_us": 500, "capacity": float("nan")})])
    assert load_topology(saved("net", json.dumps(export(graph)))).links == (Link("A", "B", 0.5),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,BANDWIDTH (MB/S)\nA,B,1", "may mean bits or bytes"),
        ("from,to,latency\nA,B,2 km", "unknown unit 'km'; use ms"),
        ("from,to,bandwidth\nA,B,2 GB", "unknown unit 'GB'"),
        ("from,to,length,length_unit\nA,B,2,yd", "unknown unit 'yd'"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1}]}', "needs a source and a target"),
    ],
)
def test_what_is_unclear_is_refused(saved, refusal, text, message):
    assert message in refusal(load_topology, saved("net", text))


def test_a_number_that_is_left_out_while_we_draw_is_named(saved):
    notes = load_topology(saved("net", gml('weight 4 rtt 2 owner "x"', node="cpu 8"))).notes
    assert "numeric attributes of links left out: 'rtt', 'weight'" in notes
    assert "numeric attributes of nodes left out: 'cpu'" in notes
    complete = load_topology(saved("net", gml("weight 4 delay 1 bw 1 cost 1")))
    assert "left out" not in " ".join(complete.notes)


@pytest.mark.parametrize(("name", "lost"), [("ta1", 1), ("ta2", 1), ("zib54", 1), ("polska", 0)])
def test_the_note_says_where_topohub_lost_demands(name, lost):
    assert draw(Family(topology=f"sndlib/{name}", sections=2)).note.count("has lost") == lost
