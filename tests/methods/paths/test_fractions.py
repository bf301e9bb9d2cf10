"""Rates in Gbit/s are fractions, whose sums leave crumbs. Those change no result."""

from dataclasses import replace
from pathlib import Path

import pytest
from awkward import scaled

from vnfr_bench import Arc, Chain, Instance, Node, read_instance, solve

PANEL = Path(__file__).parents[2] / "data" / "panel"


@pytest.mark.parametrize(("name", "optimum"), [("geant-40", 2200), ("cost266-160", 10733)])
def test_modules_are_proved_in_any_unit_of_traffic(name, optimum):
    instance = scaled(read_instance(PANEL / f"{name}-modules.json"), traffic=1e-3)
    upgrades = [replace(module, bandwidth=1e-3 * module.bandwidth) for module in instance.upgrades]
    instance = replace(instance, upgrades=upgrades)
    result = solve(instance, scheme="failure", work_limit=10, time_limit=900)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_losses_that_differ_only_by_rounding_are_equal():
    """Either the chain of 0.3 or the other two can be protected."""
    instance = Instance(
        [Node(name, 0, 0) for name in "ABCD"],
        [Arc(*hop, 1, 0.3, 1) for link in ("AB", "BC", "CD", "DA") for hop in (link, link[::-1])],
        [],
        [Chain(f"c{rate}", rate, "AB", []) for rate in (0.1, 0.2, 0.3)],
    )
    result = solve(instance, scheme="failure", shortage="shed")
    assert (result.status, result.loss, result.cost) == (
        "partial",
        pytest.approx(0.3),
        pytest.approx(0.9),
    )
