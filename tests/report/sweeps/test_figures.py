"""What the figures show, read back from the plots that are about to be saved."""

import numpy as np
import pytest

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.figures import pictures_of
from vnfr_bench.report.sweeps.runs import interpret

DC = {"method": "dc", "status": "feasible"}
CUT = {"status": "feasible", "cost": 150.0, "hit_limit": True, "cpu_s": 60.0}


@pytest.fixture
def figures(stored, monkeypatch, tmp_path):
    def draw(runs):
        kept = {}
        monkeypatch.setattr(style, "save", lambda figure, stem: kept.update({stem.name: figure}))
        for picture in pictures_of(interpret(stored(runs))):
            picture.draw(tmp_path)
        return kept

    return draw


def drawn(axes, marker, size=None):
    """The heights of the marks of one kind."""
    lines = [line for line in axes.lines if line.get_marker() == marker]
    heights = (y for line in lines if size in (None, line.get_ms()) for y in line.get_ydata())
    return [y for y in heights if not np.isnan(y)]


def counts(strip):
    names = [tick.get_text() for tick in strip.get_yticklabels()]
    numbers = np.array([int(text.get_text()) for text in strip.texts])
    return dict(zip(names, numbers.reshape(len(names), -1).tolist(), strict=True))


def test_times_mark_and_count_the_runs_at_the_limit(figures):
    points = {
        15: [{"cpu_s": 1.0}, {"cpu_s": 2.0}, CUT, {"status": "infeasible", "cpu_s": 0.01}],
        20: [{"cpu_s": 3.0}, CUT, CUT, {"status": "error"}],
    }
    runs = [r | {"value": v, "replicate": i} for v in points for i, r in enumerate(points[v])]
    plot, strip = figures(runs)["fig08_cpu_vs_nodes"].axes
    assert plot.get_yscale() == "log"
    assert drawn(plot, "o") == [1, 2, 3]
    assert drawn(plot, "s") == [2]
    assert drawn(plot, "^") == [60]
    assert drawn(plot, "x") == [60, 60]
    assert counts(strip) == {
        "instances": [4, 4], "infeasible": [1, 0], "ilp at limit": [1, 2], "ilp errors": [0, 1],
    }  # fmt: skip


def test_gaps_rest_on_proved_optima_and_count_plans_at_the_limit(figures):
    cases = [
        ({}, DC | {"cost": 101.0}),
        (CUT, {"method": "paths"}, DC | {"cost": 103.0}),
        (CUT, DC | {"cost": 109.0}),
        ({}, DC | CUT),
        ({}, DC | {"status": "partial", "cost": 50.0}),
    ]
    runs = [run | {"replicate": index} for index, case in enumerate(cases) for run in case]
    plot, strip = figures(runs)["fig10_gap_vs_nodes"].axes
    assert drawn(plot, "o", size=5.5) == [(1 + 3 + 50) / 3]
    assert drawn(plot, "x") == [50]
    assert drawn(plot, "None") == [0.6, 0.6]
    assert counts(strip) == {
        "instances": [5], "no proved optimum": [1], "dc rejects": [1], "dc at limit": [1],
        "in the means": [3],
    }  # fmt: skip


def test_both_types_share_a_figure_and_other_settings_get_their_own_panel(figures):
    other = {"variant": "v1", "solver": "highs", "cpu_s": 5.0}
    runs = [{"cpu_s": 2.0}, other, {"family": "typeB", "cpu_s": 7.0}]
    plots = figures(run | {"axis": "sections"} for run in runs)["fig09_cpu_vs_sections"].axes[::2]
    assert [plot.get_title()[:6] for plot in plots] == ["Type A", "Type A", "Type B"]
    assert [plot.texts[0].get_text() for plot in plots] == ["cbc", "highs", "cbc"]
    assert [drawn(plot, "s") for plot in plots] == [[2], [5], [7]]
    assert len({plot.get_ylim() for plot in plots}) == 1


def test_survival_and_names_on_the_axis(figures):
    shares = [("a", 0.5), ("a", 1.0), ("b", 0.9)]
    made = figures(
        {"axis": "topology", "value": name, "replicate": index, "survival": share}
        for index, (name, share) in enumerate(shares)
    )
    assert list(made) == ["cpu_vs_topology", "cost_vs_topology", "survival"]
    plot, strip = made["survival"].axes
    assert drawn(plot, "s") == [75, 90]
    assert {line.get_linestyle() for line in plot.lines} == {"None"}  # names have no trend
    assert [tick.get_text() for tick in strip.get_xticklabels()] == ["a", "b"]


@pytest.mark.parametrize(
    ("values", "places"), [((25, 50, 200), [25, 50, 200]), ((10, 20, 5000), [0, 1, 2])]
)
def test_points_are_to_scale_unless_they_would_crowd(figures, values, places):
    _, strip = figures({"value": value} for value in values)["fig08_cpu_vs_nodes"].axes
    assert list(strip.get_xticks()) == places


