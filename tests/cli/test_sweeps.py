from pathlib import Path

import pytest

from vnfr_bench import load_runs, report, write_report

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_method"
TINY = "sweep.instances=1 jobs=1 results=out"


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take seconds, and other tests draw them."""
    monkeypatch.setattr(report, "write_report", lambda out: report.Report((out,), ("mind this",)))


def test_the_example_method_is_swept_resumed_and_reported(cli, undrawn, monkeypatch):
    line = f"sweep=greedy_vs_paths sweep.values=10 {TINY} --config-dir"
    ran = cli(line, EXAMPLE)
    assert ran.code == 0 and "greedy" in ran.out and "warning: mind this" in ran.err
    assert "2 already stored, nothing to do" in cli(line, EXAMPLE).out

    monkeypatch.setattr(report, "write_report", write_report)
    table = Path("out/greedy_vs_paths/runs.csv")
    before = table.read_text()
    table.unlink()
    assert cli("task=report results=out").code == 0
    assert table.read_text() == before
    assert "greedy" in Path("out/report.html").read_text(encoding="utf-8")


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
