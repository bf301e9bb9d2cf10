import pytest

from vnfr_bench.instances.workbooks.number_formats import formatted
from vnfr_bench.instances.workbooks.page import A_DATE


@pytest.mark.parametrize(
    ("value", "code", "number", "unit"),
    [
        (5, '0" k€"', "5", "k€"),
        (5, r"0\ \k\€", "5", "k€"),
        (5400, '#,##0," k€"', "5.4", "k€"),
        (2e6, '"$"0.0,,"M"', "2", "$M"),
        (5000, '0,"k"', "5000", ""),
        (5, 'General" Gbit/s"', "5", "Gbit/s"),
        (0.125, "0.0", "0.125", ""),
        (1234.5, "[$-409]#,##0.00_);[Red](#,##0.00)", "1234.5", ""),
        (3, r"#,##0.00\ [$€-407]", "3", "€"),
        (3, r'_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)', "3", "$"),
        (0, r'_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)', "0", ""),
        (3, "0.00E+00", "3", ""),
        (0.5, "# ?/?", "0.5", ""),
        (87.5, "# ?/2", "87.5", ""),
        (87.5, r"#\ ??/16", "87.5", ""),
        (0.3, "?/10", "0.3", ""),
        (2.25, '# ??/100" Gbit/s"', "2.25", "Gbit/s"),
        (500, '[>=1000]0.0," Gbit/s";0" Mbit/s"', "500", "Mbit/s"),
        (2500, '[>=1000]0.0," Gbit/s";0" Mbit/s"', "2.5", "Gbit/s"),
    ],
)
def test_amounts(value, code, number, unit):
    cell = formatted(value, code)
    assert (cell, cell.unit) == (number, unit)


@pytest.mark.parametrize(
    ("value", "code", "name"),
    [
        (7, "000", "007"),
        (1234, "000", "1234"),
        (7, '"PoP-"00', "PoP-07"),
        (1234, r"00\-000", "01-234"),
        (1.1, "0.00", "1.10"),
        (1234, "#,##0", "1234"),
        (7, "@", "7"),
        (1, '"yes";;"no"', "yes"),
    ],
)
def test_names(value, code, name):
    assert formatted(value, code).shown == name


@pytest.mark.parametrize(
    ("code", "scales"), [("0.00%", True), ('0.00"%"', False), (r"0.0\%", False), ('0" %"', False)]
)
def test_only_a_bare_percent_sign_scales(code, scales):
    cell = formatted(0.5, code)
    assert (cell, cell.unit, cell.is_percentage) == ("0.5", "%", scales)


@pytest.mark.parametrize("code", ["d-mmm", "[h]:mm", "[$-F800]dddd", "yyyy", "mm:ss.0"])
def test_dates(code):
    assert formatted(45413, code) is A_DATE
