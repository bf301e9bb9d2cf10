"""Plans with moves, years or a vacated site, and the inputs that go with them."""

from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench.report.comparison.inputs import input_changes


@pytest.fixture(scope="module")
def vacated(square, tmp_path_factory):
    """``web`` leaves B for A or D, for 3."""
    square = replace(square, nodes=[replace(square.nodes[0], slots=1), *square.nodes[1:]])
    keys = {"scheme": "failure", "unprotectable": "skip", "move_cost": 3, "vacate": ["B"]}
    result = vb.solve(square, "paths", work_limit=1, **keys)
    vb.write_plan_report(square, result, folder := tmp_path_factory.mktemp("plans") / "vacated")
    return folder


def test_a_move_is_in_the_cost_the_bill_and_the_runbook(compared, base, vacated):
    comparison = compared(base, vacated)
    assert not comparison.warnings
    assert comparison.by_label("Settings")["vacate"][:2] == ("none", "B")
    assert comparison.by_label("Cost")["Moves"] == (0, 3, 3)
    (move,) = vb.read_plan(vacated / "plan.json").plan.moves
    place = f"to {' > '.join(move.route)} (firewall at {move.nodes[0]})"
    assert comparison.by_label("Bill")["Move web"] == (place, "move", 0, 1, 0, 3, 3)
    step = "none: do this first", "web", "nothing to do", f"move for good {place}"
    assert step in comparison.rows("Runbook")
    *lines, total = comparison.rows("Bill")
    assert sum(line[-1] for line in lines) == total[-1]


def test_years_size_a_plan_for_other_traffic(compared, planned, square):
    growing = replace(square, chains=[replace(c, yearly_growth=1) for c in square.chains])
    comparison = compared(planned("now", growing), planned("later", growing, years=2))
    assert "years=2 instead of 0" in comparison.said("What differs")
    assert "56 Mbit/s in “later”, and 14 in “now”" in comparison.said("Not like for like")


def test_resources_ends_and_prices_of_moving_are_compared(square):
    web, transit = square.chains
    web = replace(web, sources=["D"], destinations=["B"], move_cost=0, yearly_growth=0.25)
    other = replace(
        square,
        nodes=[*square.nodes[:3], replace(square.nodes[3], resources={"cores": 8})],
        functions=[replace(square.functions[0], needs={"cores": 2})],
        chains=[web, transit],
    )
    assert [(found.field, found.after) for found in input_changes(square, other).differences] == [
        ("resource cores", 8),
        ("need of cores", 2),
        ("other sources", "D"),
        ("other destinations", "B"),
        ("move cost", 0),
        ("yearly growth", "25%"),
    ]
