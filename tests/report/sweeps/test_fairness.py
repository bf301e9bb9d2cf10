"""Late plans, crashes and hangs earn nothing, and the first sentence is true."""

import math

import pytest

from vnfr_bench import sweep_summary
from vnfr_bench.harness import KEPT
from vnfr_bench.problem import InputError
from vnfr_bench.report.statistics import Time
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.choices import Choices
from vnfr_bench.report.sweeps.figures import pictures_of
from vnfr_bench.report.sweeps.headline import headlines
from vnfr_bench.report.sweeps.instance_tables import gap_tables
from vnfr_bench.report.sweeps.ranking import overview_table
from vnfr_bench.report.sweeps.runs import heuristics_of, interpret, methods_of
from vnfr_bench.report.sweeps.speed import peers_table
from vnfr_bench.report.sweeps.tables import methods_table, optimal_survival_table
from vnfr_bench.report.sweeps.unfinished_runs import unfinished_runs_table

SHORT = {"time_limit": 2.0, "trace": [], "partial_trace": []}
LATE = {"wall_s": 4.4, "hit_limit": True}
KILLED = {"wall_s": 5.2, "cpu_s": 0.01, "hit_limit": True, "message": "it ignored and was killed"}
HUNG = KILLED | {"message": f"{KILLED['message']}; {KEPT}", "trace": [[0.01, 100, None]]}
CRASH = {"status": "error", "cpu_s": 0.01, "message": "KeyError: 1"}


def by_method(table, name):
    return {row["method"]: row[name] for row in table.rows}


def test_a_late_plan_does_not_count_and_an_earlier_one_does(contest):
    steps = [[0.5, 130, None], [1.9, 120, None], [4.0, 100, None]]
    runs = contest(
        SHORT,
        late=[LATE | {"status": "optimal", "survival": 1.0}],
        anytime=[LATE | {"trace": steps, "survival": 1.0}],
        punctual=[{"cost": 110.0, "wall_s": 2.5, "hit_limit": True, "survival": 1.0}],
    )
    runs = interpret(runs)
    assert list(by_method(overview_table(runs), "rank")) == ["punctual", "anytime", "late"]
    scored = runs.set_index("method")
    assert scored["cost"].dropna().to_dict() == {"anytime": 120, "punctual": 110}
    assert list(scored["survival"].dropna().index) == ["punctual"]
    assert by_method(methods_table(runs), "optimal")["late"] == 0
    assert sum("too late to count" in warning for warning in cautions(runs)) == 2


def test_a_table_of_runs_is_scored_by_its_cost_in_time(contest):
    runs = contest({"time_limit": 2.0}, a=[LATE | {"cost_in_time": 120.0}], b=[LATE], c=[110])
    gaps = sweep_summary(runs, open_gaps=True).set_index("method")["gap_to_best_pct"]
    assert gaps.dropna().to_dict() == pytest.approx({"a": 20, "c": 10})


@pytest.mark.parametrize("fault", [CRASH, KILLED | {"status": "timeout"}, HUNG])
def test_a_crash_or_a_hang_is_never_fast(contest, fault):
    runs = interpret(contest(SHORT, frail=[{"cpu_s": 0.9}] * 4 + [fault] * 6, sound=[100] * 10))
    for name in ("median_cpu_s", "median_to_quality_s"):
        times = by_method(overview_table(runs), name)
        assert (times["sound"], times["frail"].value) == (Time(1), 2)
    means = by_method(methods_table(runs), "sgm_all_s")
    assert means["frail"].value > means["sound"].value
    assert by_method(peers_table(runs), "speedup")["frail"].value < 1
    assert sweep_summary(runs)["median_cpu_s"].isna().tolist() == [True, False]


def test_the_strongest_peer_is_chosen_on_each_instance(contest):
    anytime = {"wall_s": 2.0, "trace": [[0.01, 150, None], [0.1, 101, None], [1.5, 100, None]]}
    runs = contest(
        SHORT,
        mine=[anytime, anytime, anytime, 200],
        a=[{"cpu_s": 0.2}, {"cpu_s": 1.6}, CRASH, CRASH],
        b=[{"cpu_s": 1.0}, {"cpu_s": 0.8}, 150, 100],
    )
    row = peers_table(interpret(runs)).rows[-1]
    assert (row["pairs"], row["only_method"], row["only_peer"], row["both"]) == (4, 1, 1, 2)
    assert row["speedup"].value == pytest.approx((2 * 8 * 20 * 0.5) ** (1 / 4))
    assert (row["speedup_both"].value, row["peers"]) == (pytest.approx(4), "b on 2, a on 1")


def sheds(loss, cost, **more):
    return {
        "status": "partial",
        "shortage": "shed",
        "budget": 500.0,
        "loss": loss,
        "cost": cost,
    } | more


def test_with_a_budget_the_library_sets_the_least_loss(contest):
    known = {"axis": "library", "best_known": 400.0, "best_bound": 400.0, "best_loss": 10.0}
    runs = contest(known, dear=[sheds(20, 300.0)], cheap=[sheds(20, 90.0)], idle=[sheds(30, 0.0)])
    runs = interpret(runs)
    assert by_method(overview_table(runs), "rank") == {"cheap": 1, "dear": 2, "idle": 3}
    assert cautions(runs) == () and (runs["to_quality"] == math.inf).all()
    assert gap_tables(runs)[0].cells[0][1:] == [
        "10", "400", "400", "no", "loses 20", "loses 20", "loses 30",
    ]  # fmt: skip
    safer = interpret(contest(known, safer=[sheds(5, 480.0)], equal=[sheds(10, 400.0)]))
    assert safer.set_index("method")["primal_gap"].to_dict() == {"safer": 0, "equal": 1}
    assert cautions(safer) == ()


