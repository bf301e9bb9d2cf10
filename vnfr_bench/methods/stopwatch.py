"""The CPU time and the wall time of the run in hand."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Times(NamedTuple):
    cpu_s: float
    wall_s: float


class Stopwatch:
    """It runs from when it is made, until ``timed_as`` sets it."""

    def __init__(self) -> None:
        self._start = _now()
        self.given: Times | None = None

    def read(self) -> Times:
        now = _now()
        return self.given or Times(now.cpu_s - self._start.cpu_s, now.wall_s - self._start.wall_s)


_STOPWATCH: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


@contextmanager
def timing() -> Iterator[Stopwatch]:
    token = _STOPWATCH.set(stopwatch := Stopwatch())
    try:
        yield stopwatch
    finally:
        _STOPWATCH.reset(token)


def timed_as(times: Times) -> None:
    """For what is next reported or returned. A program is timed apart from our work around it."""
    if stopwatch := _STOPWATCH.get():
        stopwatch.given = times


def _now() -> Times:
    """The CPU time is of this process, and of the child processes that have ended."""
    cpu_s = time.process_time()
    if sys.platform != "win32":
        import resource

        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu_s += children.ru_utime + children.ru_stime
    return Times(cpu_s, time.perf_counter())
