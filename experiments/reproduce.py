"""Redo all of results/reference: the paper's four sweeps, then every study.

It takes hours, and wants the machine to itself. Sweeps resume, so name an empty folder to measure
them afresh.
"""

import argparse
import subprocess
import sys
from pathlib import Path

SWEEPS = ("nodes_typeA", "nodes_typeB", "sections_typeA", "sections_typeB")
STUDIES = (
    "benchmark", "hard", "no_dearer", "scaling", "operator_scale", "claim1_speed", "claim4_trend",
    "claim5_sharing", "claim6_slots", "claim9_schemes", "survival_cost", "real_networks",
    "parallel_speedup", "kill_and_resume", "report_speed",
)  # fmt: skip


def command(step: str, results: Path) -> list[str]:
    if step in SWEEPS:
        return ["-m", "vnfr_bench", f"sweep={step}", f"results={results}"]
    source = ["--source", str(results)] if step == "report_speed" else []
    return [str(Path(__file__).with_name(f"{step}.py")), "--out", str(results / "studies"), *source]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, default=Path("results/reproduced"))
    parser.add_argument("--only", nargs="+", choices=SWEEPS + STUDIES, default=SWEEPS + STUDIES)
    arguments = parser.parse_args()
    for step in arguments.only:
        print(f"== {step}", flush=True)
        if code := subprocess.call([sys.executable, *command(step, arguments.results)]):
            sys.exit(code)


if __name__ == "__main__":
    main()