def test_a_late_run_that_sheds_is_scored_by_the_loss_that_it_had(contest):
    late = sheds(10, 400.0, **LATE, partial_trace=[[1.0, 50.0, 30.0], [4.0, 400.0, 10.0]])
    runs = interpret(contest(SHORT, late=[late], punctual=[sheds(20, 450.0)]))
    assert list(by_method(overview_table(runs), "mean_loss").items()) == [
        ("punctual", 20), ("late", 30),
    ]  # fmt: skip


def test_one_budget_does_not_outweigh_all_other_instances(contest):
    runs = contest(
        {"shortage": "fail"},
        good=[100] * 9 + [sheds(11, 100.0)],
        poor=[200] * 9 + [sheds(10, 100.0)],
    )
    assert by_method(overview_table(interpret(runs)), "rank") == {"good": 1, "poor": 2}


def test_survival_over_optimal_plans_alone(contest):
    plans = [{"status": "optimal", "chain_survival": 0.7}, {"chain_survival": 0.9}]
    (row,) = optimal_survival_table(interpret(contest(paths=plans))).rows
    assert (row["instances"], row["chain_survival_pct"].value) == (1, pytest.approx(70))


def test_every_run_in_trouble_is_listed_the_gravest_first(contest):
    at_limit = {"hit_limit": True, "wall_s": 2.0}
    instances = [
        at_limit, HUNG, {"status": "partial"}, {"status": "timeout"}, LATE,
        KILLED | {"status": "timeout"}, CRASH, LATE | {"trace": [[1, 120, None]]}, 100,
        at_limit | {"message": "stopped by work_limit"}, {"status": "infeasible"},
    ]  # fmt: skip
    runs = interpret(contest(SHORT, mine=instances))
    assert [(row["replicate"], row["outcome"]) for row in unfinished_runs_table(runs).rows] == [
        (6, "error"), (5, "killed, no plan"), (4, "too late"), (3, "timed out, no plan"),
        (2, "no full plan"), (1, "killed, plan kept"), (7, "later plan set aside"),
        (0, "timed out, plan kept"),
    ]  # fmt: skip
    assert "Without a plan in time, and so failed: 1." in cautions(runs)[1]


@pytest.mark.parametrize(
    ("methods", "start"),
    [
        (
            {"a": [125, 100], "b": [100, 100]},
            "b is the best of 2 methods on 2 instances: its mean primal gap is 0%, against 10% for "
            "the next, a, and it is better on 1, as good on 1 and worse on 0.",
        ),
        (
            {"a": [100, CRASH], "b": [200, 100]},
            "b is the best of 2 methods on 2 instances: it fails in 0% of its runs, against 50%",
        ),
        (
            {"a": [sheds(9, 1.0)], "b": [sheds(5, 9.0)]},
            "b is the best of 2 methods on 1 instance: its mean loss is 5, against 9",
        ),
        (
            {"a": [100], "b": [{"cpu_s": 0.25}], "c": [200]},
            "a and b tie for the best plans of 3 methods on 1 instance, with a mean primal gap of "
            "0%; b gets within 1% of the best known plan 4 times as fast as its strongest peer",
        ),
        ({"a": [100, CRASH]}, "a was the only method, so none is the best: it has a plan that "
            "counts on 1 of 2 instances."),
        ({"a": [100], "b": [[], 100]}, "a and b cannot be ranked"),
        ({"a": [{"status": "infeasible"}], "b": [CRASH]}, "a and b cannot be ranked"),
        ({"a": [CRASH], "b": [CRASH]}, "a and b failed in every run on 1 instance"),
    ],
)  # fmt: skip
def test_the_first_sentence(contest, methods, start):
    (sentence,) = headlines(interpret(contest(**methods)))
    assert sentence.startswith(start)


def test_series_share_a_sentence_only_if_they_set_the_same_methods_on_other_instances(contest):
    dense = {"family": "typeB"}
    apart = headlines(interpret(contest(a=[100, dense], b=[110, dense])))
    assert apart[0].startswith("Over all 2 series, a is the best of 2 methods on 2 instances")
    uneven = headlines(interpret(contest(a=[dense, 100], b=[[], 110])))
    assert [text.split(",")[0] for text in uneven] == ["In nodes_typeA", "In nodes_typeB"]


def test_labels_and_order_change_only_what_is_shown(contest):
    stored = contest(
        ilp=[{"status": "optimal"}], dc=[{"hit_limit": True}], mine=[{"status": "optimal"}]
    )
    choices = Choices({"dc": "ilp", "ilp": "Exact", "absent": "x"}, ["mine", "dc"])
    plain = interpret(stored)
    shown = interpret(stored, choices)
    assert methods_of(shown) == ["mine", "ilp", "Exact"]
    assert heuristics_of(shown) == ["ilp"]
    assert pictures_of(shown)[0].looks["Exact"] == pictures_of(plain)[0].looks["ilp"]
    (warning,) = choices.warnings(methods_of(plain))
    assert warning.startswith("labels: unknown method 'absent'")
    with pytest.raises(InputError, match="ilp and dc would be shown as 'ilp'"):
        interpret(stored, Choices({"dc": "ilp"}))


@pytest.mark.parametrize(
    "wrong", [{"quality": -1}, {"quality": "x"}, {"order": "ilp"}, {"labels": {"ilp": " "}}]
)
def test_bad_choices_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Choices(**wrong)
