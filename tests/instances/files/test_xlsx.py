import pytest
from openpyxl import load_workbook

from vnfr_bench import InputError
from vnfr_bench.instances.files.xlsx import Column, Tab, write_workbook

COLUMNS = [Column("Chain"), Column("Rate", "0.00"), Column("Note")]


def test_a_long_sheet_keeps_each_row_in_its_place(tmp_path):
    rows = [(f"c{index}", index / 2, None) for index in range(4500)]
    rows[4200] = ("=c", 1, "word " * 100)
    total = ("Total", 7, None)
    write_workbook([Tab("Long", COLUMNS, rows, total)], tmp_path / "long.xlsx")
    sheet = load_workbook(tmp_path / "long.xlsx")["Long"]
    assert list(sheet.values)[1:] == [*rows, total]
    assert [number for number, row in sheet.row_dimensions.items() if row.height] == [1, 4202]
    assert sheet["A4202"].quotePrefix
    assert sheet["B4501"].number_format == "0.00"
    assert (sheet["A4501"].font.bold, sheet["A4502"].font.bold) == (False, True)


def test_a_text_that_only_its_escapes_make_too_long_is_refused(tmp_path):
    tab = Tab("Odd", COLUMNS, [("c", 1, "\x01" * 4682)])
    with pytest.raises(InputError, match="32,767 characters"):
        write_workbook([tab], tmp_path / "odd.xlsx")


def test_texts_stay_texts_and_numbers_keep_every_digit(tmp_path):
    texts = ["=1+1", "#N/A", "007", "1e3", "TRUE", "https://example.org", " a ", "<r>a & b</r>"]
    rows = [(text, 0.1 + 0.2, None) for text in texts]
    write_workbook([Tab("Texts", COLUMNS, rows)], tmp_path / "texts.xlsx")
    sheet = load_workbook(tmp_path / "texts.xlsx")["Texts"]
    assert list(sheet.values)[1:] == rows
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["A"]} == {("s", None)}
