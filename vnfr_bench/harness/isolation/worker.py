"""The program of a worker process: it takes jobs on its input and reports on its output.

For each job it sends ``("started", its CPU time so far)`` when the method is called, any
``("progress", Result)``, ``("returned", None)`` when the method ends, and then
``("done", Outcome)``. If the job's own input is at fault it sends ``("refused", why)`` instead.
It sends ``("handing over", None)`` when the method has a plan that is yet to be built and checked,
and ``("warning", text)`` for each warning that the package logs.
"""

import gc
import logging
import math
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from vnfr_bench.harness.isolation.job import Job, Outcome, unpack
from vnfr_bench.methods import Method, is_built_in, load_built_ins, require_solvable, seeded, solve
from vnfr_bench.methods.command.program import Program
from vnfr_bench.methods.posing import pose
from vnfr_bench.methods.progress import on_handing_over
from vnfr_bench.problem import InputError, Instance, Settings

Send = Callable[[str, object], None]


class _Forwarder(logging.Handler):
    """The parent logs the warning, so that it goes wherever the user's own program sends those."""

    def __init__(self, send: Send) -> None:
        super().__init__(logging.WARNING)
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send("warning", record.getMessage())


def main() -> None:
    jobs = os.fdopen(os.dup(0), "rb")
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a method prints goes to the terminal, not among the reports
    sending = threading.Lock()

    def send(kind: str, content: object) -> None:
        report = pickle.dumps((kind, content))
        with sending:
            reports.write(report)
            reports.flush()

    logger = logging.getLogger("vnfr_bench")
    logger.addHandler(_Forwarder(send))
    logger.propagate = False
    load_built_ins()
    gc.freeze()  # the modules, so that the collection before each run is quick
    gc.set_threshold(200_000)  # a large instance is millions of objects, and hardly any is garbage
    gc.enable()
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # the parent has gone
        while True:
            _serve(pickle.load(jobs), send)
    os._exit(0)


def _serve(job: Job, send: Send) -> None:
    try:
        with seeded(job.seed):
            outcome = _run(job, send)
        sys.stdout.flush()
        send("done", outcome)
    except InputError as error:
        send("refused", str(error))
    except (Exception, SystemExit) as error:
        send("done", job.failure(f"{type(error).__name__}: {error}"))


def _run(job: Job, send: Send) -> Outcome:
    instance: Instance = unpack(job.instance)
    method: Method = unpack(job.method)
    built_in = is_built_in(method)
    is_ours = built_in or isinstance(method.function, Program)
    if built_in:
        require_solvable(instance, job.settings)
    # A method that changes its instance cannot sway the checker.
    own_copy = None if is_ours else pose(unpack(job.instance), job.settings).instance
    places: list[str] = []

    def announce() -> None:
        send("started", sum(os.times()[:4]))

    def announced(given: Instance, settings: Settings) -> Any:
        on_handing_over(lambda: send("handing over", None))
        try:
            if isinstance(method.function, Program):  # its files are written first
                return method.function(given, settings, announce)
            announce()
            return method.function(own_copy or given, settings)
        except Exception as error:
            if not is_ours:
                places.extend(_place_of(error))
            raise
        finally:
            send("returned", None)

    gc.collect()  # or this run would pay for the garbage of the last
    watched = replace(method, function=announced)
    result = solve(
        instance,
        watched,
        job.settings,
        explain=not job.in_sweep,
        on_progress=lambda so_far: send("progress", replace(so_far, bound=_finite(so_far.bound))),
    )
    result = replace(
        result,
        bound=_finite(result.bound),
        loss=_finite(result.loss),
        loss_bound=_finite(result.loss_bound),
        hit_limit=bool(result.hit_limit),
        messages=(*result.messages, *places),
        stats={str(k): n for k, v in result.stats.items() if (n := _finite(v)) is not None},
    )
    return job.outcome(result, instance)


def _place_of(error: Exception) -> list[str]:
    """The last line that was reached in the file of a user's method."""
    stack = traceback.extract_tb(error.__traceback__)
    harness = Path(__file__).parents[1]
    frames = [frame for frame in stack if harness not in Path(frame.filename).parents]
    in_method = [frame for frame in frames if frame.filename == frames[0].filename]
    return [
        f"raised in {Path(frame.filename).name}, line {frame.lineno}" for frame in in_method[-1:]
    ]


def _finite(value: object) -> float | None:
    """A plain number that JSON can hold, out of whatever a method reported."""
    if not isinstance(value, Real) or not math.isfinite(value):
        return None
    return int(value) if isinstance(value, Integral) else float(value)
