"""A script that runs one program, copies its plans, and ends it with all that it started.

It is a process of its own, so that its clock and its deadline hold while a plan is being checked,
and so that it outlives a parent that is killed. That closes its input, which ends the program.
On Linux it adopts the program's orphans, so it also finds and times those that detach.

It pickles ``("started", None)``, then ``("plan", (seconds, compressed bytes))`` for each content
of ``VNFR_PLAN``, and last ``("ended", fields of an Ending)`` or ``("unstarted", why)``.
Usage: keeper.py DEADLINE_S FOLDER PROGRAM [ARGUMENT...]
"""

import ctypes
import math
import os
import pickle
import shutil
import signal
import stat
import subprocess
import sys
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

import psutil

_POLL_S = 0.004
_FREE_COPYING_S = 0.25
_COPYING_SHARE = 0.05
"""Of the run, beyond what is free. A program that writes more often has some plans passed over."""
_COARSEST_CLOCK_S = 0.05
"""Two writes within it may have one time of modification."""
_LARGEST_PLAN = 2**28
_TAIL_BYTES = 2000
_LONGEST_KILLING_S = 10.0
_PR_SET_CHILD_SUBREAPER = 36


class _PlanWatch:
    def __init__(self, path: Path, started: float) -> None:
        self._path = path
        self._started = started
        self._content = b""
        self._settled: object = None
        """The state of the file as it was last read, if any later write must change that."""
        self._last_look = 0.0
        self.busy_s = 0.0

    def look(self) -> None:
        """Pass on a new content, with the time at which it was written."""
        now = time.monotonic() - self._started
        with suppress(OSError):
            self._copy_if_new()
        self._last_look = now

    def _copy_if_new(self) -> None:
        status = self._path.stat()
        state = status.st_ino, status.st_size, status.st_mtime_ns
        if state == self._settled or not stat.S_ISREG(status.st_mode):
            return
        busy_since = time.process_time()
        is_settled = time.time() - status.st_mtime > _COARSEST_CLOCK_S
        with self._path.open("rb") as file:
            content = file.read(min(status.st_size + 1, _LARGEST_PLAN))
            age = max(0.0, time.time() - os.fstat(file.fileno()).st_mtime)
        written = max(self._last_look, time.monotonic() - self._started - age)
        self._settled = state if is_settled else None
        if content and content != self._content:
            self._content = content
            _send("plan", (written, zlib.compress(content, level=1)))
        self.busy_s += time.process_time() - busy_since


class _Running:
    def __init__(self, command: list[str]) -> None:
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        self.started = time.monotonic()
        self.has_ended = threading.Event()
        self.was_late = False
        self.wall_s = 0.0
        self.tail = b""
        self.draining = _in_background(self._keep_tail)

    def wait(self, deadline_s: float) -> None:
        alarm = threading.Timer(min(deadline_s, threading.TIMEOUT_MAX), self._kill_as_late)
        alarm.daemon = True
        alarm.start()
        self.process.wait()
        self.wall_s = time.monotonic() - self.started
        alarm.cancel()
        self.has_ended.set()

    def kill_when_abandoned(self) -> None:
        os.read(0, 1)
        self.kill()

    def kill(self) -> None:
        """Each process that can be found now."""
        family = psutil.Process().children(recursive=True)
        if sys.platform not in ("linux", "win32"):  # only its group shows orphans there
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()

    def _kill_as_late(self) -> None:
        self.was_late = True
        self.kill()

    def _keep_tail(self) -> None:
        errors = cast(IO[bytes], self.process.stderr).fileno()
        while chunk := os.read(errors, 2**16):
            self.tail = (self.tail + chunk)[-_TAIL_BYTES:]


def main(deadline_s: float, command: list[str]) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        running = _Running(command)
    except OSError as error:
        _send("unstarted", error.strerror)
        return
    signal.signal(signal.SIGTERM, lambda *_: running.process.kill())
    _in_background(lambda: running.wait(deadline_s))
    _in_background(running.kill_when_abandoned)
    _send("started", None)

    watch = _PlanWatch(Path(os.environ["VNFR_PLAN"]), running.started)
    try:
        while not running.has_ended.wait(_POLL_S):
            allowed = _FREE_COPYING_S + _COPYING_SHARE * (time.monotonic() - running.started)
            if watch.busy_s <= allowed:
                watch.look()
    finally:
        _end_all(running)
    watch.look()
    running.draining.join(1)
    code = None if running.was_late else running.process.returncode
    _send("ended", (code, _cpu_of_children(), running.wall_s, running.tail))


def _end_all(running: _Running) -> None:
    """Whatever is forked in the meantime is adopted, and so is found in the next round."""
    patience = time.monotonic() + _LONGEST_KILLING_S
    running.kill()
    while sys.platform != "win32" and time.monotonic() < patience:
        try:
            ended, _ = os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return
        if not ended:
            time.sleep(_POLL_S)
            running.kill()


def _cpu_of_children() -> float:
    if sys.platform == "win32":
        return math.nan
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _in_background(task: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=task, daemon=True)
    thread.start()
    return thread


def _send(kind: str, content: object) -> None:
    report = memoryview(pickle.dumps((kind, content)))
    with suppress(OSError):  # the parent has gone
        while report:
            report = report[os.write(1, report) :]


if __name__ == "__main__":
    try:
        main(float(sys.argv[1]), sys.argv[3:])
    finally:
        shutil.rmtree(sys.argv[2], ignore_errors=True)
