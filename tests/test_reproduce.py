"""Every step of experiments/reproduce.py runs, and a second run goes on where the first stopped."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from vnfr_bench import Family, generate
from vnfr_bench.cli import main

ROOT = Path(__file__).parents[1]
NO_STEPS = {
    "build_library",
    "library_recipes",
    "library_steps",
    "headlines",
    "cases",
    "facility",
    "reproduce",
    "sidecar",
    "study",
}


def reproduce(*arguments):
    command = [sys.executable, ROOT / "experiments" / "reproduce.py", *arguments]
    variables = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(command, capture_output=True, text=True, env=variables)


def test_the_quick_mode_runs_every_study_and_resumes(tmp_path):
    quick = ["--quick", "--results", tmp_path]
    assert reproduce(*quick, "--only", "nodes_typeA").returncode == 0
    ran = reproduce(*quick)
    assert ran.returncode == 0, ran.stderr[-2000:]
    assert ran.stdout.count("already done") == 1 and "nodes_typeA: already done" in ran.stdout

    scripts = {file.stem for file in (ROOT / "experiments").glob("*.py")} - NO_STEPS
    assert scripts < json.loads((tmp_path / "steps.json").read_text())["seconds"].keys()
    made, stored = (
        {file.name for file in (top / "studies").iterdir()}
        for top in (tmp_path, ROOT / "results" / "reference")
    )
    assert made == stored
    verdicts = pd.read_csv(tmp_path / "tables" / "verdicts.csv").set_index("claim")
    assert verdicts.measured[[4, 5, 6, 9]].str.contains("From studies/").all()
    assert "holds a quick run" in reproduce("--results", tmp_path).stderr


def test_the_studies_draw_the_operator_family_of_the_configuration(monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "experiments")
    from study import OPERATOR

    main(["--cfg", "family=operator"])
    configured = Family(**yaml.safe_load(capsys.readouterr().out)["family"])
    assert generate(configured, chains=10) == generate(OPERATOR, chains=10)
