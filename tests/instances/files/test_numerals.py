import pytest

from vnfr_bench.instances.files.numerals import parse_number
from vnfr_bench.problem import InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("010", 10), (" 2.5 ", 2.5), ("2,5", 2.5), ("0,125", 0.125), ("1.125", 1.125),
        ("1e3", 1000), ("1,5E-2", 0.015), (".5", 0.5), ("\u22123", -3), ("10 000", 10000),
        ("10\u202f000,5", 10000.5), ("1'000", 1000), ("1,234.5", 1234.5), ("1.234,5", 1234.5),
        ("1.000.000", 1000000),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "10 ms", "1_0", "0x10", "1,2,3", "12:30"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="not a finite number"):
        parse_number(text)


def test_an_ambiguous_number_is_refused_with_spellings_that_are_not():
    with pytest.raises(InputError, match=r"write 1\.5 or 1500"):
        parse_number("1,500")
    with pytest.raises(InputError, match=r"write 1\.1250 or 1125"):
        parse_number("1.125", decimal_marks="")
    assert parse_number("1,500", decimal_marks=",") == 1.5
