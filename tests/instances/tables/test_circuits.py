"""Which rows are parallel circuits, and how the other sheets name one."""

import pytest

import vnfr_bench as vb

HEAD = "from,to,latency,capacity,link,risks\n"
NAMED = "A,B,1,100,east,\nA,B,2,100,west,\nB,C,1,200,lone,\n"


@pytest.fixture
def net(tmp_path):
    """Tables for the sites A, B and C, given the rows of their links and chains."""

    def write(links=NAMED, chains="web,60,A,B,\n", **sheets):
        sheets |= {
            "sites": "site\nA\nB\nC\n",
            "links": HEAD + links,
            "chains": "chain,rate,source,destination,path\n" + chains,
        }
        for name, text in sheets.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return write


def test_a_second_row_is_a_circuit_and_is_listed_if_it_has_no_name(net):
    reading = vb.inspect_instance(net("A,B,1,100\nA,B,1,100\nB,C,1,100\n"))
    assert reading.unnamed_circuits == ("A-B #1 (row 2)", "A-B #2 (row 3)")
    assert reading.doubts[0].endswith("which fail apart: A-B #1 (row 2); A-B #2 (row 3)")
    plan = vb.solve(reading.instance, scheme="failure").plan
    assert [backup.route for backup in plan.backups] == [("A", "A-B #2", "B")]

    named = vb.inspect_instance(net())
    assert list(named.instance.circuits) == ["east", "west"]
    assert not named.doubts and not named.unnamed_circuits


@pytest.mark.parametrize(
    "tables",
    [
        {"links": "A,B,1,100,east,duct\nA,B,2,100,west,duct\n"},
        {"risks": "risk,from,to\nduct,B,A\n"},
        {"risks": "risk,link\nduct,east\nduct,West\n"},
    ],
)
def test_circuits_that_share_a_risk_fail_together(net, tables):
    instance = vb.read_instance(net(**tables))
    assert vb.Failure("risk", ("duct",)) in instance.fatal["web"]
    apart = vb.read_instance(net(risks="risk,from,to,link\nduct,A,B,east\n"))
    assert vb.Failure("risk", ("duct",)) not in apart.fatal["web"]


def test_a_chain_takes_the_circuit_that_it_names_or_the_fastest_with_room(net):
    chains = "x,60,A,B,\ny,60,A,C,A > B > C\nz,60,B,A,\nw,30,C,A,C > lone > B > west > A\n"
    instance = vb.read_instance(net(chains=chains))
    assert [" ".join(chain.path) for chain in instance.chains] == [
        "A east B", "A west B C", "B east A", "C B west A",
    ]  # fmt: skip
    assert [arc.bandwidth for arc in instance.whole_arcs] == [40, 40, 40, 70, 140, 170]


def test_a_circuit_that_could_be_built_carries_no_chain(net):
    links = "A,B,1,0,new,\nA,B,2,100,old,\n"
    instance = vb.read_instance(net(links, upgrades="link,bandwidth,cost\nnew,50,9\n"))
    assert instance.chain["web"].path == ("A", "old", "B")
    assert vb.solve(instance, scheme="failure").cost == 18


def test_a_name_need_only_be_unique_between_two_sites(net):
    links = "A,B,1,100,1,\nA,B,1,100,2,\nB,C,1,100,1,\nB,C,1,100,2,\n"
    upgrades = "from,to,link,bandwidth,cost\nC,B,1,50,9\n"
    instance = vb.read_instance(net(links, "web,5,A,C,A > 2 > B > 1 > C\n", upgrades=upgrades))
    assert instance.chain["web"].path == ("A", "A-B 2", "B", "B-C 1", "C")
    assert instance.link_name(instance.upgrades[0].link) == "B - C (B-C 1)"


@pytest.mark.parametrize(
    ("links", "circuits", "doubt"),
    [
        ("A,B,1,99\nB,A,1,99\nB,C,1,99\nC,B,1,99\n", [], None),
        ("A,B,1,99,ab\nB,A,1,99,ba\nB,C,1,99,bc\nC,B,1,99,cb\n", [], "taken as one link"),
        ("A,B,1,99,e\nB,A,1,99,e\nA,B,1,99,w\nB,A,1,99,w\n", ["e", "w"], None),
        ("A,B,1,99,e\nB,A,1,99,w\nB,C,1,99\n", ["e", "w"], "swapped ends and different names"),
    ],
)
def test_rows_for_each_direction(net, links, circuits, doubt):
    reading = vb.inspect_instance(net(links))
    assert list(reading.instance.circuits) == circuits
    assert [doubt in line for line in reading.doubts] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {"links": "A,B,1,99\nB,C,1,99\nB,A,1,99\n"},
            "row 4, column A (from): link B - A is in row",
        ),
        ({"links": "A,B,1,99\nB,A,1,99\nA,B,1,99\n"}, "If this is a parallel circuit, name each"),
        ({"links": "A,B,1,99,e\nA,B,1,99,E\n"}, "column E (link): link 'E' is in row 2 already"),
        ({"upgrades": "from,to,bandwidth,cost\nA,B,5,5\n"}, "A - B (east) or A - B (west); name"),
        ({"upgrades": "link,bandwidth,cost\neats,5,5\n"}, "(did you mean 'east'?)"),
        ({"risks": "risk,from,to,link\nduct,A,B,lone\n"}, "'lone' does not join 'A' and 'B'"),
        ({"chains": "web,5,B,C,B > east > C\n"}, "link 'east' does not join 'B' and 'C'"),
        ({"links": "A,D,1,99,e\n", "chains": "web,5,A,B,A > e > B\n"}, "unknown site 'D'"),
        ({"chains": "web,150,A,B,\n"}, "today's chains send 150 from A to B (east)"),
    ],
)
def test_mistakes(net, refusal, tables, expected):
    assert expected in refusal(vb.read_instance, net(**tables))
