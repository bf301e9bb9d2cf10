"""Neither the unit of money nor that of traffic changes a status or an optimum."""

import random
from dataclasses import replace
from itertools import count, product

import pytest
from awkward import MODES, awkward_instance, scaled
from brute_force import brute_force
from hypothesis import given, settings
from hypothesis import strategies as st

from vnfr_bench import InputError, generate, solve


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 999),
    mode=st.sampled_from(MODES),
    traffic=st.floats(-90, 12.9),
    money=st.floats(-90, 13.8),
)
def test_scaling_changes_neither_the_status_nor_the_optimum(seed, mode, traffic, money):
    money = min(max(money, traffic - 90), traffic + 14)  # so unit costs stay in the accepted range
    instance = awkward_instance(seed, nodes=5, links=9, chains=3)
    variant = {"rules": mode[0], "protection": mode[1], "explain": False}
    plain = solve(instance, "ilp", **variant)
    other = scaled(instance, 10**traffic, 10**money)
    for method, solver in product(("ilp", "paths"), ("cbc", "highs")):
        result = solve(other, method, solver=solver, **variant)
        assert result.status == plain.status, result
        assert plain.cost is None or result.cost / 10**money == pytest.approx(plain.cost, rel=2e-8)


@pytest.mark.parametrize("method", ["ilp", "paths"])
def test_dear_routes_beside_cheap_installs(method, back_end):
    ranges = {"unit_cost": [1e14, 5e14]}
    instance = generate(nodes=8, sections=6, density=0.6, seed=1, ranges=ranges)
    result = solve(instance, method, **back_end)
    known = solve(scaled(instance, money=1e-14), "ilp", solver="highs").cost * 1e14
    assert (result.status, result.cost) == ("optimal", pytest.approx(known, rel=2e-8))


@pytest.mark.parametrize("power", [6, 10, 14])
def test_costs_far_apart_give_the_enumerated_optimum(power, solver):
    for seed in range(15):
        rng = random.Random(seed)
        factors = (10.0 ** rng.choice([0, 0, power, -power]) for _ in count())
        instance = awkward_instance(seed, nodes=4, links=6, chains=3, longest_chain=1)
        instance = replace(
            instance,
            arcs=[replace(arc, unit_cost=arc.unit_cost * next(factors)) for arc in instance.arcs],
        )
        optimum = brute_force(instance, "strict", "dedicated")
        for method in ("ilp", "paths"):
            result = solve(instance, method, solver=solver, explain=False)
            assert result.status == ("infeasible" if optimum is None else "optimal")
            assert optimum is None or result.cost == pytest.approx(optimum, rel=2e-8, abs=0)


def test_what_would_round_to_zero_is_refused():
    with pytest.raises(InputError, match=r"cannot be solved for reliably.*1e-100"):
        solve(scaled(awkward_instance(0), money=1e-200))
