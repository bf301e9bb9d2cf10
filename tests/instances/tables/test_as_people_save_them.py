"""Each file differs from the template in how it is written, and must mean the same."""

import csv
import io
import re
import zipfile

import pytest

import vnfr_bench as vb

SHEETS = ("sites", "links", "functions", "chains", "deployed")


def text(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


def commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]


HABITS = {
    "titles": lambda rows: text([["Our backbone"], ["as of May", "draft"], [], *rows]),
    "empty rows": lambda rows: text([r for row in rows for r in (row, [""] * len(row), [])]),
    "capitals": lambda rows: text([[cell.upper() for cell in rows[0]], *rows[1:]]).replace(
        "MBIT/S", "Mbit/s"
    ),
    "words": lambda rows: text([[cell.replace("_", " ") for cell in rows[0]], *rows[1:]]),
    "spaces": lambda rows: text([[f" {cell}\xa0" for cell in row] for row in rows]),
    "decimal commas": lambda rows: text(commas(rows), ";"),
    "quoted decimal commas": lambda rows: text(commas(rows)),
    "tabs": lambda rows: text(rows, "\t"),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "a margin": lambda rows: text([["", *row] for row in rows]),
    "own column": lambda rows: text([[*rows[0], "remark"], *([*r, "ok"] for r in rows[1:])]),
    "blanks as NaN": lambda rows: text([[cell or "NaN" for cell in row] for row in rows]),
}


@pytest.mark.parametrize("habit", HABITS)
def test_csv_files(folder, rows_of, clean, habit):
    for file in (folder / f"{sheet}.csv" for sheet in SHEETS):
        file.write_bytes(HABITS[habit](rows_of(file)).encode())
    assert vb.read_instance(folder) == clean


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_code_pages(folder, encoding):
    for file in (folder / f"{sheet}.csv" for sheet in SHEETS):
        file.write_bytes(file.read_text().replace("Lyon", "Besançon").encode(encoding))
    assert vb.read_instance(folder).chain["mobile"].path == ("Marseille", "Besançon", "Paris")


def test_names_in_another_letter_case_are_the_same_and_that_is_said(edit, clean):
    reading = vb.inspect_instance(edit("chains", "nat@Paris", "NAT @ paris"))
    assert reading.instance == clean
    assert any("'paris' is 'Paris'" in assumed.details for assumed in reading.assumptions)


def titles(workbook):
    for sheet in workbook:
        sheet.insert_rows(1, 2)
        sheet["A1"] = "Our backbone"


def numbers_as_text(workbook):
    for cell in (cell for sheet in workbook for row in sheet for cell in row):
        if isinstance(cell.value, int | float):
            cell.value = str(cell.value).replace(".", ",")


def other_sheets(workbook):
    workbook.create_sheet("Read me", 0)["A1"] = "site"
    workbook["links"].title = "2 Links "


def merged_cells(workbook):
    workbook["deployed"].merge_cells("A2:A3")


def unit_in_the_format(workbook):
    cell = workbook["links"]["D2"]
    cell.value, cell.number_format = 10, '0 "Gbit/s"'


@pytest.mark.parametrize(
    "change", [titles, numbers_as_text, other_sheets, merged_cells, unit_in_the_format]
)
def test_workbooks(book, clean, change):
    assert vb.read_instance(book(change)) == clean


def test_a_formula_counts_by_its_stored_value_and_is_refused_without_one(book, clean):
    path = book(lambda workbook: workbook["links"].cell(2, 3, "=200+20"))
    with pytest.raises(vb.InputError, match=r"links, row 2, column C .*no stored value"):
        vb.read_instance(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>220</v>", part))
    assert vb.read_instance(path) == clean


@pytest.mark.parametrize(
    ("sheet", "last"),
    [("sites", "Total,10,2450"), ("links", "Summe,,4660"), ("functions", "Sum:,1")],
)
def test_a_last_row_of_totals_is_left_out(folder, clean, sheet, last):
    with (folder / f"{sheet}.csv").open("a") as file:
        file.write(last + "\n")
    assert vb.read_instance(folder) == clean


def test_units_below_headings_that_have_them_and_full_width_signs(edit, clean):
    edit("links", "\nParis,Lille", "\n,,km,-,$,\nParis,Lille", "0.05", "\uff10\uff0e\uff10\uff15")
    assert vb.read_instance(edit("chains", "(Mbit/s)", "\uff08Mbit/s\uff09")) == clean


def test_a_unit_in_a_title_is_refused_where_it_would_change_bare_numbers(edit, clean, refusal):
    assert vb.read_instance(edit("chains", "chain,", "All rates in Gbit/s\nchain,")) == clean
    assert vb.read_instance(edit("sites", "site,", "Sites in France (5G), in EUR\nsite,")) == clean
    assert "'opening_cost (k€)'" in refusal(vb.read_instance, edit("sites", "in EUR", "in k€"))
    edit("sites", "opening_cost", "opening_cost (EUR)")
    assert "'rate (Gbit/s)'" in refusal(vb.read_instance, edit("chains", "rate (Mbit/s)", "rate"))


def test_what_may_have_been_meant_to_count_is_doubted(book):
    def change(workbook):
        workbook["links"]["G1"], workbook["links"]["H1"] = "shared duct", "comment"
        workbook["chains"].row_dimensions[3].hidden = True
        workbook["sites"]["E2"] = 152
        workbook.create_sheet("SLA")

    assert [line.partition(": ")[2] for line in vb.inspect_instance(book(change)).doubts] == [
        "SLA", "links: shared duct", "chains: row 3", "Paris",
    ]  # fmt: skip


def test_a_sheet_of_risks_is_read(folder):
    (folder / "risks.csv").write_text("risk,from,to\nnorth,Paris,Lille\nnorth,Nantes,Lille\n")
    assert {risk.id: len(risk.links) for risk in vb.read_instance(folder).risks}["north"] == 2
