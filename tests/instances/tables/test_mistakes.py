import zipfile
from datetime import date

import pytest

import vnfr_bench as vb

MISTAKES = [
    ("links", "Paris,Lille", "Paris,Lile", "links.csv, row 2, column B (to): unknown site 'Lile' "
     "(did you mean 'Lille'?)"),
    ("links", "capacity", "capacty", "row 1, column D: unknown column 'capacty (Mbit/s)' (did you"),
    ("links", "(km)", "(parsecs)", "row 1, column C: unknown unit"),
    ("links", "Lille,220,10000", "Lille,220,1000", "row 2, column D (capacity): it is 1000 Mbit/s"),
    ("links", "Lille,Strasbourg", "Lille,Paris", "row 3, column A (from): link Lille - Paris is"),
    ("links", "220", "-220", "row 2, column C (length): must be 0 or more"),
    ("links", "220", "#REF!", "row 2, column C (length): the cell shows the error #REF!"),
    ("links", "0.05", "0,05", "row 2: more cells than the header"),
    ("links", "0.05,", "0.05,no", "row 2, column F (risks): 'no' reads as an answer"),
    ("links", "0.05,", "0.05,TBD", "row 2, column F (risks): 'TBD' reads as an answer"),
    ("links", "0.08,east duct", "0.08,East_Duct.", "'East_Duct.' and 'east duct' may be one risk"),
    ("links", "0.08,east duct", '0.08,"east\nduct"', "a line break splits 'east duct' into two"),
    ("sites", "Lyon,3", "Lyon,2.5", "row 5, column B (slots): must be a whole number"),
    ("sites", "yes", "maybe", "row 7, column D (open): must be yes or no"),
    ("functions", "4000", "", "row 2, column B (max_rate): the cell is empty"),
    ("chains", "nat@Paris", "natt@Paris", "unknown function 'natt' (did you mean 'nat'?)"),
    ("chains", "Marseille > Lyon >", "Marseille >", "no link runs from 'Marseille' to 'Paris'"),
    ("chains", "firewall@Lyon", "firewall@Lille", "'Lille' is not on the chain's path"),
    ("chains", "Paris,15", "Paris,1", "it is 1 ms, but the chain's path takes 4.95 ms today"),
    ("chains", "offices", "internet", "row 3, column A (chain): chain 'internet' is in row 2"),
    ("deployed", "Paris,nat,1", "Paris,nat,0", "row 3, column C (count): 0 of nat at Paris"),
]  # fmt: skip


def message(path):
    with pytest.raises(vb.InputError) as caught:
        vb.read_instance(path)
    return str(caught.value)


@pytest.mark.parametrize(("sheet", "old", "new", "expected"), MISTAKES)
def test_one_mistake_is_told_once_with_its_place(edit, refusal, sheet, old, new, expected):
    assert expected in refusal(vb.read_instance, edit(sheet, old, new))


def test_all_mistakes_are_told_at_once(edit):
    edit("sites", "Lyon,3", "Lyon,three")
    edit("links", "Nantes,Lille", "Nantes,Lile", "640", "far")
    lines = message(edit("chains", "800", "-800", "nat@Paris", "nat@Pariss")).splitlines()
    assert [line.strip().partition(":")[0] for line in lines[1:]] == [
        "sites.csv, row 5, column B (slots)",
        "links.csv, row 8, column C (length)",
        "links.csv, row 11, column B (to)",
        "chains.csv, row 2, column E (functions)",
        "chains.csv, row 3, column B (rate)",
    ]


def test_a_number_that_may_mean_two_things_is_not_guessed(folder):
    (folder / "functions.csv").write_text(
        "function;max_rate;install_cost\nfirewall;4.000;2\nnat;9;1"
    )
    assert "'4.000'" in message(folder)


def test_a_function_without_a_site_needs_one_in_deployed(folder):
    (folder / "deployed.csv").unlink()
    assert "no site runs 'firewall' in deployed" in message(folder)


def test_two_currencies_are_not_added_up(edit):
    edit("sites", "opening_cost", "opening_cost (EUR)")
    assert "one currency" in message(edit("functions", "install_cost", "install_cost ($)"))


def test_a_misspelt_or_missing_table_is_named(folder):
    (folder / "links.csv").rename(folder / "linkss.csv")
    (folder / "chains.csv").unlink()
    assert "did you mean 'links'" in message(folder) and "'chains' is missing" in message(folder)


def test_a_number_that_became_a_date(book):
    path = book(lambda workbook: workbook["links"].cell(2, 5, date(2024, 5, 1)))
    assert "links, row 2, column E (unit_cost): the spreadsheet has made a date" in message(path)


@pytest.mark.parametrize("name", ["old.xls", "old.xlsx"])
def test_a_damaged_old_workbook(saved, name):
    assert "damaged or cut off" in message(saved(name, b"\xd0\xcf\x11\xe0" + bytes(600)))


@pytest.mark.parametrize(
    ("part", "content", "expected"),
    [
        ("content.xml", "<a/>", "not a workbook of the kinds"),
        ("Index/Document.iwa", "Numbers", "save it as .xlsx"),
        ("META-INF/manifest.xml", "<manifest:encryption-data/>", "has a password"),
        ("content.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entity declarations"),
        ("content.xml", None, "unpacks to more than 100 MB"),
    ],
    ids=["no spreadsheet", "Numbers", "password", "entities", "too large"],
)
def test_other_archives(tmp_path, part, content, expected):
    with zipfile.ZipFile(path := tmp_path / "net.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(part, content or " " * (10**8 + 1))
        archive.writestr("mimetype" if part.endswith(".xml") else "preview.jpg", "")
    assert expected in message(path)


def test_a_workbook_that_is_cut_off(book):
    path = book(lambda workbook: None)
    path.write_bytes(path.read_bytes()[:3000])
    assert "damaged or cut off" in message(path)
