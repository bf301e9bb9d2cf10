"""DC-VNFR: the order of the types, what it carries between them, and where it falls short."""

import pytest

from vnfr_bench import Arc, Chain, Function, FunctionType, Instance, Node, solve


def triangle(nodes, rates=(2, 1), install_costs=(1, 1), bandwidth=100):
    """Two chains of different types on the link A - B, with A - C - B as the only detour."""
    return Instance(
        [Node(name, *values) for name, values in zip("ABC", nodes, strict=True)],
        [Arc(*hop, 1, bandwidth, 0) for hop in ("AB", "AC", "CB")],
        [FunctionType(f, 10, cost) for f, cost in zip("fg", install_costs, strict=True)],
        [Chain(f, rate, "AB", [Function(f, "A", 9)]) for f, rate in zip("fg", rates, strict=True)],
    )


@pytest.mark.parametrize(("rates", "rejected"), [((2, 1), "g"), ((1, 2), "f"), ((1, 1), "g")])
def test_the_busiest_type_gets_the_only_slot(rates, rejected):
    result = solve(triangle([(0, 0), (0, 0), (1, 0)], rates), "dc")
    assert result.status == "partial"
    assert [rejection.chain for rejection in result.plan.rejected] == [rejected]


@pytest.mark.parametrize(
    ("protection", "status"),
    [("dedicated", "partial"), ("scenario", "partial"), ("shared", "feasible")],
)
def test_arc_loads_are_carried_for_each_group(protection, status):
    instance = triangle([(0, 0), (0, 0), (2, 0)], bandwidth=2)
    assert solve(instance, "dc", protection=protection).status == status


def test_an_opening_is_paid_once():
    instance = triangle([(0, 0), (2, 11), (2, 10)], install_costs=(1, {"B": 0, "C": 50}))
    assert solve(instance, "dc").cost == 10 + 1 + 11
    instance = triangle([(0, 0), (2, 11), (2, 10)], install_costs=(1, {"B": 0, "C": 5}))
    assert solve(instance, "dc").cost == 10 + 1 + 5


@pytest.mark.parametrize("rules", ["paper", "strict"])
def test_dc_can_miss_the_optimum_with_slots_to_spare(rules):
    """The smallest counterexample to the paper's claim: one type, or one candidate, leaves none.

    The first type shuns the opening of C, which would have paid for itself over both types.
    """
    costs = {"B": 3, "C": 0}
    instance = triangle([(0, 0), (9, 0), (9, 4)], install_costs=(costs, costs))
    heuristic = solve(instance, "dc", rules=rules)
    assert (heuristic.cost, solve(instance, "ilp", rules=rules).cost) == (6, 4)
    assert sum(install.count for install in heuristic.plan.installs) < 9
