"""Rankings, tests and spreads, on cases small enough to work by hand."""

import math

import pytest

from vnfr_bench import sweep_summary
from vnfr_bench.report.statistics import Time
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.formats import to_csv
from vnfr_bench.report.sweeps.instance_tables import gap_tables, spread_tables
from vnfr_bench.report.sweeps.ranking import overview_table, pairs_table, repeats_table
from vnfr_bench.report.sweeps.runs import heuristics_of, interpret
from vnfr_bench.report.sweeps.speed import speedups_table
from vnfr_bench.report.sweeps.tables import methods_table, points_table

REJECTS = {"status": "partial", "cost": 1.0, "rejected": 1}
WAYS_TO_GIVE_UP = [REJECTS, {"status": "timeout"}, {"status": "error"}, {"status": "infeasible"}]


def column(table, name):
    cells = {row["method"]: row[name] for row in table.rows}
    return {method: getattr(cell, "value", cell) for method, cell in cells.items()}


@pytest.mark.parametrize("giving_up", WAYS_TO_GIVE_UP)
def test_a_method_that_gives_up_on_hard_instances_cannot_rank_first(contest, giving_up):
    """It is perfect on 199 instances of 200, and its rival is 10% dearer on each of those."""
    runs = contest(quitter=[100] * 199 + [giving_up], steady=[110] * 199 + [900])
    table = overview_table(interpret(runs))
    assert list(column(table, "rank").items()) == [("steady", 1), ("quitter", 2)]
    assert column(table, "failed") == {"steady": 0, "quitter": 1}
    assert column(table, "common") == {"steady": 199, "quitter": 199}


@pytest.mark.parametrize("giving_up", WAYS_TO_GIVE_UP)
def test_no_mean_is_lowered_by_giving_up(contest, giving_up):
    """Both are 2% dear on the easy instance. On the hard one, the one that tries is 50% dear."""
    exact = {"status": "optimal"}
    runs = contest(paths=[exact, exact], quitter=[102, giving_up], steady=[102, 150])
    expected = pytest.approx({"paths": 0, "quitter": 2, "steady": 2})
    assert sweep_summary(runs).set_index("method")["gap_pct"].to_dict() == expected
    runs = interpret(runs)
    assert column(overview_table(runs), "gap_to_best_pct") == expected
    assert column(methods_table(runs), "gap_pct") == expected
    assert column(points_table(runs), "gap_pct") == expected
    assert column(points_table(runs), "mean_cost") == {"paths": 100, "quitter": 102, "steady": 102}


def test_giving_up_is_not_quick(contest):
    slow = {"cpu_s": 8.0}
    hasty = REJECTS | {"cpu_s": 0.5}
    runs = interpret(contest(quitter=[{"cpu_s": 4.0}, hasty, hasty], steady=[slow] * 3))
    times = {row["method"]: row["median_cpu_s"] for row in overview_table(runs).rows}
    assert times == {"steady": Time(8), "quitter": Time(60, exact=False)}
    (row,) = speedups_table(runs).rows
    assert (row["method"], row["pairs"], row["only_method"]) == ("steady", 3, 2)
    assert row["speedup"].value == pytest.approx((4 / 8 * 60 / 8 * 60 / 8) ** (1 / 3))
    assert row["speedup_both"].value == pytest.approx(0.5)


def test_the_primal_gap_decides_between_equal_failures_and_equals_share_a_rank(contest):
    runs = contest(a=[100, 250], b=[125, 200], c=[100, 400], none=[REJECTS] * 2)
    table = overview_table(interpret(runs))
    assert column(table, "primal_gap_pct") == pytest.approx(
        {"a": 10, "b": 10, "c": 25, "none": 100}
    )
    assert column(table, "rank") == {"a": 1, "b": 1, "c": 3, "none": 4}
    assert column(table, "common") == {"a": 2, "b": 2, "c": 2, "none": 0}  # it hides nobody's mean


def test_a_method_is_not_judged_on_instances_that_its_rival_never_met(contest):
    runs = interpret(contest(early=[110], whole=[100, REJECTS]))
    assert column(overview_table(runs), "rank") == {"whole": 1, "early": 2}
    assert "only 1 of 2 instances were run with every method" in cautions(runs)[0]


def test_plans_found_at_the_limit_count(contest):
    anytime = {"cost": 104.0, "hit_limit": True}
    runs = contest(paths=[{"status": "optimal"}], anytime=[anytime])
    assert list(sweep_summary(runs)["gap_pct"]) == [0, 4]
    assert column(methods_table(interpret(runs)), "gap_pct") == {"paths": 0, "anytime": 4}
    assert heuristics_of(interpret(runs)) == ["anytime"]


def test_the_primal_integral(contest):
    """No plan for 1 s, then half too dear for 2 s, then a fifth for the other 7 of 10 s."""
    climbs = {"cost": 125.0, "wall_s": 4.0, "trace": [[0.5, None, 9], [1, 200, 9], [3, 125, 9]]}
    runs = contest(
        {"time_limit": 10.0, "trace": []},
        climbs=[climbs],
        silent=[{"wall_s": 2.0}],
        late=[{"wall_s": 11.0}],
        broken=[climbs | {"status": "error"}],
    )
    integrals = column(overview_table(interpret(runs)), "primal_integral_s")
    assert integrals == pytest.approx(
        {"climbs": 1 + 1 + 1.4, "silent": 2, "late": 10, "broken": 10}
    )


