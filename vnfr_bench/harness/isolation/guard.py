"""A script that ends a worker, with all that it started, once its own input is closed.

The worker's parent holds the other end of that pipe, so this happens when the parent asks and
also when it is killed. A thread in the worker could not do it: a solver may never yield to one.
Usage: guard.py WORKER_PID SCRATCH_FOLDER
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

import psutil

_MOST_ROUNDS = 100


def main(pid: int, scratch: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    victims = []
    with suppress(psutil.Error):
        victims.append(psutil.Process(pid))  # taken now, because a pid can be reused
    sys.stdin.buffer.read()

    victims = [process for worker in victims for process in _frozen_family(worker)]
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)  # also reaches the orphans of a worker that crashed
    for process in reversed(victims):
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(scratch, ignore_errors=True)


def _frozen_family(worker: psutil.Process) -> list[psutil.Process]:
    """Each is stopped when it is found, so that none can start another that is missed."""
    family: dict[psutil.Process, None] = {}
    found = [worker]
    for _ in range(_MOST_ROUNDS):
        for process in found:
            family[process] = None
            with suppress(psutil.Error):
                process.suspend()
        found = []
        with suppress(psutil.Error):
            found = [child for child in worker.children(recursive=True) if child not in family]
        if not found:
            break
    return [*family, *found]


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
