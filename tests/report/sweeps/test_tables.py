import csv
import io
import math

import pytest

from vnfr_bench.report import sweep_summary
from vnfr_bench.report.statistics import Estimate, Time
from vnfr_bench.report.sweeps.choices import Choices
from vnfr_bench.report.sweeps.formats import Table, to_csv, to_latex, to_markdown
from vnfr_bench.report.sweeps.runs import interpret
from vnfr_bench.report.sweeps.speed import speedups_table
from vnfr_bench.report.sweeps.tables import methods_table, points_table, size_table

DC = {"method": "dc", "status": "feasible"}


@pytest.fixture
def runs(stored):
    """Two instances that both methods finish, one that ilp does not, and one infeasible."""
    pairs = [
        ({"cpu_s": 3.0, "survival": 0.5}, DC | {"cpu_s": 1.5, "cost": 101.0}),
        ({"cpu_s": 8.0, "survival": 1.0}, DC | {"cpu_s": 1.0, "cost": 103.0}),
        ({"cpu_s": 47.0, "status": "timeout", "hit_limit": True}, DC | {"cpu_s": 9.0}),
        ({"cpu_s": 0.1, "status": "infeasible"}, DC | {"status": "partial", "rejected": 2}),
    ]
    return stored(run | {"replicate": i} for i, pair in enumerate(pairs) for run in pair)


def test_shifted_geometric_means_keep_the_limit_apart(runs):
    ilp, dc = methods_table(interpret(runs)).rows
    assert (ilp["runs"], ilp["at_limit"], ilp["infeasible"], ilp["common"]) == (4, 1, 1, 2)
    assert ilp["sgm_common_s"] == pytest.approx(5)  # √(4 × 9) − 1
    assert ilp["sgm_all_s"] == Time(pytest.approx((4 * 9 * 61) ** (1 / 3) - 1), exact=False)
    assert dc["sgm_common_s"] == pytest.approx(math.sqrt(5) - 1)
    assert dc["sgm_all_s"].exact


def test_speed_ups_are_to_the_stated_quality(runs):
    """The plans of dc are 1% dear, 3% dear, and the only one."""
    table = speedups_table(interpret(runs))
    (row,) = table.rows
    assert (row["method"], row["baseline"], row["pairs"], row["both"]) == ("dc", "ilp", 3, 1)
    assert (row["only_method"], row["only_baseline"], row["neither"]) == (1, 1, 0)
    assert row["speedup"].value == pytest.approx((3 / 1.5 * 8 / 60 * 60 / 9) ** (1 / 3))
    assert "within 1% of the best known" in table.caption
    table = speedups_table(interpret(runs, Choices(quality=0.05)))
    speedup = table.rows[0]["speedup_both"]
    assert (speedup.low, speedup.value, speedup.high) == pytest.approx((2, 4, 8))
    assert "within 5% of the best known" in table.caption


def test_each_point_says_how_many_gaps_it_rests_on(runs):
    ilp, dc = points_table(interpret(runs)).rows
    assert (dc["runs"], dc["gaps"], dc["gap_pct"].value) == (4, 2, pytest.approx(2))
    assert (ilp["timeout"], ilp["survival_pct"].value) == (1, 75)


def test_the_summary(runs):
    assert sweep_summary(runs).to_numpy().tolist() == [
        ["20", "ilp", "2 optimal, 1 infeasible, 1 timeout", 1, 8.0, 0.0],
        ["20", "dc", "3 feasible, 1 partial", 0, 1.5, 2.0],
    ]
    assert sweep_summary(runs.iloc[:0]).empty


def test_the_summary_keeps_settings_apart_and_gives_no_hidden_median(stored):
    summary = sweep_summary(stored([{}, {"variant": "v1", "solver": "highs", "status": "timeout"}]))
    assert ["highs" in series for series in summary["series"]] == [False, True]
    assert list(summary["median_cpu_s"].isna()) == [False, True]


def test_table_2_sets_the_formulas_beside_the_counts_of_ilp(stored):
    size = {"value": 2, "arcs": 3, "function_types": 5, "sections": 7}
    runs = stored([size | {"variables": 40, "constraints": 30}, size | DC | {"variables": 1}])
    (row,) = size_table(interpret(runs)).rows
    assert row["variables_11"] == 21 + 70 + 10 + 2
    assert row["constraints_12"] == 3 + 4 + 7 + 14 + 20 + 42 + 210
    assert (row["variables"], row["constraints"]) == (40, 30)


def table_of(**cells):
    return Table("name", "Title", "Caption.", [cells])


def test_csv_holds_plain_numbers_and_no_formula():
    table = table_of(
        method='=SUM(A1),"x"', gap=Estimate(-1.5, -2, math.nan), time=Time(60, exact=False), n=3
    )
    assert list(csv.DictReader(io.StringIO(to_csv(table)))) == [
        {"method": '\'=SUM(A1),"x"', "gap": "-1.5", "gap_low": "-2", "gap_high": ""}
        | {"time": "60", "time_is_lower_bound": "True", "n": "3"}
    ]


def test_markdown_keeps_text_as_text():
    table = table_of(method="a|b\n<i> _x_ *y* [l](u) my_name", cpu_s=Time(60, exact=False))
    assert to_markdown(table).splitlines()[2:] == [
        "| method | CPU (s) |",
        "| --- | --: |",
        r"| a\|b \<i\> \_x\_ \*y\* [l\](u) my_name | ≥ 60 |",
    ]


def test_people_are_spared_what_only_programs_need(runs):
    table = methods_table(interpret(runs))
    assert to_csv(table).startswith("series,method,") and table.headings[0] == "method"


def test_a_long_heading_over_numbers_is_stacked_in_latex():
    head = to_latex(table_of(primal_integral_s=1.0)).splitlines()[3]
    assert head == r"\begin{tabular}[b]{@{}r@{}}primal\\integral\\(s)\end{tabular} \\"


def test_latex_keeps_text_as_text():
    lines = to_latex(table_of(method=r"[a] \input{x}_&%$#", gap_pct=Time(1, False))).splitlines()
    assert lines[1:] == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"method & gap (\%) \\",
        r"\midrule",
        r"{[}a{]} \textbackslash{}input\{x\}\_\&\%\$\# & $\geq$ 1 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