def test_wins_ties_losses_and_corrected_tests(contest):
    """Of the 2⁶ ways to sign six ranks, one has no loss, and one more loses only the least."""
    runs = contest(
        a=[100] * 7,
        b=[101, 102, 103, 104, 105, REJECTS, 100],
        c=[100, 120, 130, 140, 150, 160, 100],
    )
    rows = pairs_table(interpret(runs)).rows
    assert [
        [row[key] for key in ("method", "rival", "wins", "ties", "losses")] for row in rows
    ] == [
        ["a", "c", 5, 2, 0],
        ["a", "b", 6, 1, 0],
        ["c", "b", 2, 1, 4],  # ranks 1 and 6 of 21: 18 ways to sum to 7 or less
    ]
    assert [row["p"].value for row in rows] == pytest.approx([2 / 32, 2 / 64, 2 * 18 / 64])
    assert [row["p_holm"].value for row in rows] == pytest.approx([4 / 32, 6 / 64, 36 / 64])


def test_among_many_methods_only_the_first_is_tested_against_the_rest(contest):
    runs = contest(**{f"m{cost}": [cost] for cost in range(100, 112)})
    assert [row["method"] for row in pairs_table(interpret(runs)).rows] == ["m100"] * 11


def test_the_best_the_mean_and_the_spread_of_repeats(contest):
    runs = contest(exact=[100, 200, 100], random=[[100, 102, 104], [206] * 3, [100, 100, REJECTS]])
    _, row = repeats_table(interpret(runs)).rows
    assert (row["repeats"], row["failed"], row["common"]) == (3, 1, 2)
    cells = [row[f"{name}_pct"].value for name in ("best_gap", "mean_gap", "worst_gap", "sd")]
    assert cells == pytest.approx([(0 + 3) / 2, (2 + 3) / 2, (4 + 3) / 2, (2 + 0) / 2])
    assert not repeats_table(interpret(contest(exact=[100]))).rows


def test_repeats_are_not_taken_for_more_instances(contest):
    exact = [{"status": "optimal"}] * 3
    once, often = (
        interpret(contest(paths=exact, mine=[[cost] * n for cost in (101, 102, 106)]))
        for n in (1, 20)
    )
    assert to_csv(pairs_table(once)) == to_csv(pairs_table(often))
    assert methods_table(once).rows[1]["gap_pct"] == methods_table(often).rows[1]["gap_pct"]
    assert speedups_table(often).rows[0]["pairs"] == 3


def test_repeats_instance_by_instance(contest):
    given = {"axis": "instance", "sweep": "mine"}
    runs = contest(given, random=[[100, 103, 109], [100, 120, REJECTS]])
    runs = interpret(runs.assign(value=runs["replicate"].map({0: "x", 1: "y"})))
    assert [row[-1] for row in gap_tables(runs)[0].cells] == ["4.00", "2 of 3 full"]
    assert spread_tables(runs)[0].cells == [
        ["x", "random", "3", "0", "100", "104", "109", "4.58", "1"],  # √((16 + 1 + 25) / 2)
        ["y", "random", "3", "1", "100", "110", "120", "14.1", "1"],
    ]


def test_under_skip_only_what_nothing_can_protect_may_be_left_out(contest):
    def partial(cost, avoidable):
        return [{"status": "partial", "cost": cost, "avoidable": avoidable}]

    runs = contest(
        {"unprotectable": "skip"}, a=partial(100.0, 0), b=partial(110.0, 0), c=partial(5.0, 1)
    )
    table = overview_table(interpret(runs))
    assert column(table, "failed") == {"a": 0, "b": 0, "c": 1}
    assert column(table, "gap_to_best_pct")["b"] == pytest.approx(10)


def test_under_shedding_the_loss_goes_before_the_cost(contest):
    def plan(loss, cost, **more):
        return [{"status": "partial", "loss": loss, "cost": cost, "bound": None} | more]

    runs = contest(
        {"shortage": "shed", "budget": 500.0},
        idle=plan(90, 0.0, bound=0.0),
        thrifty=plan(20, 10.0),
        dear=plan(10, 440.0),
        exact=plan(10, 400.0, bound=400.0, loss_bound=10),
        none=[{"status": "timeout"}],
    )
    runs = interpret(runs)
    table = overview_table(runs)
    assert list(column(table, "rank")) == ["exact", "dear", "thrifty", "idle", "none"]
    assert column(table, "mean_loss")["thrifty"] == 20
    assert column(methods_table(runs), "gap_pct")["dear"] == pytest.approx(10)
    assert math.isnan(column(table, "gap_to_best_pct")["thrifty"])
    assert [row["wins"] for row in pairs_table(runs).rows] == [1] * 10
    assert cautions(runs) == ()
