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
    "a Markdown fence": lambda rows: f"```csv\n{text(rows)}```\n",
    "dashes for units": lambda rows: text([rows[0], [""] * (len(rows[0]) - 1) + ["-"], *rows[1:]]),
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
    cell.value = 10
    cell.number_format = '0 "Gbit/s"'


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
        workbook["links"]["J1"] = "shared duct"
        workbook["links"]["K1"] = "comment"
        workbook["chains"].row_dimensions[3].hidden = True
        workbook["sites"]["E2"] = 152
        workbook.create_sheet("SLA")

    assert [line.partition(": ")[2] for line in vb.inspect_instance(book(change)).doubts] == [
        "SLA", "links: shared duct", "chains: row 3", "Paris",
    ]  # fmt: skip


def test_a_sheet_of_risks_is_read(folder):
    (folder / "risks.csv").write_text("risk,from,to\nnorth,Paris,Lille\nnorth,Nantes,Lille\n")
    assert {risk.id: len(risk.links) for risk in vb.read_instance(folder).risks}["north"] == 2


def test_line_breaks_in_a_csv_file(edit, clean):
    edit("links", "length (km)", '"length\n(km)"', "risks", "risks_x000D_")
    assert vb.read_instance(edit("links", "0.08,east duct", '0.08,"east duct_x000D_\n"')) == clean


@pytest.mark.parametrize("name", ["{}-Table 1.csv", "{} - Tabelle 1-1.csv", "Sheet 1-{}.csv"])
def test_files_as_numbers_exports_them(folder, clean, name):
    for sheet in SHEETS:
        (folder / f"{sheet}.csv").rename(folder / name.format(sheet))
    assert vb.read_instance(folder) == clean


def test_a_circuit_list_is_in_kbit_and_has_circuits_that_are_not_there(folder, rows_of, clean):
    _, *rows = rows_of(folder / "links.csv")
    (folder / "links.csv").unlink()
    header = ["Side A", "Side Z", "Distance", "Commit Rate", "cost", "risks", "Circuit ID"]
    header += ["MTBF", "MTTR", "Status"]
    rows = [[a, z, f"{km} km", f"{rate}000", *more, "Active"] for a, z, km, rate, *more in rows]
    rows.append(["Lyon", "Nantes", "1 km", *[""] * 6, "Decommissioned"])
    (folder / "netbox_circuits.csv").write_text(text([header, *rows]))
    reading = vb.inspect_instance(folder)
    assert reading.instance == clean
    assert reading.doubts == [
        "Links that are not in service are left out: netbox_circuits.csv: row 12 (decommissioned)"
    ]


def test_a_row_for_each_direction_keeps_its_own_figures(folder, rows_of, clean, refusal):
    header, *rows = rows_of(file := folder / "links.csv")
    back = [[head, tail, *figures] for tail, head, *figures in rows]
    file.write_text(text([header, *rows, *back]))
    assert vb.read_instance(folder) == clean

    back[0][4] = "7"
    file.write_text(text([header, *rows, *back]))
    arcs = vb.read_instance(folder).arc
    assert (arcs["Paris", "Lille"].unit_cost, arcs["Lille", "Paris"].unit_cost) == (0.05, 7)

    file.write_text(text([header, *rows, *back[1:]]))
    assert "row 2, column A (from): most links have a row" in refusal(vb.read_instance, folder)
    file.write_text(text([header, *rows, *back, back[3]]))
    assert "is in row 15 already" in refusal(vb.read_instance, folder)


def test_a_code_is_the_same_without_its_zeros(folder, edit):
    edit("sites", "Nantes", "007")
    instance = vb.read_instance(edit("links", "Nantes", "7", "Nantes", "07"))
    assert {("Bordeaux", "007"), ("007", "Lille")} <= instance.arc.keys()


def test_a_dollar_sign_goes_with_any_dollar(edit):
    edit("sites", "opening_cost", "opening_cost ($)")
    assert vb.inspect_instance(edit("functions", "_cost", "_cost (CAD)")).currency == "CAD"


@pytest.mark.parametrize(
    ("sheet", "old", "new", "doubt"),
    [
        ("links", "0.05", "n/a", "A price of n/a in unit_cost is taken as 0: Paris - Lille"),
        (
            "links",
            "0.05",
            "",
            "A link without unit_cost carries backups for nothing: Paris - Lille",
        ),
        ("sites", "450", "-", "A price of - in opening_cost is taken as 0: Strasbourg"),
        (
            "links",
            "0.05,",
            "0.05,east dutc",
            "nearly alike fail apart: 'east duct' and 'east dutc'",
        ),
    ],
)
def test_what_looks_like_a_slip_is_doubted(edit, sheet, old, new, doubt):
    (said,) = vb.inspect_instance(edit(sheet, old, new)).doubts
    assert said.endswith(doubt)


def test_risks_that_differ_in_a_number_or_a_letter_are_meant_to(edit):
    names = ["duct 1.1", "duct 11", "power feed A", "power feed B"]
    reading = vb.inspect_instance(edit("links", "0.05,", f"0.05,{';'.join(names)}"))
    assert [risk.id for risk in reading.instance.risks] == [*names, "east duct"]
    assert not reading.doubts