def test_a_profile_rises_to_the_share_that_was_solved(figures):
    pairs = [({"cpu_s": 4.0}, DC), (CUT, DC)]
    runs = [run | {"replicate": index} for index, pair in enumerate(pairs) for run in pair]
    ilp, dc = figures(runs)["performance_profiles"].axes[0].lines
    assert ilp.get_xydata().tolist() == [[1, 0], [4, 50], [8, 50]]
    assert list(dc.get_ydata()) == [100, 100]


def test_a_quality_profile_gives_each_instance_one_weight_and_a_failure_none(figures):
    mine = [(0, 0, 100.0, "feasible"), (0, 1, 104.0, "feasible"), (1, 0, 1.0, "partial")]
    runs = [{"replicate": index, "repeat": 0} for index in (0, 1)]
    runs += [CUT | {"method": "mine", "replicate": i, "repeat": r, "cost": cost, "status": status}
             for i, r, cost, status in mine]  # fmt: skip
    ilp, heuristic = figures(runs)["quality_profiles"].axes[0].lines
    assert set(ilp.get_ydata()) == {100}
    assert list(heuristic.get_xdata()[:2]) == pytest.approx([0, 4])
    assert list(heuristic.get_ydata()) == [25, 50, 50]


def test_the_primal_gap_falls_as_plans_are_reported(figures):
    runs = [{"trace": [[1, 200, None]], "wall_s": 6.0}, {"trace": [], "wall_s": 20, "replicate": 1}]
    (line,) = figures(runs)["primal_gap"].axes[0].lines
    assert list(np.interp([0.7, 3, 10, 40], *line.get_data())) == [100, 75, 50, 0]


def test_only_the_papers_sweeps_get_its_line_and_its_numbers(stored, figures):
    runs = [{"sweep": "mine"}, DC | {"sweep": "mine"}]
    assert drawn(figures(runs)["fig10_gap_vs_nodes"].axes[0], "None") == []
    assert not any("Figure" in picture.title for picture in pictures_of(interpret(stored(runs))))


def test_under_shedding_the_loss_is_drawn(figures):
    shed = {"shortage": "shed", "status": "partial"}
    made = figures([shed | {"loss": 10.0}, shed | {"method": "paths", "loss": 30.0}])
    assert [drawn(made["loss_vs_nodes"].axes[0], marker) for marker in "sD"] == [[10], [30]]


def test_methods_differ_in_more_than_colour():
    looks = style.looks(["mine", "ilp", "dc", "paths", *"abcdef"])
    assert len({look.marker for look in looks.values()}) == 10
    assert looks["ilp"] == style.looks(["ilp"])["ilp"]


def test_without_an_optimum_there_are_gaps_to_the_best_plan_and_the_best_bound(figures):
    made = figures([CUT | {"cost": 110.0, "bound": 100.0}, DC | {"cost": 121.0}])
    for name, gaps in (("gap_to_best_vs_nodes", [0, 10]), ("gap_to_bound_vs_nodes", [10, 21])):
        plot = made[name].axes[0]
        assert drawn(plot, "s") + drawn(plot, "o", size=5.5) == pytest.approx(gaps)
    assert "gap_to_best_vs_nodes" not in figures([{}, DC | {"cost": 121.0}])


def test_mean_costs_are_over_the_instances_that_every_method_solved(figures):
    cases = [({}, DC | {"cost": 110.0}), ({"status": "timeout"}, DC | {"cost": 900.0})]
    runs = [run | {"replicate": index} for index, case in enumerate(cases) for run in case]
    plot, strip = figures(runs)["cost_vs_nodes"].axes
    assert (drawn(plot, "s"), drawn(plot, "o", size=5.5)) == ([100], [110])
    assert counts(strip) == {"instances": [2], "ilp failed": [1], "in the means": [1]}


def test_settings_are_curves_of_one_figure(figures):
    other = {"variant": "v1", "protection": "shared", "cost": 90.0}
    figure = figures([{}, other])["nodes_typeA_cost_compared"]
    names = [text.get_text().strip() for text in figure.legends[0].get_texts()]
    assert names[:2] == ["ilp, dedicated", "ilp, shared"]
    assert [drawn(figure.axes[0], marker) for marker in "vP"] == [[100], [90]]


def test_progress_shows_the_plan_and_the_bound_against_time(figures):
    run = {"trace": [[1, None, 50], [2, 130, 80]], "wall_s": 5.0, "bound": 100.0}
    plot = figures([run])["nodes_typeA_progress"].axes[0]
    plan, bound, _ = plot.lines
    assert plot.get_xscale() == "log" and 0 < plot.get_xlim()[0] < 1
    assert plan.get_xydata()[:2].tolist() == [[2, 130], [5, 100]]
    assert bound.get_xydata().tolist() == [[1, 50], [2, 80], [5, 100]]
