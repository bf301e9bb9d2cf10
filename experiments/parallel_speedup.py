"""The wall time of one sweep on one job and on two, and of resuming it once it is finished.

The times cover all of run_sweep: drawing instances, starting workers and storing the runs.
`busy` is the share of that time which the jobs spent in a method. Where it is high and the
speed-up low, the runs slowed each other down, as two threads of one core do.
"""

import time
from tempfile import TemporaryDirectory

import pandas as pd
from study import options, parse, publish

import vnfr_bench as vb


def timed(sweep: vb.Sweep, results: str, jobs: int) -> tuple[float, vb.SweepResult]:
    start = time.perf_counter()
    outcome = vb.run_sweep(sweep, results, executor=vb.JoblibExecutor(jobs))
    return time.perf_counter() - start, outcome


def measure(sweep: vb.Sweep, jobs: int) -> dict[str, float]:
    with TemporaryDirectory() as results:
        wall_s, outcome = timed(sweep, results, jobs)
        resume_s, resumed = timed(sweep, results, jobs)
    runs = outcome.runs
    return {
        "jobs": jobs,
        "runs": len(runs),
        "optimal": (runs.status == "optimal").sum(),
        "shortest_run_s": runs.wall_s.min(),
        "median_run_s": runs.wall_s.median(),
        "longest_run_s": runs.wall_s.max(),
        "wall_s": wall_s,
        "busy": runs.wall_s.sum() / (jobs * wall_s),
        "resume_s": resume_s,
        "solved_on_resume": len(runs) - resumed.reused,
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=20)
    parser.add_argument("--sections", type=int, default=90)
    arguments = parse(parser, instances=2, sections=5)

    family = vb.Family("typeB", nodes=20, density=0.8)
    sweep = vb.Sweep(
        "speedup", "sections", [arguments.sections], family, arguments.instances, methods=["ilp"]
    )
    vb.generate(family)  # so that neither timing pays for this process's imports
    table = pd.DataFrame([measure(sweep, jobs) for jobs in (1, 2)])
    table["speedup"] = table.wall_s[0] / table.wall_s

    publish(table, arguments.out)


if __name__ == "__main__":
    main()
