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


def main(pid: int, scratch: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    victims = []
    with suppress(psutil.Error):
        victims.append(psutil.Process(pid))  # taken now, because a pid can be reused
    sys.stdin.buffer.read()

    with suppress(psutil.Error):
        victims += [child for worker in victims for child in worker.children(recursive=True)]
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)  # also reaches the orphans of a worker that crashed
    for process in victims:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
