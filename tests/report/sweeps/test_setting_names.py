import pytest

from vnfr_bench.report.sweeps.runs import interpret

USUAL = {"rules": "strict", "scheme": "function", "shortage": "fail", "budget": None, "growth": 1.0}
FAILURE = {"scheme": "failure", "protection": "scenario", "billing": "peak"}


@pytest.mark.parametrize(
    ("other", "names"),
    [
        ({"solver": "highs"}, {"cbc", "highs"}),
        ({"time_limit": 5.0, "sweep_seed": 1}, {"60 s, seed=0", "5 s, seed=1"}),
        (FAILURE, {"scheme=function", "scheme=failure"}),
        ({"shortage": "shed"}, {"shortage=fail", "shortage=shed"}),
        ({"shortage": "shed", "budget": 0.0}, {"no budget", "budget=0"}),
        ({"growth": 1.5}, {"growth=1", "growth=1.5"}),
        ({}, {"v0", "v1"}),
    ],
)
def test_a_series_is_named_by_what_differs(stored, other, names):
    runs = interpret(stored([USUAL, USUAL | other | {"variant": "v1"}]))
    assert set(runs["series"]) == {f"nodes_typeA ({name})" for name in names}


def test_the_full_settings_leave_out_only_what_goes_without_saying(stored):
    runs = stored([USUAL, USUAL | FAILURE | {"shortage": "shed", "budget": 9.0, "sweep": "z"}])
    assert list(interpret(runs)["settings"]) == [
        "strict, dedicated, cbc, tight, 60 s",
        "strict, scheme=failure, budget=9, cbc, tight, 60 s",
    ]
