"""Where instances fill up: facility location, and the decomposition."""

from pathlib import Path

import numpy as np
import pytest
from searching import searched

from vnfr_bench import Settings, generate, list_library, solve
from vnfr_bench.methods.kernels.use import uses_kernels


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


def test_an_operators_fixed_backups_are_decomposed_and_agree_with_the_full_search():
    instance = generate("operator", 3, chains=200)
    settings = Settings(scheme="segment", time_limit=600)
    assert uses_kernels(instance, settings)
    assert not uses_kernels(generate(sections=300), settings)
    state = searched(instance, ["admm", "local_search"], 4, scheme="segment")
    best = state.best
    assert best.bound <= state.admm.value and state.notes.stats["searches"]
    result = solve(instance, settings=settings, gap=0.1)
    assert result.bound <= best.value and best.bound <= result.cost <= 1.1 * result.bound


def test_a_tiny_problem_with_a_wide_gap_goes_straight_to_the_compact_model():
    (entry,) = (entry for entry in list_library() if entry.name == "sites-polska")
    result = solve(entry.load_instance(), work_limit=1, time_limit=600, **entry.settings)
    assert (result.status, result.cost) == ("optimal", pytest.approx(entry.best_known))
