"""One solve in a process of its own, on today's code or on an earlier commit's.

As a script it is that process: it reads a request, and prints what it measured, both as JSON.
"""

import gc
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = "af4c026"
_EARLY_S = 10


@contextmanager
def released_code(quick: bool = False) -> Iterator[Path]:
    """A copy of the release to compare with, out of this checkout's history.

    A ``quick`` run measures nothing, and may have no history: it gets today's code.
    """
    if quick:
        yield ROOT
        return
    with TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        command = ["git", "archive", f"--output={archive}", RELEASE, "vnfr_bench", "conf"]
        subprocess.run(command, cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def measure(files: list[Path], code: Path = ROOT, repeats: int = 1, **settings: Any) -> list[dict]:
    """A row for each instance file, with the median time of so many ``repeats``."""
    request = {"files": list(map(str, files)), "repeats": repeats, "settings": settings}
    variables = {**os.environ, "PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps(request),
            env=variables,
            text=True,
            stdout=subprocess.PIPE,
            check=True,
            timeout=len(files) * repeats * (1.25 * settings.get("time_limit", 60) + 15),
        )
    except subprocess.TimeoutExpired:  # HiGHS does not always look at the clock
        return [{"status": "killed"}] * len(files)
    return json.loads(done.stdout)


def peak_mb() -> int:
    """Of this process alone, on Linux. ``getrusage`` would count its parent's at the fork."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) // 1024


def _row(file: str, repeats: int, settings: dict[str, Any]) -> dict[str, Any]:
    import vnfr_bench as vb

    results, seen = [], []
    if hasattr(vb.Settings, "gap"):  # the release does not report its progress
        settings = settings | {"on_progress": seen.append}
    for _ in range(repeats):
        instance = vb.read_instance(file)  # afresh, so that no cache is warm
        gc.collect()
        results.append(vb.solve(instance, explain=False, **settings))
    result = results[-1]
    plans = [r for r in (*seen, result) if r.status in ("optimal", "feasible")]
    return {
        "status": result.status,
        "hit_limit": result.hit_limit,
        "cost": result.cost,
        "bound": result.bound,
        "cpu_s": median(result.cpu_s for result in results),
        "first_plan_s": min((plan.wall_s for plan in plans), default=None),
        "early_cost": min((plan.cost for plan in plans if plan.wall_s <= _EARLY_S), default=None),
        "peak_mb": peak_mb(),
    }


if __name__ == "__main__":
    import vnfr_bench

    asked = json.load(sys.stdin)
    solver = asked["settings"].get("solver", "cbc")
    vnfr_bench.solve(vnfr_bench.generate(sections=5), solver=solver)  # no timing pays for imports
    gc.freeze()
    print(json.dumps([_row(file, asked["repeats"], asked["settings"]) for file in asked["files"]]))
