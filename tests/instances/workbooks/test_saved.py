"""One network's workbook, as people and programs save it. What the cell shows is what counts."""

import csv
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import vnfr_bench as vb
from vnfr_bench.instances.files.xlsx import Column, Tab, write_workbook
from vnfr_bench.instances.workbooks.opening import open_workbook

SAVED = Path(__file__).parents[2] / "data" / "saved"
EXPECTED = list(csv.DictReader((SAVED / "expected.csv").read_text().splitlines()))
KINDS = ["xlsx", "ods", "xls"]


def read(path):
    reading = vb.inspect_instance(path)
    return replace(reading.instance, name=""), reading.doubts


@pytest.fixture(scope="module")
def clean():
    return read(SAVED / "clean.xlsx")[0]


@pytest.fixture
def patched(tmp_path):
    """clean.xlsx, with text replaced in its parts."""

    def patch(*pairs):
        with zipfile.ZipFile(SAVED / "clean.xlsx") as old:
            parts = {name: old.read(name).decode() for name in old.namelist()}
        for before, after in zip(pairs[::2], pairs[1::2], strict=True):
            assert any(before in text for text in parts.values())
            parts = {name: text.replace(before, after) for name, text in parts.items()}
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
            for name, text in parts.items():
                new.writestr(name, text)
        return tmp_path / "book.xlsx"

    return patch


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_gives_what_is_expected(case, clean, refusal):
    path = SAVED / case["file"]
    outcome = case["outcome"]
    if case["file"] in ("uncalculated.xlsx", "no-risk.xlsx", "risk-spelling.xlsx"):
        assert "refused" in outcome
        assert case["word"] in refusal(vb.read_instance, path).removeprefix(str(path))
        return
    instance, doubts = read(path)
    if outcome.startswith("warned"):
        assert case["word"] in doubts[0]
    elif "own traffic" in outcome:
        used = [("001", "002"), ("002", "003")]
        arcs = [replace(a, bandwidth=900) if (a.tail, a.head) in used else a for a in clean.arcs]
        assert instance == replace(clean, arcs=arcs)
    else:
        assert outcome.startswith("same") and instance == clean


@pytest.mark.parametrize("kind", KINDS)
def test_formats_formulas_and_struck_merged_and_hidden_rows(kind, clean):
    assert read(SAVED / "libreoffice" / f"habits.{kind}") == (
        clean,
        [
            "Hidden rows count like any other: links: row 3",
            "Struck-out rows are left out: links: row 8",
        ],
    )


@pytest.mark.parametrize("kind", KINDS)
def test_cells_that_show_something_else_are_refused(kind):
    with pytest.raises(vb.InputError) as caught:
        read(SAVED / "libreoffice" / f"slips.{kind}")
    expected = [
        "sites, row 2, column C (opening_cost): the cell is struck out",
        "sites, row 3, column C (opening_cost): its number format shows it in thousands",
        "sites, row 4, column C (opening_cost): the cell shows the error #DIV/0!",
        "links, row 2, column C (latency): the spreadsheet has made a date",
        "links, row 2, column F (risks): a part of the cell is struck out",
        "links, row 3, column D (bandwidth): its number format shows 'widgets'",
        "links, row 4, column E (unit_cost): its number format shows '%'",
    ]
    for line, start in zip(str(caught.value).splitlines()[1:], expected, strict=True):
        assert line.strip().startswith(start)


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        *((f"uncalculated.{kind}", "saved as 0, so they may need") for kind in KINDS),
        *((f"rule.{kind}", "a conditional format strikes out") for kind in KINDS[:2]),
    ],
)
def test_what_cannot_be_told_is_doubted(name, doubt):
    (said,) = read(SAVED / "libreoffice" / name)[1]
    assert doubt in said


@pytest.mark.parametrize(
    "pairs",
    [
        ("<t>east duct</t>", "<t>east_x0020_duct_x000d__x000A_</t>"),
        ('name="links"', 'name="_x006C_inks"'),
        ("<t>web</t>", "<r><t>w</t></r><r><t>eb</t></r><rPh><t>hint</t></rPh>"),
        ('<c r="B2">', "<c>", '<row r="2" ', "<row "),
        ('Target="worksheets', 'Target="/xl/worksheets'),
        ("<font>", '<font><strike val="0"/><family val="99"/><color rgb="red"/>'),
        ('"styles.xml"', '"missing.xml"'),
        ("<v>5000</v>", "<f>2500*2</f><v>5000</v>"),
    ],
    ids=["escapes", "escaped title", "runs", "no places", "paths", "font", "no styles", "formula"],
)
def test_as_other_programs_write_it(patched, clean, pairs):
    assert read(patched(*pairs)) == (clean, [])


@pytest.mark.parametrize("cell", ["<f>A1</f><v/>", "<f>A1</f>", '<f t="shared" si="0"/><v>0</v>'])
def test_no_kind_of_formula_passes_uncalculated(patched, refusal, cell):
    assert "recalculate it" in refusal(vb.read_instance, patched("<v>5000</v>", cell))


def test_the_limits(patched, refusal, monkeypatch):
    merged = '</sheetData><mergeCells><mergeCell ref="A2:A900000"/></mergeCells>'
    with pytest.raises(vb.InputError, match="too many of its cells are merged"):
        read(patched("</sheetData>", merged))
    monkeypatch.setattr("vnfr_bench.instances.workbooks.limits.MOST_CELLS", 30)
    assert "links: it spans more than 30 cells" in refusal(vb.read_instance, SAVED / "clean.xlsx")
    monkeypatch.undo()
    monkeypatch.setattr("vnfr_bench.instances.files.grid.MOST_ROWS", 2)
    for kind in KINDS:
        with pytest.raises(vb.InputError, match="rows, which is the limit"):
            read(SAVED / "libreoffice" / f"habits.{kind}")


def test_text_is_written_with_the_escapes_that_it_needs(tmp_path):
    texts = ["a\x01b", "_x000D_", "_x005F_x0041_x0042_", "a\rb"]
    write_workbook(
        [Tab("t", [Column("c")], [[text] for text in texts])], file := tmp_path / "x.xlsx"
    )
    rows = open_workbook(file.read_bytes())["t"]().rows
    assert [cells[0] for cells in rows.values()] == ["c", *texts[:3], "a\nb"]
    assert openpyxl.load_workbook(file)["t"]["A5"].value == "a_x000D_b"
