"""One solve in a process of its own, so that its memory can be measured and an overrun stopped.

As a script it is that process: it reads a request, and prints what it measured, both as JSON.
"""

import gc
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import vnfr_bench as vb


def measure(file: Path, **settings: Any) -> dict[str, Any]:
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps([str(file), settings]),
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            text=True,
            stdout=subprocess.PIPE,
            check=True,
            timeout=1.25 * settings.get("time_limit", 60) + 90,  # the first run compiles
        )
    except subprocess.TimeoutExpired:  # HiGHS does not always look at the clock
        return {"status": "killed"}
    return json.loads(done.stdout)


def peak_mb() -> int:
    """Of this process alone, on Linux. ``getrusage`` would count its parent's at the fork."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) // 1024


def _row(file: str, settings: dict[str, Any]) -> dict[str, Any]:
    vb.solve(vb.generate(sections=5), solver=settings.get("solver", "cbc"))  # imports are not timed
    gc.freeze()
    instance = vb.read_instance(file)
    plan_times = []
    result = vb.solve(
        instance,
        explain=False,
        on_progress=lambda so_far: plan_times.extend([so_far.wall_s] * so_far.has_plan),
        **settings,
    )
    names = "status", "hit_limit", "cost", "bound", "cpu_s", "wall_s"
    row = {name: getattr(result, name) for name in names}
    row["first_plan_s"] = min([*plan_times, result.wall_s]) if result.has_plan else None
    return row | {"peak_mb": peak_mb()}


if __name__ == "__main__":
    print(json.dumps(_row(*json.load(sys.stdin))))
