"""Sweeps, their reports and ``task=merge``, from the command line."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from vnfr_bench import load_runs, report, write_report

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_method"
TINY = "sweep.instances=1 jobs=1 results=out"


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take seconds, and other tests draw them."""
    monkeypatch.setattr(
        report, "write_report", lambda out, **_: report.Report((out,), ("mind this",))
    )


def test_the_released_greedy_example_still_runs_under_its_names(cli, undrawn):
    assert cli(f"sweep=greedy_vs_paths sweep.values=10 {TINY} --config-dir", EXAMPLE).code == 0
    runs = load_runs("out")
    greedy = runs[runs.method.str.startswith("greedy")]
    assert set(greedy.method) == {f"greedy[rounds={rounds}]" for rounds in (1, 4, 16)}
    assert set(greedy.status) == {"feasible"}


def test_the_example_method_is_swept_resumed_and_reported(cli, undrawn, monkeypatch):
    line = f"sweep=local_vs_paths sweep.values=10 {TINY} --config-dir"
    ran = cli(line, EXAMPLE)
    assert ran.code == 0 and "local_search" in ran.out and "warning: mind this" in ran.err
    assert all(title in ran.out for title in ("At a glance", "Over repeats", "Paired tests"))
    assert "12 already stored, nothing to do" in cli(line, EXAMPLE).out

    monkeypatch.setattr(report, "write_report", write_report)
    table = Path("out/local_vs_paths/runs.csv")
    before = table.read_text()
    table.unlink()
    assert cli("task=report results=out").code == 0
    assert table.read_text() == before
    assert "local_search" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_run_in_error_is_shown_and_gives_exit_code_1(cli, write, undrawn):
    write("method/bad.yaml", "function: bad.py:bad")
    write("method/bad.py", "def bad(instance, settings): return 1 / 0")
    ran = cli(f"--config-dir . sweep=smoke methods=[bad,paths] {TINY}")
    assert ran.code == 1
    assert "bad at nodes=8, replicate 0: ZeroDivisionError" in ran.out
    assert "raised in bad.py, line 1" in ran.out and ran.err.count("ZeroDivisionError") == 1
    assert list(load_runs("out").status) == ["error", "optimal"] * 2


def test_the_sweep_over_real_networks_with_longer_chains(cli, undrawn):
    ran = cli(f"sweep=real_networks methods=paths sections=4 chain_length=2 {TINY}")
    assert ran.code == 0 and "topology=sndlib/germany50: 50 nodes" in ran.out
    runs = load_runs("out")
    assert len(runs) == 6 and set(runs.status) == {"optimal"} and set(runs.sections) == {4}


def test_a_grid_goes_to_a_gap_table_and_a_figure_on_the_library(cli):
    line = (
        "sweep=library methods=[local_search] sweep.values=[typeA-35x30,sites-polska] results=out"
    )
    ran = cli(line, "--config-dir", EXAMPLE)
    assert (ran.code, ran.err) == (0, "") and "local_search[rounds=200]" in ran.out
    gaps = pd.read_csv("out/tables/library_gaps.csv", index_col="instance")
    for run in load_runs("out").itertuples():
        expected = 100 * (run.cost / run.best_known - 1)
        assert gaps.loc[run.value, run.method] == pytest.approx(expected) and expected >= 0
    assert list(gaps.columns[3::2]) == [f"local_search[rounds={rounds}]" for rounds in (0, 20, 200)]
    assert {"library_gaps", "library_progress"} < {
        file.stem for file in Path("out/figures").iterdir()
    }


def test_one_choice_of_a_grid_solves_one_instance_as_it_is_posed(cli):
    line = f"task=solve instance=library/sites-polska --config-dir {shlex.quote(str(EXAMPLE))}"
    assert "choose one, as 'method=local_search[rounds=0]'" in cli(line, "method=local_search").err
    ran = cli(line, "method=local_search[rounds=20]")
    assert ran.code == 0 and "method=local_search[rounds=20]" in ran.out
    assert "scheme=segment" in ran.out
    shown = cli("--cfg methods=[local_search[rounds=20],dc]").out
    assert "- local_search[rounds=20]\n- dc\n" in shown


