"""Running jobs in worker processes under hard limits, whatever the method does."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from vnfr_bench.harness.isolation.deadline import Deadline
from vnfr_bench.harness.isolation.job import (
    KEPT,
    Job,
    Outcome,
    unpack,
)
from vnfr_bench.harness.isolation.process import WorkerProcess
from vnfr_bench.harness.isolation.trace import Trace
from vnfr_bench.problem import InputError, Result

_POLL_S = 0.05

_Listener = Callable[[Result], None] | None


class Workers:
    """Worker processes for any number of threads, started on demand and kept while healthy."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._lock = threading.Lock()
        self._closed = False

    def run(
        self, job: Job, cancelled: Callable[[], bool] = lambda: False, on_progress: _Listener = None
    ) -> Outcome:
        worker = self._take()
        reusable = False
        trace = Trace(job.settings)

        def hear(so_far: Result) -> None:
            trace.add(so_far)
            if on_progress:
                on_progress(so_far)

        try:
            outcome, reusable = _supervise(worker, job, cancelled, hear)
            return trace.added_to(outcome)
        finally:
            if not reusable:
                worker.stop()
            with self._lock:
                self._busy.discard(worker)
                if reusable:
                    self._idle.append(worker)

    def stop_idle(self) -> None:
        with self._lock:
            idle = self._idle
            self._idle = []
        for worker in idle:
            worker.stop()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            workers = [*self._busy, *self._idle]
        for worker in workers:
            worker.stop()

    def _take(self) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been closed")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().stop()
            worker = self._idle.pop() if self._idle else WorkerProcess(self._threads)
            self._busy.add(worker)
            return worker


def _supervise(
    worker: WorkerProcess, job: Job, cancelled: Callable[[], bool], hear: Callable[[Result], None]
) -> tuple[Outcome, bool]:
    """The job's outcome, and whether the worker is fit for another."""
    worker.send(job)
    started = time.monotonic()
    cpu_before = None
    deadline = Deadline(job.hard_limit, started)
    best: Result | None = None

    def give_up(message: str, *, timeout: bool = False) -> tuple[Outcome, bool]:
        cpu_s = 0.0 if cpu_before is None else max(worker.cpu_s() - cpu_before, 0.0)  # NaN stays
        wall_s = time.monotonic() - started
        worker.stop()
        if best and (timeout or best.cost is not None):
            message += f"; {KEPT}" * (best.cost is not None)
            kept = replace(best, hit_limit=True, messages=(message,), cpu_s=cpu_s, wall_s=wall_s)
            kept = replace(kept, stopped_by="time_limit" if timeout else None)
            return job.outcome(kept, unpack(job.instance)), False
        return job.failure(message, timeout=timeout, cpu_s=cpu_s, wall_s=wall_s), False

    while True:
        kind, content = worker.receive(_POLL_S)
        now = time.monotonic()
        share_of_memory = worker.megabytes() / job.memory_limit if job.memory_limit else 0.0
        if kind == "refused":
            raise InputError(content)
        if kind == "died":
            return give_up(f"the worker process died ({content})")
        if kind == "progress":
            hear(best := content)
        if kind == "progress" and content.has_plan:
            deadline.plan_arrived(now)
        if kind == "handing over":
            deadline.expect_plan()
        if kind == "warning":
            logging.getLogger("vnfr_bench").warning("%s", content)
            deadline.warned(now)
        if share_of_memory > 1:
            return give_up(f"the run passed memory_limit ({job.memory_limit:g} MB) and was killed")
        if kind == "done":
            return content, share_of_memory < 0.5  # what it has kept would count against the next
        if kind == "started":
            started = now
            cpu_before = content
            deadline.method_started(now)
        elif kind == "returned":
            deadline.method_returned(now)
        elif deadline.has_passed(now) and deadline.is_in_method:
            limit = job.settings.time_limit
            return give_up(f"it ignored time_limit ({limit:g} s) and was killed", timeout=True)
        elif deadline.has_passed(now):
            return give_up("the worker process hung outside the method, and was killed")
        elif cancelled():
            return give_up("the run was cancelled")
