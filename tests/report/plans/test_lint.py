"""The linter of the page's script, which ``make lint`` runs, finds faults and says where."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from vnfr_bench.report.plans.script import FOLDER

LINTER = Path(__file__).parents[3] / ".ci" / "lint_script.py"


@pytest.mark.parametrize(
    ("file", "line", "message"),
    [
        ("panel.js", "drow();", "panel.js:1: drow is not defined"),
        ("map.js", "const spare = 1;", "map.js:1: `spare` is never used"),
        ("search.js", "function draw() {}", "draw"),
        ("loads.js", "const = ;", "script.js"),
        ("forgotten.js", "draw();", "forgotten.js: the page leaves it out"),
    ],
)
def test_a_fault_fails_the_lint(tmp_path, file, line, message):
    faulty = shutil.copytree(FOLDER, tmp_path / "script") / file
    rest = faulty.read_text("utf-8") if faulty.exists() else ""
    faulty.write_text(f"{line}\n{rest}", "utf-8")
    ran = subprocess.run([sys.executable, LINTER, faulty.parent], capture_output=True, text=True)
    assert ran.returncode == 1
    assert message in ran.stdout
