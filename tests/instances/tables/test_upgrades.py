"""Upgrades, links that could be built, plain traffic and weights."""

import shutil

import pytest

import vnfr_bench as vb


@pytest.fixture
def folder(data, tmp_path):
    return shutil.copytree(data / "upgrades", tmp_path / "net")


def test_what_they_mean(folder):
    reading = vb.inspect_instance(folder)
    instance = reading.instance
    assert instance.upgrades == (
        vb.Upgrade(("A", "D"), 100, 500, 2),
        vb.Upgrade(("C", "A"), 1000, 9000),
    )
    assert instance.chain["transit"] == vb.Chain("transit", 30, ("A", "B", "C"), (), weight=10)
    assert instance.chain["spare"] == vb.Chain("spare", 5, ("C", "B", "A"), (), weight=0.5)
    assert (instance.chain["web"].weight, instance.arc["A", "B"].bandwidth) == (1, 50)
    assert (instance.arc["A", "C"].bandwidth, reading.currency, reading.doubts) == (0, "EUR", [])


def test_of_links_without_bandwidth_only_one_with_an_upgrade_is_not_built(edit):
    folder = edit("links", "capacity", "bandwidth")
    assert vb.read_instance(folder).chain["transit"].path == ("A", "B", "C")
    (folder / "upgrades.csv").unlink()
    assert vb.read_instance(folder).chain["transit"].path == ("A", "C")


def test_plain_traffic_needs_neither_the_table_nor_the_column_of_functions(folder, refusal):
    (folder / "functions.csv").unlink()
    assert "the table 'functions' is missing" in refusal(vb.read_instance, folder)
    (folder / "chains.csv").write_text("chain,rate,source,destination\nt,1,A,B\n")
    assert vb.read_instance(folder).chains == (vb.Chain("t", 1, ("A", "B"), ()),)


@pytest.mark.parametrize(
    ("sheet", "old", "new", "expected"),
    [
        ("upgrades", "A,D", "B,D", "row 2, column B (to): no link joins 'B' and 'D'; for a new"),
        ("upgrades", "C,A", "D,A", "row 3, column A (from): an upgrade of D - A is in row 2"),
        ("upgrades", "0.1,", "0,", "row 2, column C (bandwidth): must be above 0"),
        ("upgrades", "0.5", "", "row 2, column D (cost): the cell is empty"),
        ("upgrades", "0.5", "n/a", "row 2, column D (cost): 'n/a' is not a finite number"),
        ("upgrades", "0.5,2", "0.5,1.5", "row 2, column E (most): must be a whole number"),
        ("upgrades", ",9,", ",$9,", "they need one currency"),
        ("chains", ",10", ",-1", "row 2, column F (weight): must be 0 or more"),
        ("chains", ",10", ",10 kg", "row 2, column F (weight): must be a number without a unit"),
        ("chains", "weight", "wieght", "did you mean 'weight'"),
        ("chains", "functions,", "note,", "the column 'functions' is missing"),
    ],
)
def test_mistakes(edit, refusal, sheet, old, new, expected):
    assert expected in refusal(vb.read_instance, edit(sheet, old, new))


def test_no_chain_runs_on_a_link_that_is_not_built(folder, edit, refusal):
    (folder / "chains.csv").write_text("chain,rate,source,destination,functions,path\nt,1,A,C,,A>C")
    assert "it is 0 Mbit/s, but today's chains send 1" in refusal(vb.read_instance, folder)
    edit("links", "A,B,2,100", "A,B,2,0", "A,D,3,10", "A,D,3,0")
    assert "no links that are built lead" in refusal(vb.read_instance, edit("chains", "A>C", ""))
