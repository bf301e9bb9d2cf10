"""A backup for each failure, from 50 chains to 20,000: how soon, how good, and in how much memory.

The method was tuned on the three large-* instances. The fresh ones are unscreened draws of the
operator family, with ducts. Each case runs in a process of its own, with the kernels compiled.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from tempfile import TemporaryDirectory

import pandas as pd
from study import DATA, OPERATOR, options, parse, publish

import vnfr_bench as vb

CASES = {  # the time limit, and for a fresh instance its recipe
    "large-50": (30, None),
    "large-200": (60, None),
    "large-2000": (60, None),
    "fresh-50": (30, {"topology": "sndlib/nobel-germany", "chains": 50, "sites": 3}),
    "fresh-200": (60, {"chains": 200, "sites": 3}),
    "fresh-200-latency": (60, {"chains": 200, "latency_slack": 2}),
    "fresh-2000": (60, {"chains": 2000, "sites": 3}),
    "fresh-20000": (100, {"chains": 20_000, "sites": 3}),
}
SEED = 100


def run(name: str, threads: int, share: float) -> dict[str, object]:
    seconds, recipe = CASES[name]
    if recipe is None:
        instance = vb.read_instance(DATA / "recovery" / f"{name}.json")
    else:
        instance = vb.generate(OPERATOR, SEED, ducts=3, screen=False, **recipe)
    times: list[float] = []
    result = vb.solve(
        instance,
        scheme="failure",
        unprotectable="skip",
        threads=threads,
        time_limit=share * seconds,
        on_progress=lambda so_far: times.extend([so_far.wall_s] * so_far.has_plan),
    )
    row = {
        "instance": name,
        "threads": threads,
        "sections": len(instance.sections_under("failure")),
        "status": result.status,
        "first_plan_s": min([*times, result.wall_s]) if result.has_plan else None,
        "wall_s": result.wall_s,
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
    }
    if len(instance.chains) <= 2000:
        with TemporaryDirectory() as folder:
            start = time.perf_counter()
            vb.write_plan_report(instance, result, folder)  # it checks and replays the plan
            row["report_s"] = time.perf_counter() - start
    return row | {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000}


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--two-threads", nargs="*", choices=CASES, default=["large-2000"])
    parser.add_argument("--share", type=float, default=1, help="of each time limit")
    arguments = parse(parser, only=["large-50"], two_threads=[], share=0.03)
    rows = []
    for threads, names in ((1, arguments.only), (2, arguments.two_threads)):
        for name in names:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                rows.append(process.submit(run, name, threads, arguments.share).result())
            publish(pd.DataFrame(rows), arguments.out, show=False)
    publish(pd.DataFrame(rows), arguments.out)


if __name__ == "__main__":
    main()
