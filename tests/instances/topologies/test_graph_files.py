"""Topologies from files in the graph formats."""

import networkx as nx
import pytest

from vnfr_bench.instances import load_topology
from vnfr_bench.instances.topologies.topology import Demand, Link, Site

ONE_DEGREE = pytest.approx(111.195 / 200, abs=1e-4)

GML = """\
# a comment
graph [
  node [ id 0 label "K&#246;ln" Longitude 7 Latitude 50 ]
  node [ id 1 label "Köln" Longitude 7.0 Latitude 51 ]
  node [ id 2 label "Köln (2)" ]
  node [ id 3 ]
  edge [ source 0 target 1 LinkSpeedRaw 1.0E9 ]
  edge [ source 1 target 0 LinkSpeedRaw 155000000.0 ]
  edge [ source 1 target 2 ]
]
"""
GRAPHML = """\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/>
  <key id="d1" for="edge" attr.name="bandwidth"><default>40</default></key>
  <graph edgedefault="undirected">
    <node id="a"><data key="d0">Łódź</data></node> <node id="b"/> <node id="c"/>
    <edge source="a" target="b"><data key="d1">10</data></edge> <edge source="b" target="c"/>
  </graph>
</graphml>
"""
NATIVE = """\
?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 7.00 50.00 )
  B ( 7.00 51.00 )  # a comment
  C
)
LINKS (
  L1 ( A B ) 40.00 0.00 2.00 9.00 ( )
  L2 ( B C ) 0.00 0.00 0.00 9.00 ( 155.00 156.00 )
)
DEMANDS (
  D1 ( A C ) 1 19.50 UNLIMITED
  D2 ( A B ) 1 0.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
"""
XML = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="A"><coordinates><x>7</x><y>50</y></coordinates></node>
   <node id="B"><coordinates><x>7</x><y>51</y></coordinates></node> <node id="C"/>
  </nodes>
  <links>
   <link id="L1"><source>A</source><target>B</target><routingCost>2</routingCost>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule></link>
   <link id="L2"><source>B</source><target>C</target>
    <additionalModules><addModule><capacity>155</capacity></addModule></additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>A</source><target>C</target><demandValue>19.5</demandValue></demand>
 </demands>
</network>
"""


def test_gml_keeps_every_node_and_merges_parallel_links(saved):
    topology = load_topology(saved("net.gml", GML))
    assert [site.id for site in topology.nodes] == ["Köln", "Köln (3)", "Köln (2)", "3"]
    assert topology.links == (
        Link("Köln", "Köln (3)", ONE_DEGREE, 1155),
        Link("Köln (3)", "Köln (2)"),
    )
    assert "1 repeated name numbered" in topology.notes


def test_graphml_with_defaults(saved):
    links = load_topology(saved("net.graphml", GRAPHML)).links
    assert links == (Link("Łódź", "b", bandwidth=10), Link("b", "c", bandwidth=40))


def test_a_declared_encoding_is_followed(saved):
    content = GRAPHML.replace("utf-8", "ISO-8859-2").encode("iso-8859-2")
    assert load_topology(saved("net.graphml", content)).nodes[0] == Site("Łódź")


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.DiGraph([("é", "B", {"latency": 1e-5}), ("B", "é", {}), ("B", "C", {"length": 400})])
    write(graph, tmp_path / "net")
    assert load_topology(tmp_path / "net").links == (Link("é", "B", 1e-5), Link("B", "C", 2))


@pytest.mark.parametrize("text", [NATIVE, XML])
def test_sndlib(saved, text):
    topology = load_topology(saved("net", text))
    assert topology.nodes == (Site("A", 7, 50), Site("B", 7, 51), Site("C"))
    assert topology.links == (Link("A", "B", ONE_DEGREE, 40, 2), Link("B", "C"))
    assert topology.demands == (Demand("A", "C", 19.5),)


@pytest.mark.parametrize(
    "text",
    [
        XML.replace("geographical", "pixel"),
        NATIVE.replace("51.00", "510.00"),
        GML.replace("Longitude 7 Latitude 50", "graphics [ x 7 y 50 ]"),
    ],
)
def test_a_drawing_gives_no_latency(saved, text):
    topology = load_topology(saved("net", text))
    assert topology.links[0].latency is None
    assert topology.nodes[0].lon == 7


@pytest.mark.parametrize("text", [GML, GRAPHML, NATIVE, XML])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_them(saved, text, encoding):
    clean = load_topology(saved("net", text))
    assert load_topology(saved("net", text.replace("\n", "\r\n").encode(encoding))) == clean


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GML[:-3], "cut off"),
        (GML.replace("target 2", "target 9"), "link '1' - '9': unknown node '9'"),
        (GML.replace("id 3", "id 2"), "node '2' is repeated"),
        (GML.replace("id 3", "id"), "line 6: not valid GML: expected a value for 'id'"),
        (GML.replace("source 0", ""), "edge number 1 needs a source"),
        (GML.replace("Latitude 50", 'Latitude "north"'), "node '0', coordinates"),
        (GRAPHML[:-30], "cut off"),
        (GRAPHML.replace(' target="c"', ""), "lacks the attribute 'target'"),
        (NATIVE.partition("  D2")[0], "cut off"),
        (NATIVE.replace("19.50 ", ""), "line 15: a row of DEMANDS must read"),
        (NATIVE.replace("DEMANDS", "DEMAND"), "did you mean 'DEMANDS'"),
        (XML.replace("19.5", "-1"), "demand 'A' - 'C': rate must be"),
        (XML.replace("<source>B</source>", ""), "link 'L2': <source> is missing"),
        ("<html></html>", "neither GraphML nor SNDlib"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><graphml>&x;</graphml>', "entity declarations"),
        pytest.param("<a>" * 5000, "100 levels", id="deep XML"),
        pytest.param("graph [ " * 5000, "100 levels", id="deep GML"),
    ],
    ids=lambda value: value[-24:],
)
def test_mistakes_are_named(saved, refusal, content, message):
    assert message in refusal(load_topology, saved("net", content))
