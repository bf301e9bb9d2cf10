"""A worker process as its parent sees it: started, spoken to, measured and killed."""

import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import psutil

from vnfr_bench.harness.isolation.job import Job
from vnfr_bench.problem import InputError

_THREAD_COUNTS = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)  # fmt: skip
_WORKER = f"import gc; gc.disable(); from {__package__}.worker import main; main()"
"""Imports make no garbage worth collecting."""
_COUNTS_ENDED_CHILDREN = not (psutil.MACOS or psutil.WINDOWS)


class WorkerProcess:
    """It serves many jobs, so that none pays for imports, and its guard ends it with its parent."""

    def __init__(self, threads: int = 1) -> None:
        try:
            self._scratch = tempfile.mkdtemp(prefix="vnfr_bench-")
        except OSError as error:
            raise InputError(f"cannot make a temporary folder ({error}); set TMPDIR") from None
        variables = {
            **os.environ,
            **dict.fromkeys(_THREAD_COUNTS, "1"),
            "NUMBA_NUM_THREADS": str(threads),
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
            "TMPDIR": self._scratch,
        }
        self._worker = _python("-c", _WORKER, env=variables)
        guard = Path(__file__).with_name("guard.py")
        self._guard = _python(str(guard), str(self._worker.pid), self._scratch, env=variables)
        self._measured = psutil.Process(self._worker.pid)
        self._reports: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._stopping = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._worker.poll() is None and self._guard.poll() is None

    def send(self, job: Job) -> None:
        jobs = cast(IO[bytes], self._worker.stdin)
        with suppress(OSError, ValueError):  # it has died, which receive will report
            jobs.write(pickle.dumps(job))
            jobs.flush()

    def receive(self, timeout: float) -> tuple[str, Any]:
        """The worker's next report; else ``("died", how)`` or ``("busy", None)``."""
        try:
            return self._reports.get(timeout=timeout)
        except Empty:
            code = self._worker.poll()
        if code is None:
            return "busy", None
        return "died", f"exit code {code}" if code >= 0 else signal.strsignal(-code)

    def cpu_s(self) -> float:
        """NaN where it cannot be had: the worker is dead, or the system hides ended children."""
        if not _COUNTS_ENDED_CHILDREN or self._worker.poll() is not None:
            return math.nan
        total = 0.0
        for process in self._tree():
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
        return total

    def megabytes(self) -> float:
        total = 0
        for process in self._tree():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    def stop(self) -> None:
        """Return when the worker and its solver are killed. Any thread may call it, and again."""
        with self._stopping:
            if cast(IO[bytes], self._guard.stdin).closed:
                return
            self._guard.communicate()
            for process in self._tree():  # in case something has killed the guard
                with suppress(psutil.Error):
                    process.kill()
            self._worker.wait()
            with suppress(OSError):
                cast(IO[bytes], self._worker.stdin).close()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _tree(self) -> list[psutil.Process]:
        try:
            return [self._measured, *self._measured.children(recursive=True)]
        except psutil.Error:
            return []

    def _listen(self) -> None:
        with cast(IO[bytes], self._worker.stdout) as reports:
            try:
                while True:
                    self._reports.put(pickle.load(reports))
            except (EOFError, pickle.UnpicklingError):
                return
            except Exception as error:
                self._reports.put(("died", f"its result cannot be read: {error}"))


def _python(*arguments: str, env: dict[str, str]) -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only the parent, which then stops it."""
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=env,
        start_new_session=True,
    )
