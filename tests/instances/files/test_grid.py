"""Rows of CSV text around a header."""

from vnfr_bench.instances.files import grid


def test_the_first_column_gets_its_unit_too():
    header = ["bandwidth", "length", "from"]
    assert grid.with_units(header, ["Gbit/s", "km"]) == [
        "bandwidth (Gbit/s)",
        "length (km)",
        "from",
    ]
    assert grid.with_units(["from", "length"], ["unit", "km"]) == ["from", "length (km)"]


def test_the_rows_above_a_heading_with_a_line_break():
    text = 'Title\n\n,km,\nfrom,"fibre\nlength"\nA,1\n'
    assert grid.rows_above(text, 5, ",") == [(1, ["Title"]), (3, ["", "km"])]
