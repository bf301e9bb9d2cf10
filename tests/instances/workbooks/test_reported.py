"""Troubles that people have reported against other tools, and their siblings in each format."""

import csv
import tracemalloc
import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest

import vnfr_bench as vb
from vnfr_bench.instances.workbooks.opening import open_workbook

REPORTED = Path(__file__).parents[2] / "data" / "reported"
EXPECTED = list(csv.DictReader((REPORTED / "expected.csv").read_text().splitlines()))
WORKBOOKS = ["xlsx", "ods"]
ALL_FORMATS = [*WORKBOOKS, "csv"]


def read(path):
    reading = vb.inspect_instance(path)
    return replace(reading.instance, name=""), reading.doubts


@pytest.fixture(scope="module")
def clean():
    return read(REPORTED / "clean.xlsx")[0]


@dataclass
class Table:
    """A sheet to be saved. Rows and columns count from 0."""

    rows: list
    merged: list = field(default_factory=list)
    """The top, left, bottom and right of each."""
    hidden_columns: tuple = ()
    is_hidden: bool = False

    def scale(self, column, heading, factor):
        self.rows[0][column] = heading
        for row in self.rows[1:]:
            row[column] = round(row[column] * factor, 9)

    def insert(self, column, heading, cell):
        for number, row in enumerate(self.rows):
            row.insert(column, cell if number else heading)


@pytest.fixture
def tables():
    book = openpyxl.load_workbook(REPORTED / "clean.xlsx")
    return {sheet.title: Table([list(row) for row in sheet.values]) for sheet in book}


@pytest.fixture
def save(tables, tmp_path):
    writers = {"xlsx": write_xlsx, "ods": write_ods, "csv": write_folder}

    def saved(kind):
        path = tmp_path / ("net" if kind == "csv" else f"net.{kind}")
        writers[kind](tables, path)
        return path

    return saved


