"""Kill a sweep at random moments, resume it each time, and compare it with one left alone.

It exits with 1 if a run is lost, doubled or different, or if a process outlives a kill.
"""

import json
import math
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
from study import options, parse, publish

import vnfr_bench as vb

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGKILL)
COMPARED = ["value", "replicate", "instance", "method", "status", "cost"]


def start(results: Path, instances: int) -> subprocess.Popen[bytes]:
    overrides = ["sweep=smoke", f"sweep.instances={instances}", f"results={results}", "jobs=2"]
    return subprocess.Popen(
        [sys.executable, "-m", "vnfr_bench", *overrides],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # even in the background
    )


def stored_runs(results: Path) -> list[str]:
    """Every whole line that is a run, the doubled ones too, which load_runs would hide."""
    journal = results / "smoke" / "records.jsonl"
    lines = journal.read_text().split("\n")[:-1] if journal.exists() else []
    return [line for line in lines if json.loads(line)["kind"] == "run"]


def alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition: Callable[[], bool], seconds: float = math.inf) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.002)


def kill_once(results: Path, instances: int, chance: random.Random) -> dict[str, object]:
    """One kill in five falls in the start-up; the others come after some more runs are stored.

    The next stored run cuts the random delay short, or a fast machine would finish the sweep.
    """
    before = len(stored_runs(results))
    more = chance.randrange(5)
    main = start(results, instances)

    def has_added(runs: int) -> bool:
        return len(stored_runs(results)) >= before + runs or main.poll() is not None

    wait_until(lambda: has_added(more))
    wait_until(lambda: has_added(more + 1), chance.uniform(0, 0.05 if more else 1))

    number = chance.choice(SIGNALS)
    seen = stored_runs(results)
    if main.poll() is not None:
        sys.exit("The sweep ended before it was killed; raise --instances.")
    children = psutil.Process(main.pid).children(recursive=True)
    main.send_signal(number)
    code = main.wait()
    wait_until(lambda: not any(map(alive, children)), 5)
    return {
        "signal": number.name,
        "exit_code": code,
        "stored": len(stored_runs(results)),
        "lost": len(set(seen) - set(stored_runs(results))),
        "processes": len(children),
        "left_running": sum(map(alive, children)),
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--instances", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parse(parser, kills=2, instances=5)

    chance = random.Random(arguments.seed)
    with TemporaryDirectory() as scratch:
        killed = Path(scratch, "killed")
        alone = Path(scratch, "alone")
        rows = [kill_once(killed, arguments.instances, chance) for _ in range(arguments.kills)]
        codes = [start(results, arguments.instances).wait() for results in (killed, alone)]
        runs, expected = (vb.load_runs(results)[COMPARED] for results in (killed, alone))
        doubled = len(stored_runs(killed)) - len(runs)

    same = runs.equals(expected)
    table = pd.DataFrame(rows).assign(final_runs=len(runs), doubled=doubled, same_as_alone=same)
    publish(table, arguments.out)
    sys.exit(int(any(codes) or not same or doubled or table.lost.any() or table.left_running.any()))


if __name__ == "__main__":
    main()
