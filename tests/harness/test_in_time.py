"""What is kept of a run's progress, and the columns that a method brings."""

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.harness.isolation.job import Outcome
from vnfr_bench.harness.isolation.trace import Trace
from vnfr_bench.harness.store.method_columns import _parameters_in
from vnfr_bench.methods.method_names import name_with

FAMILY = vb.Family(sections=3, density=0.8, function_types=2)


def test_a_long_trace_keeps_its_first_plan_and_its_last_in_time():
    trace = Trace(vb.Settings(time_limit=10))  # the allowance ends at 11.5 s
    for step in range(1, 1500):
        trace.add(vb.Result("feasible", cost=5000 - step, wall_s=step / 100))
    steps = trace.added_to(Outcome(vb.Result("timeout"))).trace
    assert len(steps) == 200
    assert {(0.01, 4999, None), (11.5, 3850, None), (14.99, 3501, None)} < set(steps)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"shortage": "shed"}, ((1, 5, 20), (2, 9, 10))),
        ({"unprotectable": "skip"}, ((2, 9, 0),)),
    ],
)
def test_plans_that_may_reject_sections_are_traced(settings, expected):
    trace = Trace(vb.Settings(**settings))
    for wall_s, cost, chains in ((1, 5, "ab"), (2, 9, "a")):
        plan = vb.Plan(rejected=tuple(vb.Rejection(chain, 0, "why") for chain in chains))
        last = vb.Result("partial", plan, cost, wall_s=wall_s, loss=10 * len(chains))
        trace.add(last)
    outcome = trace.added_to(Outcome(last, avoidable=None if "shortage" in settings else 0))
    assert (outcome.trace, outcome.partial_trace) == ((), expected)


def test_parameters_are_read_back_from_a_name():
    plain = {"a": 1, "b": "1", "c": "x=y,]", "d": True, "e": None, "f": "truth", "g": -0.5}
    assert _parameters_in(name_with("m", plain | {"h": [1, 2]})) == plain | {"h": "[1,2]"}
    assert [_parameters_in(name) for name in ("m", "m[x]", "m[a=1", "m[a=1]x")] == [{}] * 4


def test_the_table_gains_columns_while_a_sweep_runs_and_keeps_a_shedding_trace(tmp_path):
    def counting(instance, settings):
        result = vb.solve(instance, "ilp", settings)
        vb.report_progress(result.plan)
        return vb.Result(result.status, result.plan, stats={f"n{len(instance.nodes)}": 1})

    seen = []

    def look(progress):
        seen.append(pd.read_csv(tmp_path / "s/runs.csv").filter(like="stat_").count().to_dict())

    sweep = vb.Sweep(
        "s", "nodes", [5, 6], FAMILY, 1, [vb.Method("m", counting)], vb.Settings(budget=0)
    )
    vb.run_sweep(sweep, tmp_path, executor=vb.JoblibExecutor(1), on_progress=look)
    assert seen == [{}, {"stat_n5": 1}, {"stat_n5": 1, "stat_n6": 1}]
    records = [record for record in vb.load_records(tmp_path) if record.loss]
    assert records and all(r.partial_trace[0][1:] == (r.cost, r.loss) for r in records)
    runs = vb.load_runs(tmp_path)
    assert list(runs.loss_in_time) == list(runs.loss)