def write_folder(tables, path):
    path.mkdir(exist_ok=True)
    for title, table in tables.items():
        with (path / f"{title}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table.rows)


def write_xlsx(tables, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        for row in table.rows:
            sheet.append(row)
        for top, left, bottom, right in table.merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for column in table.hidden_columns:
            sheet.column_dimensions[chr(ord("A") + column)].hidden = True
        sheet.sheet_state = "hidden" if table.is_hidden else "visible"
    book.save(path)


def write_ods(tables, path):
    """A cell that starts with < is written as it stands."""
    content = ["<office:document-content><office:automatic-styles>"]
    content.append('<style:style style:name="hidden">')
    content.append('<style:table-properties table:display="false"/></style:style>')
    content.append("</office:automatic-styles><office:body><office:spreadsheet>")
    for title, table in tables.items():
        style = "hidden" if table.is_hidden else "plain"
        content.append(f'<table:table table:name="{title}" table:style-name="{style}">')
        for column in range(10):
            visibility = "collapse" if column in table.hidden_columns else "visible"
            content.append(f'<table:table-column table:visibility="{visibility}"/>')
        spans = {
            (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
            for top, left, bottom, right in table.merged
        }
        for number, row in enumerate(table.rows):
            cells = (ods_cell(cell, spans.get((number, at), "")) for at, cell in enumerate(row))
            content += ["<table:table-row>", *cells, "</table:table-row>"]
        content.append("</table:table>")
    content.append("</office:spreadsheet></office:body></office:document-content>")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "".join(content))


def ods_cell(value, attributes="", tag="table-cell"):
    if value is None:
        return f"<table:{tag} {attributes}/>"
    if not isinstance(value, str):
        return f'<table:{tag} {attributes} office:value-type="float" office:value="{value}"/>'
    if value.startswith("<"):
        return value
    return f"<table:{tag} {attributes}><text:p>{escape(value)}</text:p></table:{tag}>"


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_file_gives_what_is_expected(case, clean, refusal):
    path = REPORTED / case["file"]
    if case["file"] in ("no_results.xls", "repeats.ods"):
        assert "refused" in case["outcome"]
        assert case["word"] in refusal(vb.read_instance, path).removeprefix(str(path))
        return
    instance, doubts = read(path)
    if case["word"] == "hidden":
        assert "warned" in case["outcome"] and "hidden" in doubts[0]
        assert replace(instance, deployed=()) == clean
    else:
        assert (instance, doubts) == (clean, [])


def test_the_same_troubles_in_the_old_binary_format(clean):
    assert read(REPORTED / "xlwt" / "headers.xls") == (clean, [])
    instance, (column, sheet) = read(REPORTED / "xlwt" / "hidden.xls")
    assert instance == clean
    assert column.endswith("links: column G, latency (ms)") and sheet.endswith("functions (hidden)")
    instance, (doubt,) = read(REPORTED / "xlwt" / "empty.xls")
    assert instance == clean and "saved as empty" in doubt


@pytest.mark.parametrize("kind", ALL_FORMATS)
@pytest.mark.parametrize("place", [0, 1], ids=["above", "below"])
def test_a_row_of_units_in_any_sheet(tables, save, clean, kind, place):
    tables["sites"].scale(2, "opening_cost", 0.001)
    tables["sites"].rows.insert(place, ["unit", "-", "k€"])
    tables["functions"].scale(1, "max_rate", 0.001)
    tables["functions"].rows = [[rate, name, cost] for name, rate, cost in tables["functions"].rows]
    tables["functions"].rows.insert(place, ["[Gbit/s]"])
    tables["links"].rows[0][5] = "unavailability"
    for row in tables["links"].rows[1:]:
        row[5] = round(100 - 100 * row[5], 6)
    tables["links"].rows.insert(place, [None, None, None, None, None, "%"])
    tables["chains"].rows.insert(place, [None, "Mbps", None, None, None, "in ms"])
    for table in tables.values():
        table.rows.insert(0, ["Our backbone"])
    assert read(save(kind)) == (clean, [])


@pytest.mark.parametrize("kind", ALL_FORMATS)
@pytest.mark.parametrize(
    ("heading", "above", "problem"),
    [
        ("bandwidth (Mbit/s)", [None, None, "km", "Gbit/s"], "also has the unit 'Gbit/s'"),
        ("bandwidth", [None, None, "km", "Gbis"], "unknown unit 'Gbis'"),
        ("bandwidth", ["Rates", "Gbit/s"], "a title mentions Gbit/s"),
        ("bandwidth", ["Backbone capacities Gbps"], "a title mentions Gbps"),
    ],
)
def test_a_unit_above_that_is_unclear(tables, save, refusal, kind, heading, above, problem):
    tables["links"].rows[0][3] = heading
    tables["links"].rows.insert(0, above)
    assert problem in refusal(vb.read_instance, save(kind))


def test_a_title_that_only_looks_like_a_unit(tables, save, clean):
    tables["chains"].rows[0][1] = "rate"
    tables["chains"].rows[0][5] = "max_latency"
    tables["chains"].rows[:0] = [['Our "100 Gbit/s core'], ["Region: US"]]
    assert read(save("csv")) == (clean, [])


def test_a_name_above_its_unit_is_not_taken_for_another_column(tables, save):
    tables["links"].scale(3, "capacity (Gbit/s)", 0.001)
    expected = read(save("csv"))
    tables["links"].rows[0][3] = "Gbit/s"
    tables["links"].rows.insert(0, [None, None, None, "capacity"])
    assert read(save("csv")) == expected


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        (["length", "bandwidth"], ["km", "Gbit/s"]),
        (["km", "Gbit/s"], ["length", "bandwidth"]),
        (["fibre", "free"], ["length (km)", "bandwidth (Gbit/s)"]),
        (["Geography", "Traffic (Gbit/s)"], ["length", "bandwidth"]),
    ],
)
def test_a_header_of_two_rows(tables, save, clean, kind, upper, lower):
    links = tables["links"]
    links.scale(3, "", 0.001)
    links.rows[0][2:4] = upper
    links.rows.insert(1, [None, None, *lower])
    links.merged = [(0, column, 1, column) for column in (0, 1, 4, 5)]
    assert read(save(kind)) == (clean, [])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_unit_that_is_merged_over_two_headings(tables, save, kind):
    sites = tables["sites"]
    sites.insert(3, "storage", 2)
    sites.insert(3, "memory", 1)
    sites.rows.insert(0, [None, None, None, "TB", None])
    sites.merged = [(0, 3, 0, 4)]
    assert read(save(kind))[0].node["B"].resources == {"memory": 1024, "storage": 2000}


