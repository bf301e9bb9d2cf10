"""The committed reference results still open, still draw, and still match today's methods."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import vnfr_bench as vb

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "results" / "reference"
SWEEPS = ["nodes_typeA", "nodes_typeB", "sections_typeA", "sections_typeB"]
WITHOUT_SOLVERS = """
import runpy, sys
sys.modules.update(pulp=None, highspy=None)
runpy.run_module("vnfr_bench", run_name="__main__")
"""


def test_the_report_is_redrawn_from_the_records_alone(tmp_path):
    for sweep in SWEEPS:
        (tmp_path / sweep).mkdir()
        shutil.copy(REFERENCE / sweep / "records.jsonl", tmp_path / sweep)
    shutil.copytree(REFERENCE / "studies", tmp_path / "studies")
    command = [sys.executable, "-c", WITHOUT_SOLVERS, "task=report", f"results={tmp_path}"]
    subprocess.run(command, check=True, env={**os.environ, "PYTHONPATH": str(ROOT)})

    for files in ("figures/*", "tables/*", "report.html"):
        assert {f.name for f in tmp_path.glob(files)} == {f.name for f in REFERENCE.glob(files)}
    redrawn, stored = (pd.read_csv(top / "tables/verdicts.csv") for top in (tmp_path, REFERENCE))
    assert list(redrawn.verdict) == list(stored.verdict)
    manual = (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
    stated = re.findall(r"(?m)^\| (\d+)\. [^|]+\| ([\w ]+?)[,|]", manual)
    assert [(int(claim), word.strip().lower()) for claim, word in stated] == list(
        zip(redrawn.claim, redrawn.verdict, strict=True)
    )


def test_the_readme_has_the_figures_of_the_stored_runs(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "experiments")
    from headlines import headlines

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    figures = list(headlines(REFERENCE))
    assert figures and [figure for figure in figures if figure not in readme] == []


@pytest.mark.parametrize("sweep", SWEEPS)
def test_stored_plans_hold_and_their_optima_are_found_again(sweep):
    records = vb.load_records(REFERENCE, sweep)
    assert len(records) == 5 * 10 * 3
    first, *_, last = sorted(record.value for record in records)
    for record in (r for r in records if r.replicate == 0 and r.value in (first, last)):
        instance = record.load_instance()
        if record.cost is not None:
            found = vb.check(instance, record.plan, "paper")
            assert found.valid and found.cost.total == record.cost
        # The compact model is slow, so it is solved again on the smallest instances only.
        small = record.value == first and sweep.endswith("typeA")
        if record.method == "paths" or (record.method == "ilp" and small):
            again = vb.solve(instance, record.method, record.settings, explain=False)
            assert (again.status, again.cost) == (record.status, record.cost)
