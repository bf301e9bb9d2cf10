"""How an exact bound is printed."""

import pytest

from vnfr_bench.problem.numbers import show_rounded_down


@pytest.mark.parametrize(
    ("bound", "shown"),
    [(1138.999997, "1138.99"), (190.0, "190"), (0, "0"), (0.3, "0.3"), (12345678.9, "12345678")],
)
def test_an_exact_bound_is_never_printed_higher(bound, shown):
    assert show_rounded_down(bound) == shown
