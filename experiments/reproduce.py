"""Redo all of results/reference: the paper's four sweeps, the library, then every study.

It wants the machine to itself. Run it again to go on where it stopped: a sweep resumes run by run,
and a study that has finished is skipped. Name an empty folder to measure afresh.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

SWEEPS = ("nodes_typeA", "nodes_typeB", "sections_typeA", "sections_typeB")
KINDS = "typeA,typeB,real,full,sites,sparse,failure,panel,latency,modules,reserve,choices"
"""All of the library but its budgets, to which dc cannot keep."""
STUDIES = (
    "claim1_speed", "claim4_trend", "claim5_sharing", "claim6_slots", "claim9_schemes",
    "claim10_moves", "moves",
    "survival_cost", "near_optimal", "ablation", "no_dearer", "scaling", "real_networks",
    "runbooks", "plan_scale",
    "budget_scale", "availability_scale", "planner_scale", "parallel_speedup", "kill_and_resume",
)  # fmt: skip
STEPS = (*SWEEPS, "library", *STUDIES, "report")


def command(step: str, results: Path, quick: bool) -> list[str]:
    if step in STUDIES:
        script = str(Path(__file__).with_name(f"{step}.py"))
        return [script, "--out", str(results / "studies"), *["--quick"] * quick]
    if step == "report":  # once more, for the verdicts that rest on the studies
        return ["-m", "vnfr_bench", "task=report", f"results={results}"]
    if step == "library":  # paths solves its LPs with HiGHS, so its peers get that solver too
        keys = [f"results={results / 'benchmark'}", "solver=highs"]
        keys.append("sweep.values=[real-polska]" if quick else f"sweep.values=[{KINDS}]")
    else:
        keys = [f"results={results}"]
        keys += ["sweep.values=[15]", "sweep.instances=1"] if quick else []
    return ["-m", "vnfr_bench", f"sweep={step}", *keys, *["time_limit=0.5"] * quick]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, help="results/reproduced, or results/quick")
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument("--quick", action="store_true", help="only show that every step runs")
    arguments = parser.parse_args()
    results = arguments.results or Path("results", "quick" if arguments.quick else "reproduced")
    ledger = results / "steps.json"
    state = {"quick": arguments.quick, "seconds": {}}
    if ledger.exists() and (state := json.loads(ledger.read_text()))["quick"] != arguments.quick:
        parser.error(f"{results} holds a {'quick' if state['quick'] else 'full'} run; name another")

    for step in arguments.only:
        if step in state["seconds"] and step != "report":
            print(f"== {step}: already done", flush=True)
            continue
        print(f"== {step}", flush=True)
        start = time.monotonic()
        if code := subprocess.call([sys.executable, *command(step, results, arguments.quick)]):
            sys.exit(code)
        state["seconds"][step] = round(time.monotonic() - start, 1)
        (draft := ledger.with_suffix(".tmp")).write_text(json.dumps(state, indent=1) + "\n")
        draft.replace(ledger)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. Run it again to go on.")
