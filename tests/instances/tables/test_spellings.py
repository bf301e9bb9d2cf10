"""Names that look alike are one name, and an instance that has two such names keeps both."""

import shutil
from dataclasses import replace

import pytest

import vnfr_bench as vb

PLAIN = "a é"
TWINS = ["a\xa0é", "a\u202fé", "a\u3000é", "a e\u0301", "a \u200bé"]
TABLES = {
    "sites": "site,slots,risks\n{site},1,{risk}\nB,1,\nC,0,\n",
    "links": "from,to,latency,bandwidth,risks,link\n"
    "{site_again},B,1,9,{risk_again},{link}\nB,C,1,9,,\n",
    "functions": "function,max_rate,install_cost\n{function},5,1\n",
    "chains": "chain,rate,source,destination,functions,path\n"
    "web,1,{site_again},B,{function_again}@{site_again},{site_again} > B\n",
    "risks": "risk,availability\n{risk_again},0.99\n",
    "upgrades": "link,bandwidth,cost\n{link_again},1,1\n",
    "further_resources": "resource,site,function,amount\n"
    "{resource},B,,2\n{resource_again},,{function_again},1\n",
    "settings": "setting,value\nvacate,{site_again}\n",
}
KINDS = ("site", "risk", "link", "function", "resource")


@pytest.fixture
def tables(tmp_path):
    """A folder in which each name has one spelling at ``first``, and another ``again``."""

    def write(first, again, **other_tables):
        shutil.rmtree(folder := tmp_path / "net", ignore_errors=True)
        folder.mkdir()
        names = {kind: f"{kind}{first}" for kind in KINDS}
        names |= {f"{kind}_again": f"{kind}{again}" for kind in KINDS}
        for title, text in (TABLES | other_tables).items():
            (folder / f"{title}.csv").write_text(text.format(**names), "utf-8")
        return folder

    return write


@pytest.mark.parametrize("twin", TWINS, ids=ascii)
@pytest.mark.parametrize("more", [{}, {"instance_name": "instance_name\nnet\n"}], ids=len)
def test_every_kind_of_name_is_one_name(tables, twin, more):
    expected = vb.inspect_instance(tables(PLAIN, PLAIN, **more))
    reading = vb.inspect_instance(tables(PLAIN, twin, **more))
    assert reading.instance == expected.instance
    assert (reading.settings, reading.doubts) == (expected.settings, expected.doubts)


def test_a_name_keeps_its_first_spelling_so_that_digests_stay(tables):
    instance = vb.read_instance(tables("a\xa0b", "a b"))
    assert instance == vb.read_instance(tables("a\xa0b", "a\xa0b"))
    assert [risk.id for risk in instance.risks] == ["riska\xa0b"]


def test_quotes_alone_do_not_make_a_second_name(tables):
    risks = 'risk,availability\n"""{risk_again}""",0.99\n'
    (risk,) = vb.read_instance(tables(PLAIN, TWINS[0], risks=risks)).risks
    assert risk.unavailability == 0.01


@pytest.mark.parametrize(
    ("title", "row"),
    [
        ("sites", "{site_again},1,\n"),
        ("functions", "{function_again},1,1\n"),
        ("chains", "x y,1,B,C,,B > C\nx\xa0y,1,B,C,,B > C\n"),
        ("links", "{site},B,2,9,,{link_again}\n"),
    ],
)
def test_a_name_cannot_be_given_twice_in_two_spellings(tables, title, row):
    with pytest.raises(vb.InputError, match=r"is in row \d already"):
        vb.read_instance(tables(PLAIN, TWINS[0], **{title: TABLES[title] + row}))


@pytest.mark.parametrize("slip", ["FLOOD", "flood."])
def test_a_slip_in_tables_that_were_converted_is_warned_of(tables, slip):
    members = f"risk,site\nflood,B\n{slip},C\n"
    folder = tables(PLAIN, PLAIN, risk_members=members, instance_name="instance_name\nnet\n")
    doubt = f"{slip!r} and 'flood' may be one risk or two"
    assert any(doubt in line for line in vb.inspect_instance(folder).doubts)


def test_a_resource_in_another_spelling(tables, refusal):
    def spelt(name):
        rows = f"resource,site,function,amount\ngpu,B,,2\n{name},,{{function}},1\n"
        return tables(PLAIN, PLAIN, further_resources=rows)

    assert vb.read_instance(spelt("GPU")).functions[0].needs == {"gpu": 1}
    assert "'gpu.' and 'gpu' may be one resource or two" in refusal(vb.read_instance, spelt("gpu."))


@pytest.mark.parametrize("twin", TWINS, ids=ascii)
@pytest.mark.parametrize("file", ["tables", "book.xlsx"])
def test_an_instance_with_both_names_loses_neither(tmp_path, twin, file):
    names = (twin, PLAIN)
    ends = (("A", "B"), ("B", "A"))
    node = vb.Node("A", 1, 0, resources=dict.fromkeys(names, 1))
    instance = vb.Instance(
        [node, vb.Node("B", 0, 0), *(replace(node, id=f"site{name}") for name in names)],
        [vb.Arc(*hop, 1, 1, 1, 0, name) for name in names for hop in ends],
        [vb.FunctionType(name, 5, 1) for name in names],
        [vb.Chain(name, 1, ("A", name, "B"), (vb.Function(name, "A"),)) for name in names],
        risks=[vb.Risk(name, (), (f"site{name}",), 0.01) for name in names],
    )
    vb.write_tables(instance, tmp_path / file)
    assert vb.instance_digest(vb.read_instance(tmp_path / file)) == vb.instance_digest(instance)
