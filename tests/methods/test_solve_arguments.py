"""A library instance and its settings, in each place where a caller may put them."""

import pytest

import vnfr_bench as vb
from vnfr_bench.methods.arguments import resolve_arguments


@pytest.fixture(scope="module")
def benchmark():
    return next(entry for entry in vb.list_library() if entry.name == "sites-polska")


def test_every_obvious_call_solves_the_problem_that_is_posed(benchmark):
    instance = benchmark.load_instance()
    for result in (
        vb.solve(benchmark),
        vb.solve_isolated(benchmark, time_limit=120),
        vb.solve(instance, benchmark.settings),
        vb.solve(instance, vb.Settings(**benchmark.settings)),
        vb.solve(instance, "paths", benchmark.settings),
    ):
        assert (result.plan.scheme, result.cost) == ("segment", benchmark.best_known)


def test_settings_and_then_keywords_go_on_top_of_a_benchmarks_own(benchmark):
    limits = vb.Settings(time_limit=7, gap=0.1)
    _, method, settings = resolve_arguments(benchmark, "dc", limits, {"gap": 0.2})
    assert method.name == "dc"
    assert settings == vb.Settings(**benchmark.settings, time_limit=7, gap=0.2)
    settings = resolve_arguments(benchmark, "dc", None, {"scheme": "failure"})[2]
    assert settings == vb.Settings(scheme="failure")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((vb.Settings(), "dc"), r'\(instance, "paths", settings\)'),
        (("dc", "segment"), "settings must be Settings"),
        (({"sceme": "chain"},), "did you mean 'scheme'"),
    ],
)
def test_any_other_call_says_what_to_write(benchmark, arguments, message):
    with pytest.raises(vb.InputError, match=message):
        vb.solve(benchmark, *arguments)


def test_what_the_settings_only_imply_is_not_put_on_a_benchmark(benchmark):
    implying = vb.Settings(scheme="failure", budget=5)
    settings = resolve_arguments(benchmark, "dc", implying, {"scheme": "segment", "budget": None})[
        2
    ]
    assert settings == vb.Settings(**benchmark.settings)