def test_a_new_name_needs_no_file_and_settings_share_a_figure(cli):
    line = "-m sweep=mine sweep.axis=instance sweep.values=[detour.json] methods=[ilp] results=out"
    assert cli(line, "solver=cbc,highs", "solver_log=logs").code == 0
    gaps = pd.read_csv("out/tables/mine_gaps.csv")
    assert list(gaps.columns[4::2]) == ["ilp, cbc", "ilp, highs"]
    logs = sorted(file.read_text()[:7] for file in Path("logs/mine").iterdir())
    assert logs == ["=== cbc", "=== hig"]


def test_a_table_that_cannot_be_replaced_stops_nothing(cli, monkeypatch):
    """Windows refuses so while a spreadsheet has the file open."""

    def held(method):
        def guarded(path, *arguments, **keywords):
            target = arguments[0] if method is replace else path
            if Path(target).name in ("runs.csv", "points.csv"):
                raise PermissionError(13, "Permission denied")
            return method(path, *arguments, **keywords)

        return guarded

    line = f"sweep=smoke methods=[paths] {TINY}"
    replace = Path.replace
    cli(line, "sweep.values=[8]")
    with monkeypatch.context() as patch:
        for name in ("replace", "open"):
            patch.setattr(Path, name, held(getattr(Path, name)))
        ran = cli(line)
    assert ran.code == 0 and len(load_runs("out")) == 2
    assert ran.err.count("runs.csv is out of date") == ran.err.count("points.csv is out of") == 1
    cli("task=report results=out")
    assert len(pd.read_csv("out/smoke/runs.csv")) == 2


def test_the_manuals_method_runs_on_the_library_as_it_is_written(cli, write, undrawn):
    manual = (EXAMPLE.parents[1] / "docs" / "first_study.md").read_text(encoding="utf-8")
    code, keys, command = re.findall(r"```\w+\n(.*?)```", manual, re.DOTALL)[1:4]
    write("mine/heuristic.py", code)
    write("mine/method/mine.yaml", keys)
    few = "sweep.values=[typeA-35x30,sites-polska]"
    ran = cli(command.splitlines()[0].removeprefix("vnfr-bench"), few, "jobs=1")
    assert ran.code == 0, ran.out
    runs = load_runs("results/local")
    assert len(runs) == 6 and set(runs.status) == {"feasible"}
    assert runs.groupby("method").cost.sum().nunique() > 1


def test_repeats_from_two_machines_are_merged(cli, undrawn):
    line = "sweep=smoke methods=[paths] sweep.instances=1 jobs=1"
    cli(line, "sweep.values=[8]", "sweep.repeats=2", "results=2025")
    cli(line, "results=the other")
    ran = cli("task=merge", "sources=[2025, the other]", "results=all")
    assert ran.code == 0 and "all has 3 runs, of which this merge added 3" in ran.out
    assert "kept once: 1 run" in ran.out
    runs = pd.read_csv("all/smoke/runs.csv")
    assert runs[["value", "repeat"]].to_numpy().tolist() == [[8, 0], [8, 1], [10, 0]]
    assert "4 runs, 3 already stored" in cli(line, "sweep.repeats=2", "results=all").out


def test_a_single_run_takes_its_seed_from_the_command_line(cli, write):
    write("method/told.yaml", "function: told.py:told")
    write("method/told.py", "import vnfr_bench as vb\ndef told(*_): raise OSError(vb.run_seed())")
    line = "--config-dir . task=solve instance=detour.json seed=41"
    assert "OSError: 41" in cli(line, "method=told").out
    assert "seed is for a method of your own" in cli(line, "method=dc").err
