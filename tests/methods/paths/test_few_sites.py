"""Where instances fill up: cut-and-solve, tabu search, and exchanges of purchases."""

from contextlib import suppress
from itertools import product
from math import inf
from pathlib import Path
from time import monotonic

import numpy as np
import pytest

from vnfr_bench import Settings, generate, solve
from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.paths.assignment import tabu_search
from vnfr_bench.methods.paths.cut_and_solve import CutAndSolve
from vnfr_bench.methods.paths.decomposition.loading import uses_kernels
from vnfr_bench.methods.paths.decomposition.search import Decomposition
from vnfr_bench.methods.paths.exact import Exact
from vnfr_bench.methods.paths.incumbent import Done, Incumbent


@pytest.fixture
def facility(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "experiments")
    import facility

    return facility


def drawn(facility, seed):
    rng = np.random.default_rng(seed)
    demands = rng.integers(3, 20, 12).astype(float)
    capacities = np.ceil(rng.uniform(0.2, 0.5, 6) * demands.sum())
    costs = rng.integers(1, 60, (12, 6)).astype(float)
    return facility.Facilities(capacities, rng.integers(20, 200, 6).astype(float), demands, costs)


@pytest.mark.parametrize("seed", range(12))
def test_facility_location_gets_the_textbook_models_optimum(facility, seed):
    problem = drawn(facility, seed)
    optimum, *_ = facility.solve_textbook(problem, 600)
    result = solve(facility.as_instance(problem), solver=("cbc", "highs")[seed % 2], time_limit=600)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


def test_cut_and_solve_proves_the_optimum_by_itself(facility, monkeypatch):
    monkeypatch.setattr("vnfr_bench.methods.paths.cut_and_solve._FAR", inf)
    several = 0
    for seed in range(8):
        problem = drawn(facility, seed)
        settings = Settings(solver="highs", time_limit=600)
        best = Incumbent(Indexed(facility.as_instance(problem), settings))
        with pytest.raises(Done):
            exact = Exact(best, rng := np.random.default_rng(0))
            CutAndSolve(exact.relaxation, exact.root, best, rng).work(inf)
        assert best.bound == best.value == pytest.approx(facility.solve_textbook(problem, 600)[0])
        several += best.stats["sites"] > 2
    assert several


@pytest.mark.parametrize("seed", range(10))
def test_tabu_search_finds_the_best_assignment_of_a_few_items(seed):
    rng = np.random.default_rng(seed)
    costs, sizes = rng.integers(1, 30, (7, 3)).astype(float), rng.integers(2, 9, 7).astype(float)
    costs[0, 0], capacities = inf, np.full(3, np.ceil(sizes.sum() / 3) + 1)

    def cost(places):
        fits = (np.bincount(places, sizes, 3) <= capacities).all()
        return costs[np.arange(7), places].sum() if fits else inf

    found = tabu_search(costs, sizes, capacities, 600, inf, rng)
    assert cost(found) == min(map(cost, map(list, product(range(3), repeat=7))))


def test_an_operators_fixed_backups_are_decomposed_and_exchanges_lower_the_lp():
    instance = generate("operator", 2, chains=120, topology="sndlib/nobel-eu")
    settings = Settings(scheme="chain", time_limit=600)
    assert uses_kernels(instance, settings)
    assert not uses_kernels(generate(sections=300), settings)
    best = Incumbent(Indexed(instance, settings))
    search = Decomposition(best, np.random.default_rng(0))
    with suppress(Done):
        search.begin()
        before = search._value
        search.exchange(monotonic() + 600)
        search.restart(monotonic() + 0.5)
    assert best.bound <= search._value < before and best.stats["exchanges"]
    result = solve(instance, settings=settings, gap=0.1)
    assert result.bound <= best.value and best.bound <= result.cost <= 1.1 * result.bound
