"""Topologies from CSV lists of links."""

import pytest

from vnfr_bench.instances import load_topology
from vnfr_bench.instances.topologies.topology import Link

CSV = "from,to,latency,bandwidth\nKöln,NO,2.5,1000\nNO,007,1.125,\n007,Köln,3,40\n"
LINKS = (Link("Köln", "NO", 2.5, 1000), Link("NO", "007", 1.125), Link("007", "Köln", 3, 40))


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CSV.replace(",", ";").replace(".", ",").encode("cp1252"),
        "sep=;\n" + CSV.replace(",", ";"),
        "Our backbone, 2024\n,,,\n" + CSV.replace("\n", "\n\n,,,\n"),
        CSV.replace("from,to,latency,bandwidth", 'Source, TARGET ,"Delay (ms)",Capacity'),
        CSV.replace(",", " , ").replace("\n", ",\n"),
        CSV.replace("1.125,", "1.125,n/a").replace("1000", "1 000") + "# the end\n",
        CSV + CSV.splitlines()[0],
    ],
)
def test_as_people_save_it(saved, content):
    topology = load_topology(saved("net.csv", content))
    assert topology.links == LINKS
    assert [site.id for site in topology.nodes] == ["Köln", "NO", "007"]


@pytest.mark.parametrize(
    ("heading", "link"),
    [
        ("length", Link("A", "B", latency=2)),
        ("Distance [m]", Link("A", "B", latency=0.002)),
        ("latency_us", Link("A", "B", latency=0.4)),
        ("Latency (µs)", Link("A", "B", latency=0.4)),
        ("Capacity (Gbit/s)", Link("A", "B", bandwidth=400_000)),
        ("Unit cost (€)", Link("A", "B", unit_cost=400)),
    ],
)
def test_units_in_headings(saved, heading, link):
    assert load_topology(saved("net.csv", f"from,to,{heading}\nA,B,400\n")).links == (link,)


@pytest.mark.parametrize(
    ("rows", "link", "note"),
    [
        ("A,B,1,10\nB,A,2,30\nB,C,1,1", Link("A", "B", 2, 40), "1 parallel link merged"),
        ("A,B,1,10\nB,A,2,30", Link("A", "B", 2, 10), "2 arcs read as links"),
        ("A,A,1,10\nA,B,1,10", Link("A", "B", 1, 10), "1 link from a node to itself left out"),
        ("A,B,1,10\nb,C,1,10", Link("A", "B", 1, 10), "differ in case only"),
    ],
)
def test_repeats_are_merged_and_noted(saved, rows, link, note):
    topology = load_topology(saved("net.csv", f"from,to,latency,bandwidth\n{rows}"))
    assert topology.links[0] == link
    assert note in "; ".join(topology.notes)


def test_a_guessed_code_page_and_unused_columns_are_noted(saved):
    topology = load_topology(saved("net.csv", "from,to,owner\nKöln,B,x".encode("cp1252")))
    assert "Windows-1252" in topology.notes[1]
    assert topology.notes[0] == "columns left out: 'owner'"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B\nB,C", "needs a header with the columns 'from' and 'to'"),
        ("from,to\n", "no links"),
        ("from,to,latncy\nA,B,1", "unknown column 'latncy' (did you mean 'latency'?)"),
        ("from,to,cost,cost\nA,B,1,2", "the column 'cost' is repeated"),
        ("title\nfrom,to,latency\n\nA,B,1,5", "line 4: more cells than the header"),
        ("from;to;bandwidth\nA;B;1.500", "line 2: link 'A' - 'B', bandwidth: '1.500' is ambiguous"),
        ("from;to;bandwidth\nA;B;2,5\nB;C;1.500", "line 3"),
        ("from,to,latency\nA,B,-1", "line 2: link 'A' - 'B': latency must be"),
        ("from,to,latency\nA,B,inf", "not a finite number"),
        ("from,to,length (furlongs)\nA,B,1", "unknown unit 'furlongs'"),
        ("from,to\nA,B\nTotal,", "line 3: a link needs both"),
        ('from,to\nA,B\n"B,C\nC,A', "line 3: a quote is misplaced or never closed"),
        ("from,to\nКиев,B".encode("cp1251"), "line 2: byte 0xCA is not UTF-8"),  # noqa: RUF001
        ("from,to\nKöln,B\n".encode() + "Köln,C".encode("cp1252"), "line 3: byte 0xF6"),
    ],
)
def test_mistakes_are_named(saved, refusal, content, message):
    assert message in refusal(load_topology, saved("net.csv", content))