@pytest.mark.parametrize("kind", ALL_FORMATS)
def test_a_heading_over_a_number_and_its_unit(tables, save, clean, kind):
    tables["chains"].scale(5, "max_latency", 1000)
    tables["chains"].insert(6, None, "µs")
    tables["chains"].merged = [(0, 5, 0, 6)]
    tables["sites"].scale(2, "opening_cost", 0.001)
    tables["sites"].insert(3, None, "k€")
    tables["sites"].merged = [(0, 2, 0, 3)]
    assert read(save(kind)) == (clean, [])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_heading_over_a_currency_and_its_amount(tables, save, clean, kind):
    tables["functions"].scale(2, None, 0.001)
    tables["functions"].insert(2, "install_cost", "k€")
    tables["functions"].merged = [(0, 2, 0, 3)]
    assert read(save(kind)) == (clean, [])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_heading_over_the_words_value_and_unit(tables, save, clean, kind):
    chains = tables["chains"]
    chains.scale(1, "rate", 0.001)
    chains.insert(2, None, "Gbit/s")
    chains.rows.insert(1, [None, "value", "unit"])
    chains.merged = [(0, 1, 0, 2), *((0, column, 1, column) for column in (0, 3, 4, 5, 6))]
    assert read(save(kind)) == (clean, [])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_heading_over_two_columns_of_values(tables, save, refusal, kind):
    tables["chains"].insert(4, None, "D")
    assert read(save(kind))[1] == ["Columns without a heading are not read: chains: column E"]
    tables["chains"].merged = [(0, 3, 0, 4)]
    assert "'destination' is merged over the columns D to E" in refusal(read, save(kind))


def test_a_column_of_units_counts_for_costs_shares_and_settings(tables, save, clean):
    tables["sites"].scale(2, "opening_cost", 0.001)
    tables["sites"].insert(3, "unit", "k€")
    tables["chains"].insert(6, "yearly_growth", 0.5)
    tables["chains"].insert(7, "unit", "%")
    rows = [["years", 18, "months"], ["budget", 5, "k€"], ["gap", 0.5, "%"]]
    tables["settings"] = Table([["setting", "value", "unit"], *rows, ["memory_limit", 4, "GB"]])
    reading = vb.inspect_instance(save("xlsx"))
    assert reading.instance.nodes == clean.nodes
    assert reading.instance.chain["web"].yearly_growth == 0.005
    assert reading.settings == {"years": 1.5, "budget": 5000, "gap": 0.005, "memory_limit": "4GB"}


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize("heading", ["latency", "length (km)"])
def test_a_hidden_column_gives_way_to_a_visible_one(tables, save, clean, kind, heading):
    tables["links"].insert(2, heading, 1)
    tables["links"].hidden_columns = (2,)
    instance, (doubt,) = read(save(kind))
    assert instance == clean and doubt.startswith("A hidden column is not read")


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_any_other_hidden_column_counts_and_is_named(tables, save, clean, refusal, kind):
    tables["links"].insert(6, "mtbf", None)
    tables["links"].hidden_columns = (5,)
    doubt = "Columns that are hidden count like any other: links: column F, availability"
    assert read(save(kind)) == (clean, [doubt])
    tables["links"].rows[1][5] = "high"
    assert "row 2, column F (availability, hidden)" in refusal(read, save(kind))


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_hidden_sheet_counts_unless_a_visible_one_holds_its_table(tables, save, clean, kind):
    tables["links"].is_hidden = True
    doubt = "Sheets that are hidden count like any other: links (hidden)"
    assert read(save(kind)) == (clean, [doubt])
    tables["Links 2"] = Table(tables["links"].rows)
    tables["links"].rows = tables["links"].rows[:3]
    assert read(save(kind)) == (clean, ["Other tables are not read: links (hidden)"])


def test_a_hidden_row_of_units_is_named(tables, save, clean):
    tables["links"].rows.insert(0, [None, None, "km"])
    book = openpyxl.load_workbook(path := save("xlsx"))
    book["links"].row_dimensions[1].hidden = True
    book.save(path)
    assert read(path) == (clean, ["Hidden rows count like any other: links: row 1"])


