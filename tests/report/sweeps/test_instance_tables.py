from math import inf

import pytest

from vnfr_bench import sweep_summary
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.formats import to_csv, to_markdown
from vnfr_bench.report.sweeps.instance_tables import gap_tables
from vnfr_bench.report.sweeps.profiles import time_ratios
from vnfr_bench.report.sweeps.runs import interpret

FOUND = {"status": "feasible", "axis": "library", "value": "a", "sweep": "library"}
KNOWN = FOUND | {"best_known": 200.0, "best_bound": 160.0}


def table(stored, *runs):
    (made,) = gap_tables(interpret(stored(runs)))
    return made


def test_gaps_are_to_the_librarys_plan_and_below_zero_for_a_new_best(stored):
    runs = [{"cost": 220.0}, {"method": "dc", "cost": 190.0}, {"method": "x", "status": "partial"}]
    made = table(stored, *(KNOWN | run for run in runs))
    assert made.cells == [["a", "200", "160", "no", "10.00", "-5.00", "partial"]]


def test_a_plan_at_the_librarys_bound_is_proved_and_a_tiny_gap_is_not_shown_as_none(stored):
    made = table(stored, KNOWN | {"cost": 200.001, "best_bound": 200.0})
    assert made.cells == [["a", "200", "200", "yes", "0.0005"]]


def test_a_refuted_bound_is_reported_and_not_used(stored):
    runs = interpret(stored([KNOWN | {"cost": 220.0, "bound": 210.0}]))
    assert list(runs["floor"]) == [160]
    assert "but the library has a checked plan" in cautions(runs)[0]
    assert "below the library's bound" in cautions(interpret(stored([KNOWN | {"cost": 150.0}])))[0]


def test_a_methods_name_stays_text_and_takes_no_other_column(stored):
    made = table(stored, KNOWN | {"method": "bound", "cost": 200.0}, KNOWN | {"method": "=a|b_s"})
    assert to_csv(made).splitlines() == [
        "instance,best_known,bound,proved,'=a|b_s,'=a|b_s_status,bound,bound_status",
        "a,200,,no,-50,feasible,0,feasible",
    ]
    assert r"| =a\|b_s | bound |" in to_markdown(made)


def test_the_summary_says_which_gap_it_gives(stored):
    cut = {"status": "feasible", "cost": 110.0, "bound": 100.0, "hit_limit": True}
    runs = stored([cut, {"method": "dc", "status": "feasible", "cost": 121.0}])
    summary = sweep_summary(runs, open_gaps=True)
    assert summary.gap_pct.isna().all()
    assert list(summary.gap_to_best_pct) == pytest.approx([0, 10])
    assert list(summary.gap_to_bound_pct) == pytest.approx([10, 21])
    assert "gap_to_best_pct" not in sweep_summary(stored([{}]), open_gaps=True)


def test_an_infeasible_instance_is_not_shown_as_open(stored):
    runs = (
        FOUND | {"status": "infeasible"},
        FOUND | {"method": "dc", "status": "partial", "bound": 9},
    )
    assert table(stored, *runs).cells == [["a", "–", "–", "infeasible", "infeasible", "partial"]]


def test_a_partial_plan_solves_nothing_that_the_library_has_a_plan_for(stored):
    runs = [KNOWN | {"method": name, "status": "partial", "rejected": 1} for name in "xy"]
    assert time_ratios(interpret(stored(runs))).to_numpy().tolist() == [[inf, inf]]


def test_a_range_that_changes_the_chains_gets_a_warning(stored):
    axis = {"axis": "family.ranges.bandwidth", "sweep": "load"}
    runs = interpret(stored([axis | {"value": 2, "redraws": 50}, axis | {"value": 60}]))
    assert "most often at 2," in cautions(runs)[0]
