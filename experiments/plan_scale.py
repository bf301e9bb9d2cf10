"""The whole of task=plan on 10,000 chains: its time, its memory and its gap."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
from study import OPERATOR, options, parse, publish

import vnfr_bench as vb


def megabytes(process: psutil.Process) -> int:
    """With its worker."""
    with suppress(psutil.Error):
        family = [process, *process.children(recursive=True)]
        return sum(member.memory_info().rss for member in family) // 2**20
    return 0


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--chains", type=int, default=10_000)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=100)
    arguments = parse(parser, chains=2, time_limit=1)
    recipe = {"chains": arguments.chains, "sites": 3, "ducts": 3, "screen": False}
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "instance.json")
        out = Path(scratch, "plan")
        vb.write_instance(vb.generate(OPERATOR, arguments.seed, **recipe), file)
        keys = [f"instance={file}", f"out={out}", f"time_limit={arguments.time_limit}"]
        command = [sys.executable, "-m", "vnfr_bench", "task=plan", "scheme=failure", *keys]
        start = time.perf_counter()
        peak = 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, megabytes(process))
                time.sleep(0.1)
        seconds = time.perf_counter() - start
        plan = json.loads((out / "plan.json").read_text(encoding="utf-8"))
    row = {"chains": arguments.chains, "limit_s": arguments.time_limit, "wall_s": seconds}
    row |= {"peak_mb": peak, "cost": plan.get("cost"), "bound": plan.get("bound")}
    publish(pd.DataFrame([row]), arguments.out)


if __name__ == "__main__":
    main()