def array_formula(value, rows, columns):
    spans = f'table:number-matrix-rows-spanned="{rows}" '
    spans += f'table:number-matrix-columns-spanned="{columns}"'
    return ods_cell(value, f'table:formula="of:=A1" {spans}')


def test_an_array_formula_over_two_columns(tables, save, clean, refusal):
    _, first, second = tables["functions"].rows
    first[1:] = array_formula(2000, 2, 2), ods_cell(150, tag="covered-table-cell")
    second[1:] = ods_cell(3000), ods_cell(90, tag="covered-table-cell")
    assert read(save("ods")) == (clean, [])
    second[2] = ods_cell(None, tag="covered-table-cell")
    assert "row 3, column C (install_cost): its formula has no" in refusal(read, save("ods"))


def test_a_value_that_a_merged_cell_covers_is_not_read(tables, save, clean):
    tables["links"].rows[2][3] = ods_cell(1, tag="covered-table-cell")
    tables["links"].merged = [(1, 3, 2, 3)]
    tables["links"].rows[1].append("note")
    tables["links"].rows[0].append("comment")
    assert read(save("ods")) == (clean, [])


def test_a_fraction_as_a_csv_file_has_it(tables, save, clean):
    tables["links"].rows[2][2] = "87 1/2"
    assert read(save("csv")) == (clean, [])


@pytest.mark.parametrize("kind", ALL_FORMATS)
@pytest.mark.parametrize("prefix", ["netbox_", "NetBox ", "2025_q1_backbone_", "core"])
def test_a_prefix_before_each_name(tables, save, clean, kind, prefix):
    tables["settings"] = Table([["setting", "value"], ["years", 2]])
    for title in list(tables):
        tables[prefix + title.title()] = tables.pop(title)
    assert read(path := save(kind)) == (clean, [])
    assert vb.inspect_instance(path).settings == {"years": 2}


def test_a_prefix_that_may_mean_something_else(tables, save, clean, refusal):
    tables["printer_settings"] = Table([["setting", "value"], ["years", 2]])
    tables["spare_sites"] = Table([["site"], ["Z"]])
    unread = "Other tables are not read: printer_settings; spare_sites"
    assert read(save("xlsx")) == (clean, [unread])
    tables["netbox_sites"] = tables.pop("sites")
    with pytest.raises(vb.InputError, match="'spare_sites' and 'netbox_sites' both hold sites"):
        read(save("xlsx"))
    del tables["spare_sites"]
    tables["old_sites"] = tables.pop("netbox_sites")
    assert "unknown table 'old_sites' (did you mean 'sites'?)" in refusal(read, save("xlsx"))


def test_repeated_cells_are_refused_before_they_take_memory():
    book = open_workbook((REPORTED / "repeats.ods").read_bytes())
    tracemalloc.start()
    try:
        with pytest.raises(vb.InputError, match="stand for 19,599,999 cells"):
            book["sites"]()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 10_000_000


@pytest.mark.parametrize(
    "cell",
    [array_formula(1, 10**6, 100), ods_cell(1, 'table:number-rows-spanned="9000000"')],
    ids=["array formula", "merged"],
)
def test_one_cell_that_spans_millions(tables, save, refusal, cell):
    tables["sites"].rows[1][1] = cell
    assert "limit" in refusal(read, path := save("ods")).removeprefix(str(path))


def test_short_runs_of_equal_cells_are_no_reason_to_refuse(tables, save, clean, monkeypatch):
    monkeypatch.setattr("vnfr_bench.instances.workbooks.limits.FREE_COPIES", 0)
    tables["sites"].rows[1][1:] = [ods_cell(0, 'table:number-columns-repeated="2"')]
    assert read(save("ods")) == (clean, [])


def test_a_sheet_that_only_claims_to_be_vast(tables, save, clean):
    path = save("xlsx")
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert b'ref="A1:C6"' in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b'ref="A1:C6"', b'ref="A1:XFD1048576"'))
    assert read(path) == (clean, [])


def test_formatted_cells_count_before_xlrd_makes_room_for_them(clean, refusal, monkeypatch):
    assert read(REPORTED / "xlwt" / "wide.xls") == (clean, [])
    monkeypatch.setattr("vnfr_bench.instances.workbooks.limits.MOST_CELLS", 10_000)
    assert "sites: it spans more than 10,000" in refusal(read, REPORTED / "xlwt" / "wide.xls")
